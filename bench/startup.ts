import { benchmark, inProject, race, script, xmladle } from "./frame.ts";

await benchmark({
  usage: "bench/startup.ts",
  summary: "Importing the library and converting a file of 1 kB, beside an empty script.",
  runs: 20,
}, ({ runtime, runs }) => {
  const convert = (recipe: string) => xmladle(runtime, recipe, inProject("examples/Posts.xml"), "-q");
  return race({
    title: `${runtime}: start-up`,
    runs,
    check: "none",
    contenders: [
      { name: "empty script", command: script(runtime, "bench/peers/empty.ts") },
      { name: "library import", command: script(runtime, "mod.ts") },
      { name: "built-in recipe", command: convert("stackexchange") },
      { name: "YAML recipe", command: convert(inProject("recipes/stackexchange.yaml")) },
    ],
  });
});
