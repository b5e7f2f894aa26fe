import { UsageError } from "../runtime/base/errors.ts";
import { benchmark, inProject, race, script, sizeOf, xmladle } from "./frame.ts";
import { rustCommand } from "./rust.ts";

await benchmark({
  usage: "bench/convert.ts stackexchange|wikipedia FILE",
  summary: "An unpacked dump to JSONL: the byte path beside Rust, and a function rule beside txml's stream and saxes.",
  options: { only: { value: ["bytes", "objects"], help: "Default: both." } },
}, ({ runtime, runs, args: [recipe, file], values: { only } }) => {
  if (recipe !== "stackexchange" && recipe !== "wikipedia") throw new UsageError(`the peers don't know ${recipe}`);
  const withFunction = inProject(`bench/recipes/${recipe}_objects.ts`);
  const bytes = only === "objects" ? [] : [
    { name: "Rust, quick-xml", command: rustCommand(recipe, file) },
    { name: "xmladle, byte path", command: xmladle(runtime, recipe, file, "-j1", "-q") },
    { name: "the same, two threads", command: xmladle(runtime, recipe, file, "-j2", "-q") },
  ];
  const objects = only === "bytes" ? [] : [
    { name: "txml's stream", command: script(runtime, "bench/peers/txml.ts", recipe, file) },
    { name: "saxes", command: script(runtime, "bench/peers/saxes.ts", recipe, file) },
    { name: "xmladle, function rule", command: xmladle(runtime, withFunction, file, "-j1", "-q") },
  ];
  return race({ title: `${runtime}: ${recipe}`, bytes: sizeOf(file), runs, contenders: [...bytes, ...objects] });
});
