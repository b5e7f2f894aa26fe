import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileCircles, folderCircles, graphOf, wrongWayImports } from "./import_graph.ts";
import { ROOT } from "./shell.ts";

/** Each imports only from itself and from the lines above its own. docs/architecture.md says what each is for. */
const LAYERS = [
  ["runtime/base/"],
  ["runtime/platform/"],
  ["runtime/kernels/", "runtime/spec/"],
  ["runtime/columns/"],
  ["runtime/xml/", "runtime/source/", "runtime/paths/", "runtime/rules/"],
  ["runtime/wikitext/"],
  ["transforms/", "runtime/sink/"],
  ["runtime/recipe/"],
  ["recipes/", "runtime/plan/"],
  ["runtime/extract/"],
  ["runtime/read/"],
  ["runtime/parallel/"],
  ["runtime/resume/"],
  ["runtime/run/", "runtime/infer/"],
  ["cli/kit/"],
  ["compat/"],
  ["cli/"],
  ["cli.ts", "mod.ts"],
];

/** These only gather layers: `transforms/` lies between those of `runtime/`, and `compat/` between those of `cli/`. */
const TRANSPARENT = ["runtime/", "cli/"];

const files = ["runtime", "transforms", "recipes", "compat", "cli"]
  .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name}`))
  .map((file) => file.replaceAll("\\", "/"))
  // That file holds the recipes' texts as strings, imports and all.
  .filter((file) => file.endsWith(".ts") && file !== "recipes/sources.generated.ts")
  .concat("cli.ts", "mod.ts");
const source = graphOf(Object.fromEntries(files.map((file) => [file, readFileSync(join(ROOT, file), "utf8")])));

test("the source's graph has its workers and its kernels", () => {
  assert.ok(source.get("runtime/parallel/pool.ts").includes("runtime/parallel/worker.ts"));
  assert.ok(source.get("runtime/kernels/assembly/mod.ts").includes("runtime/kernels/assembly/lexer.ts"));
});

test("every import goes to an earlier layer", () => assert.deepEqual(wrongWayImports(source, LAYERS), []));

test("no files import each other in a circle", () => assert.deepEqual(fileCircles(source), []));

test("no folders import each other in a circle", () => assert.deepEqual(folderCircles(source, TRANSPARENT), []));

const FORMS = {
  "an import": (path) => `import { x } from "${path}";`,
  "an import of several lines": (path) => `import {\n  x,\n} from "${path}";`,
  "a type-only import": (path) => `import type { X } from "${path}";`,
  "an import for its effect": (path) => `import "${path}";`,
  "a re-export": (path) => `export * from "${path}";`,
  "a dynamic import": (path) => `const { x } = await import(\n  "${path}"\n);`,
  "a worker's URL": (path) => `spawn(new URL("${path}", import.meta.url));`,
};
const plain = FORMS["an import"];

for (const [name, form] of Object.entries(FORMS)) {
  test(`the checker catches ${name} that goes the wrong way or closes a circle`, () => {
    const graph = graphOf({ "low/a.ts": form("../high/b.ts"), "high/b.ts": plain("../low/a.ts") });
    assert.deepEqual(wrongWayImports(graph, [["low/"], ["high/"]]), ["low/a.ts -> high/b.ts"]);
    assert.deepEqual(fileCircles(graph), ["low/a.ts -> high/b.ts -> low/a.ts"]);
  });
}

test("the checker catches an import within a line, past an inner layer, and a file in no layer", () => {
  const graph = graphOf({ "a/x.ts": plain("../b/y.ts"), "b/y.ts": plain("./kit/z.ts"), "b/kit/z.ts": "" });
  assert.deepEqual(wrongWayImports(graph, [["b/kit/"], ["b/"], ["a/"]]), []);
  assert.deepEqual(wrongWayImports(graph, [["b/kit/"], ["a/", "b/"]]), ["a/x.ts -> b/y.ts"]);
  assert.deepEqual(wrongWayImports(graph, [["b/"], ["a/"], ["b/kit/"]]), ["b/y.ts -> b/kit/z.ts"]);
  assert.deepEqual(wrongWayImports(graph, [["b/"]]), ["a/x.ts is in no layer"]);
});

test("the checker catches a circle of three AssemblyScript files", () => {
  const graph = graphOf({ "asm/a.ts": plain("./b"), "asm/b.ts": plain("./c"), "asm/c.ts": plain("./a") });
  assert.deepEqual(fileCircles(graph), ["asm/a.ts -> asm/b.ts -> asm/c.ts -> asm/a.ts"]);
});

test("the checker catches circles of folders whose files have none", () => {
  const cases = [
    [{ "a/x.ts": plain("../b/y.ts"), "b/z.ts": plain("../a/x.ts") }, "a/ -> b/ -> a/"],
    [{ "p/a/x.ts": plain("../b/y.ts"), "p/b/deep/z.ts": plain("../../a/x.ts") }, "p/a/ -> p/b/ -> p/a/"],
    [{ "p/x.ts": plain("./a/y.ts"), "p/a/y.ts": plain("../z.ts") }, "p/* -> p/a/ -> p/*"],
  ];
  for (const [sources, circle] of cases) {
    assert.deepEqual(fileCircles(graphOf(sources)), []);
    assert.deepEqual(folderCircles(graphOf(sources)), [circle]);
  }
});
