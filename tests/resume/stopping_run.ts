/** A resumable run of in.xml for a child process: RECIPE. After its first records it says so and stops itself. */
import { writeSync } from "node:fs";
import process from "node:process";
import { run } from "../../mod.ts";

await run(JSON.parse(process.argv[2]), "in.xml", {
  resume: true,
  jobs: 1,
  onProgress({ records }) {
    if (records < 1000) return;
    writeSync(1, "stopping");
    process.kill(process.pid, "SIGSTOP");
  },
});
