import { benchmark, race, sizeOf, xmladle } from "./frame.ts";

await benchmark({
  usage: "bench/memory.ts RECIPE SMALL LARGE",
  summary: "Peak memory on one thread for two inputs of different size.",
  runs: 1,
}, ({ runtime, runs, args: [recipe, ...files] }) =>
  race({
    title: `${runtime}: ${recipe}`,
    runs,
    check: "none",
    contenders: files.map((file) => ({
      name: `${Math.round(sizeOf(file) / 1e6)} MB`,
      command: xmladle(runtime, recipe, file, "-j1", "-q"),
    })),
  }));
