import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { extname, join } from "node:path";
import { UsageError, XmladleError } from "../runtime/base/errors.ts";
import { benchmark, race, scratchFolder, xmladle } from "./frame.ts";

const UNPACKERS: Record<string, string[]> = {
  ".bz2": ["bzcat"],
  ".gz": ["gzip", "-dc"],
  ".xz": ["xz", "-dc"],
  ".zst": ["zstd", "-dc"],
  ".7z": ["7z", "x", "-so"],
  ".zip": ["7z", "x", "-so"],
};

await benchmark({
  usage: "bench/compressed.ts RECIPE FILE",
  summary:
    "Converting a compressed file or a folder of them, beside only unpacking with the usual program, such as bzcat.",
  options: { lbzip2: { help: "For bzip2, also race lbzip2." }, jobs: { value: "N", least: 2, help: "Default: 2." } },
}, async ({ runtime, runs, args: [recipe, file], values: { lbzip2, jobs = 2 } }) => {
  const files = statSync(file).isDirectory() ? readdirSync(file).sort().map((name) => join(file, name)) : [file];
  const unpacker = UNPACKERS[extname(files[0])];
  if (!unpacker) throw new UsageError(`${file}: expected a name that ends in ${Object.keys(UNPACKERS).join(" ")}`);
  const peers = [unpacker, ...(lbzip2 ? [["lbzip2", "-dc", `-n${jobs}`]] : [])];
  const contenders = [1, jobs].map((threads) => ({
    name: `xmladle -j${threads}`,
    command: xmladle(runtime, recipe, file, "-q", `-j${threads}`),
  }));
  await race({
    title: `${runtime}: ${extname(files[0])}`,
    runs,
    bytes: unpackedSize(contenders[1].command),
    check: "none",
    contenders: [...peers.map((peer) => ({ name: peer.join(" "), command: [...peer, ...files] })), ...contenders],
  });
});

/** The bytes of XML that a conversion reports. */
function unpackedSize([program, ...args]: string[]): number {
  const report = join(scratchFolder(), "report.json");
  const { status } = spawnSync(program, [...args, "--report", report], { stdio: ["ignore", "ignore", "inherit"] });
  if (status !== 0) throw new XmladleError("the conversion failed");
  return JSON.parse(readFileSync(report, "utf8")).bytes;
}
