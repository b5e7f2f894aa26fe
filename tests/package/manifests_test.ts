import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { VERSION } from "../../runtime/base/version.ts";
import { DENO, ROOT } from "../shell.ts";

const read = (name) => readFileSync(join(ROOT, name), "utf8");
const npm = JSON.parse(read("package.json"));
const jsr = JSON.parse(read("deno.json"));

test("npm exports the built form of exactly what JSR exports", () => {
  assert.deepEqual(Object.keys(npm.exports), Object.keys(jsr.exports));
  for (const [name, source] of Object.entries(jsr.exports)) {
    const entryPoint = npm.exports[name].default ?? npm.exports[name];
    assert.ok(read(entryPoint).includes(`"#built/${source.slice(2, -3)}"`), name);
  }
});

test("the browser field names only files that exist", () => {
  const paths = Object.entries(npm.browser).flat().filter((path) => path && path.startsWith("./"));
  assert.deepEqual(paths.filter((path) => !existsSync(join(ROOT, path))), []);
});

test("npm, JSR and --version have one version", () => {
  assert.deepEqual([npm.version, jsr.version], [VERSION, VERSION]);
});

test("the lock files name no registry", () => {
  for (const folder of [".", "tests", "tools"]) {
    assert.doesNotMatch(read(`${folder}/package-lock.json`), /"resolved"/);
  }
});

test("every export has a doc comment", () => {
  const args = ["doc", "--json", "--quiet", ...Object.values(jsr.exports)];
  const { nodes } = JSON.parse(execFileSync(DENO, args, { cwd: ROOT, encoding: "utf8", maxBuffer: 2 ** 28 }));
  const undocumented = Object.entries(nodes).flatMap(([url, { symbols = [] }]) =>
    symbols.filter(({ declarations }) => !declarations.some(({ jsDoc }) => jsDoc)).map(({ name }) => `${url}: ${name}`)
  );
  assert.deepEqual(undocumented, []);
});

test("JSR would take the package, without slow types", () => {
  execFileSync(DENO, ["publish", "--dry-run", "--allow-dirty", "--quiet"], { cwd: ROOT, stdio: "pipe" });
});
