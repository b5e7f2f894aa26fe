/** A user's script that reaches the parts a package can lose: recipes, Wasm, lazy modules, dependencies and workers. */
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { ROOT } from "../shell.ts";

/** `<d><row Id="1"/></d>` */
const BZIP2 = "QlpoOTFBWSZTWYBefpcAAAOdgFAAoAcAIAQAkIAgADEDQNAhqY1Nqeo7NkdlaI1UWH8XckU4UJCAXn6X";

function workerModules() {
  return readdirSync(join(ROOT, "runtime"), {
    recursive: true,
    encoding: "utf8",
  })
    .filter((name) => name.endsWith(".ts") && name !== join("platform", "thread.ts"))
    .flatMap((name) =>
      [
        ...readFileSync(join(ROOT, "runtime", name), "utf8").matchAll(
          /new URL\("(.+\.ts)", import\.meta\.url\)/g,
        ),
      ]
        .map(([, worker]) => posix.join("runtime", name, "..", worker))
    );
}

/** `base` is the URL of the folder that holds `mod.ts`, or `mod.js` if that is the `ending`. */
export function tourOf(base, ending) {
  return `
    import { recipes, records, run } from "${base}/mod${ending}";
    import { spawn } from "${base}/runtime/platform/thread${ending}";

    const packed = Uint8Array.from(atob("${BZIP2}"), (character) => character.charCodeAt(0));
    for await (const record of records(recipes.stackexchange, packed)) console.log(JSON.stringify(record));
    for await (const { text } of records(recipes["wikipedia-text"], "examples/pages.xml")) console.log(text);
    console.log((await run({ sinks: ["shop.parquet"] }, "examples/shop.xml")).records);

    // A run whose workers can't start does their work itself, so each is started here.
    const started = [];
    for (const path of ${JSON.stringify(workerModules())}) {
      const thread = await spawn(new URL("${base}/" + path), { onMessage() {}, onFailure() {} });
      started.push(thread ? "workers start" : path + " fails");
      thread?.terminate();
    }
    console.log([...new Set(started)].join());`;
}

export const TOUR_OUTCOME = {
  stdout: '{"Id":1}\nA ladle is a deep spoon for serving soup.\n3\nworkers start\n',
  stderr: "",
  code: 0,
};
