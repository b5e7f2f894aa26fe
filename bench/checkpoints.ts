import { createHash } from "node:crypto";
import { createReadStream, rmSync } from "node:fs";
import { join } from "node:path";
import { benchmark, race, scratchFolder, sizeOf, xmladle } from "./frame.ts";

await benchmark({
  usage: "bench/checkpoints.ts RECIPE FILE",
  summary: "What --resume costs, on one thread into JSONL. TMPDIR says on which disk.",
}, async ({ runtime, runs, args: [recipe, file] }) => {
  const output = join(scratchFolder(), "out.jsonl");
  const command = xmladle(runtime, recipe, file, "-o", output, "-j1", "-q");
  const shared = {
    prepare: () => rmSync(output, { force: true }),
    async result() {
      const hash = createHash("sha1");
      for await (const chunk of createReadStream(output)) hash.update(chunk);
      return hash.digest("hex");
    },
  };
  const [plain, synced, resumable] = await race({
    title: `${runtime}: ${recipe}`,
    bytes: sizeOf(file),
    runs,
    contenders: [
      { name: "plain", command, ...shared },
      // A plain run ends with its output still in memory, so this is what the disk alone costs.
      { name: "plain, then sync", command: ["sh", "-c", '"$@" && sync "$0"', output, ...command], ...shared },
      { name: "--resume", command: [...command, "--resume"], ...shared },
    ],
  });
  shared.prepare();
  for (const [name, peer] of Object.entries({ plain, synced })) {
    const more = (figure: keyof typeof peer) => `${(100 * (resumable[figure] / peer[figure] - 1)).toFixed(1)}%`;
    console.log(
      `against the ${name} run, checkpoints cost ${more("seconds")} in time and ${more("cpuSeconds")} in CPU`,
    );
  }
  console.log();
});
