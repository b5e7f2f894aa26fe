import { benchmark, race, sizeOf, xmladle } from "./frame.ts";
import { rustCommand } from "./rust.ts";

await benchmark({
  usage: "bench/records.ts RECIPE FILE",
  summary: "Any recipe on an unpacked file to JSONL with one thread, beside Rust that only reads the file.",
}, ({ runtime, runs, args: [recipe, file] }) =>
  race({
    title: `${runtime}: ${recipe}`,
    bytes: sizeOf(file),
    runs,
    check: "none",
    contenders: [
      { name: "Rust, only reading", command: rustCommand("read", file) },
      { name: "xmladle", command: xmladle(runtime, recipe, file, "-j1", "-q") },
    ],
  }));
