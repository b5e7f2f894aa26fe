import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { benchmark, race, scratchFolder, sizeOf, xmladle } from "./frame.ts";

const folder = scratchFolder();

await benchmark({
  usage: "bench/history.ts FILE.bz2",
  summary: "What one shard of a large job does: a Wikipedia dump in bzip2 to three formats, on one thread with " +
    "--resume. The peer, bzcat, only unpacks.",
  runs: 1,
}, async ({ runtime, runs, args: [file] }) => {
  const bytes = Number(execFileSync("sh", ["-c", 'bzcat "$0" | wc -c', file], { encoding: "utf8" }));
  const outputs = ["jsonl", "jsonl.gz", "parquet"].map((ending) => ({ ending, path: join(folder, `out.${ending}`) }));
  const conversions = outputs.map(({ ending, path }) => ({
    name: `.${ending}`,
    command: xmladle(runtime, "wikipedia", file, "-j1", "--resume", "-q", "-o", path),
    prepare: () => rmSync(path, { force: true }),
  }));
  const contenders = [{ name: "bzcat", command: ["bzcat", file] }, ...conversions];
  const [, ...figures] = await race({ title: `${runtime}: wikipedia`, bytes, runs, check: "none", contenders });
  outputs.forEach(({ ending, path }, index) => {
    const [rate, share] = [bytes / 1e6 / figures[index].cpuSeconds, 100 * sizeOf(path) / bytes];
    console.log(`.${ending}: ${rate.toFixed(0)} MB of XML for each CPU second, and ${share.toFixed(0)}% of its size`);
  });
  console.log();
});
