import { benchmark, race, sizeOf, xmladle } from "./frame.ts";

await benchmark({
  usage: "bench/older_commands.ts FILE TAG",
  summary: "Speed and peak memory of the older tools' streaming commands. TAG names the records.",
  runs: 1,
}, ({ runtime, runs, args: [file, tag] }) =>
  race({
    title: runtime,
    bytes: sizeOf(file),
    runs,
    check: "none",
    contenders: [
      { name: "xml2jsonl", command: xmladle(runtime, "xml2jsonl", "--input", file) },
      { name: "xml-to-json -t", command: xmladle(runtime, "xml-to-json", "-t", tag, file) },
      { name: "xml-to-json-fast", command: xmladle(runtime, "xml-to-json-fast", file) },
    ],
  }));
