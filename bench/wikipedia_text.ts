import { benchmark, race, sizeOf, xmladle } from "./frame.ts";

await benchmark({
  usage: "bench/wikipedia_text.ts FILE",
  summary: "The recipe wikipedia-text, whose time goes to a function rule, on one thread and on two.",
}, ({ runtime, runs, args: [file] }) =>
  race({
    title: `${runtime}: wikipedia-text`,
    bytes: sizeOf(file),
    runs,
    contenders: ["1", "2"].map((jobs) => ({
      name: `--jobs ${jobs}`,
      command: xmladle(runtime, "wikipedia-text", file, "--jobs", jobs, "-q"),
    })),
  }));
