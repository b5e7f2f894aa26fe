/** What the command and the library load at their start, and that they still find the packages loaded late. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { DENO, inShell, ROOT } from "../shell.ts";

/** Bun keeps every module that it has loaded, imported or required, in `require.cache`. */
const LISTER = `process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));`;

/** The packages' names and our own files' paths. */
function loadedBy(command) {
  return inShell(async (shell) => {
    shell.write("list.cjs", LISTER);
    shell.write("entity.xml", "<d><r>&eacute;</r></d>");
    const { stderr, code } = await shell.run(`bun --preload ./list.cjs ${command}`);
    assert.equal(code, 0, stderr);
    const paths = stderr.split("\n");
    return {
      packages: [...new Set(paths.flatMap((path) => /.*node_modules\/([^/]+)/.exec(path)?.[1] ?? []))],
      files: paths.filter((path) => path.startsWith(ROOT)).map((path) => path.slice(ROOT.length)),
    };
  });
}

const HEAVY = [
  /^cli\/(slurm\/|(infer|check|test|explain|recipes|to_xml|progress_bar|report_file)\.ts)/,
  /^compat\/(?!commands\.ts)/,
  /^recipes\/sources\.generated/,
  /^runtime\/(infer|parallel|resume)\//,
  /^runtime\/read\/rejects/,
  /^runtime\/sink\/file\/(destination|staged_file)/,
  /^runtime\/recipe\/(script|schema|examples)/,
  /^runtime\/sink\/(arrow|columnar|elasticsearch|parquet|postgres|sql|sqlite|table|formats\/(csv|html|text|xml))/,
  /^runtime\/source\/(archive|bzip2|gzip|http|seven_zip|zip|zstd)/,
];

for (const [recipe, expected] of [["stackexchange", []], ["recipes/stackexchange.yaml", ["yaml"]]]) {
  test(`a small run of ${recipe} loads no heavy module`, async () => {
    const { packages, files } = await loadedBy(`cli.ts ${recipe} examples/Posts.xml -q`);
    assert.ok(files.includes("runtime/xml/scanner.ts"), files.join("\n"));
    assert.deepEqual(packages, expected);
    assert.deepEqual(files.filter((file) => HEAVY.some((pattern) => pattern.test(file))), []);
  });
}

test("importing the library loads nothing that opens inputs or sinks", async () => {
  const { files } = await loadedBy("mod.ts");
  assert.ok(files.includes("runtime/xml/scanner.ts"), files.join("\n"));
  assert.deepEqual(files.filter((file) => /^runtime\/(run\/run|sink\/mod|source\/(mod|listing))\.ts/.test(file)), []);
});

test("an HTML entity in the input loads entities, and not txml", async () => {
  assert.deepEqual((await loadedBy("cli.ts entity.xml -q")).packages, ["entities"]);
});

const RECIPE = "fields: { a: . }\nrules: [markup: { a: text }]\n";
const ROW = "<r>&eacute;&lt;b>&amp;uuml;</r>\n";
const RECORD = '{"a":"éü"}\n';
const bundle = (file) => `bun build '${file}' --target=node --external=7z-wasm --outfile=bundle.mjs > /dev/null`;

const COMMANDS = {
  "from its files": "xmladle",
  "on Deno with few permissions": `'${DENO}' run -q --no-prompt --allow-read=. --allow-env -c '${
    join(ROOT, "deno.json")
  }' '${join(ROOT, "cli.ts")}'`,
  "in a bundle on Node": `${bundle("cli.ts")}; node bundle.mjs`,
};

for (const [where, command] of Object.entries(COMMANDS)) {
  test(`the command reads entities and markup ${where}`, () =>
    inShell(async (shell) => {
      shell.write("r.yaml", RECIPE);
      shell.write("in.xml", `<d>${ROW}</d>`);
      assert.deepEqual(await shell.run(`${command} r.yaml in.xml`), { stdout: RECORD, stderr: "", code: 0 });
    }));
}

test("a worker reads entities and markup", () =>
  inShell(async (shell) => {
    // The main thread would redo a worker's failed range, so the worker's own start is tried by itself.
    shell.write(
      "worker.js",
      `import { reopenRecipe } from "./runtime/recipe/load.ts";
      import { checkRecipe } from "./runtime/recipe/check.ts";
      const { tables } = await reopenRecipe(checkRecipe({ rules: [{ markup: { a: "text" } }] }).portable, {});
      postMessage(tables[0].rules[0].apply({ a: "é<b>&uuml;" }));`,
    );
    shell.write(
      "main.js",
      `const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
      worker.onmessage = ({ data }) => { console.log(JSON.stringify(data)); worker.terminate(); };`,
    );
    for (const runtime of ["deno run -A -q", "bun"]) {
      assert.deepEqual(await shell.run(`${runtime} main.js`), { stdout: RECORD, stderr: "", code: 0 });
    }
  }));

test("parse reads entities and markup in a bundle on Node", () =>
  inShell(async (shell) => {
    shell.write(
      "job.ts",
      `import { parse } from "./mod.ts";
      const recipe = { fields: { a: "." }, rules: [{ markup: { a: "text" } }] };
      console.log(JSON.stringify(parse(${JSON.stringify(`<d>${ROW}</d>`)}, recipe)[0]));`,
    );
    assert.deepEqual(await shell.run(`${bundle("job.ts")}; node bundle.mjs`), { stdout: RECORD, stderr: "", code: 0 });
  }));

test("neither the library nor a small run imports a node: module, which would slow each start on Deno", async () => {
  for (const command of ["mod.ts", "cli.ts stackexchange examples/Posts.xml"]) {
    const { files } = await loadedBy(command);
    const imports = (file) => /^import (?!type )[^;]*"node:/m.test(readFileSync(join(ROOT, file), "utf8"));
    assert.deepEqual(files.filter((file) => !file.startsWith("node_modules") && imports(file)), []);
  }
});
