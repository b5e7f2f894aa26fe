/** A user's page. It shows the records of a chosen file, and `attemptAll` tries the library's other ways. */
import { loadRecipe, parse, recipes, RecipeStream, records, run } from "xmladle";

const ROWS = { fields: { id: { path: "@Id", type: "int" } } };
const input = document.querySelector("input");

input.addEventListener("change", async () => {
  const posts = input.files[0].stream().pipeThrough(new RecipeStream(recipes.stackexchange));
  let [count, last] = [0];
  await posts.pipeTo(new WritableStream({ write: (post) => void ([count, last] = [count + 1, post]) }));
  document.querySelector("output").textContent = `${count} posts, the last ${JSON.stringify(last)}`;
});

const all = (input, recipe = ROWS) => Array.fromAsync(records(recipe, input));
const download = (name) => fetch(name).then((response) => response.blob());
const count = async (input) => (await all(input)).length;

const ATTEMPTS = {
  "globals": () => ["Buffer", "process", "SharedArrayBuffer"].filter((name) => name in globalThis),
  "parse": () => parse("<d><r>&eacute;</r></d>"),
  "a legacy encoding": () =>
    parse(Uint8Array.from("<d><r>\x8c\x63</r></d>", (byte) => byte.charCodeAt(0)), { input: { encoding: "cp949" } }),
  "a recipe with a package": async () =>
    (await all(await download("examples/pages.xml"), await loadRecipe("wikipedia-text")))[0].text,
  "bzip2": async () => count(await download("posts.xml.bz2")),
  "zip": async () => count(await download("posts.zip")),
  "a response": async () => count((await fetch("posts.xml.gz")).body),
  "a URL": () => count(new URL("posts.xml.gz", location.href)),
  "a URL of another origin, compressed for the way": (otherOrigin) => count(`${otherOrigin}/coded`),
  "a missing URL": () => count(new URL("missing.xml", location.href)),
  "a dropped download": () => count(new URL("dropped", location.href)),
  "cut-off gzip": async () => count((await download("posts.xml.gz")).slice(0, -1)),
  "xz": async () => count(await download("posts.xml.xz")),
  "a path": () => count("posts.xml"),
  "a recipe file": () => loadRecipe("examples/shop.yaml"),
  "a DTD file": () => parse("<d/>", { input: { dtd: "a.dtd" } }),
  "a rejects file": () => parse("<d/>", { errors: { policy: "skip", rejects: "rejects.jsonl" } }),
  "run": () => run({}, new Blob(["<d/>"])),
};

globalThis.attemptAll = async (otherOrigin) => {
  const outcomes = {};
  for (const [name, attempt] of Object.entries(ATTEMPTS)) {
    try {
      outcomes[name] = await attempt(otherOrigin);
    } catch (error) {
      outcomes[name] = error.code ?? error.stack;
    }
  }
  return outcomes;
};
