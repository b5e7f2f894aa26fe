import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { ROOT } from "../shell.ts";
import { PAGES, withRealOutput } from "./transcript.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");

for (const path of PAGES) {
  test(`${path} shows what its commands print`, async () => {
    const shown = read(path).split("\n");
    const real = (await withRealOutput(read(path))).split("\n");
    const at = real.findIndex((line, i) => line !== shown[i]);
    assert.equal(at, -1, `${path}:${at + 1} shows\n${shown[at]}\nfor\n${real[at]}\nSee \`deno task docs ${path}\`.`);
  });
}

test("the manual links only to files that exist", () => {
  const broken = PAGES.flatMap((path) =>
    [...read(path).replace(/```[^]*?```|`.*?`/g, "").matchAll(/\]\(([^):#]+)[)#]/g)]
      .filter(([, target]) => !existsSync(join(ROOT, dirname(path), target)))
      .map(([, target]) => `${path}: ${target}`)
  );
  assert.deepEqual(broken, []);
});

test("the manual lists every dependency with its licence", () => {
  const page = read("docs/dependencies.md");
  for (const name of Object.keys(JSON.parse(read("package.json")).dependencies)) {
    const { license } = JSON.parse(read(`node_modules/${name}/package.json`));
    const row = page.split("\n").find((line) => line.startsWith(`| \`${name}\``));
    const file = /^SEE LICENSE IN (.+)/.exec(license)?.[1];
    const text = file && read(`node_modules/${name}/${file}`);
    // A licence that is a file has no short name, so the row must have those of its terms.
    const terms = file
      ? ["LGPL", "MIT", "unRAR"].filter((term) => new RegExp(`\\b${term}\\b`).test(text))
      : license.replace(/[()]/g, "").split(" AND ");
    assert.notDeepEqual(terms, [], `${name} has a licence that this test doesn't know`);
    for (const term of terms) assert.ok(row?.split("|")[2].includes(term), `${name} (${term})`);
  }
});

test("the manual lists every development tool", () => {
  const page = read("docs/dependencies.md");
  const names = ["tests", "tools"].flatMap((folder) =>
    Object.keys(JSON.parse(read(`${folder}/package.json`)).devDependencies)
  );
  assert.deepEqual(names.filter((name) => !page.includes(`\`${name}\``)), []);
});

test("withRealOutput replaces a wrong output, keeps a shortened one, and refuses a wrong exit code", async () => {
  const page = (shown) => `\`\`\`sh\nseq 3\n\`\`\`\n\n\`\`\`text\n${shown}\`\`\`\n`;
  assert.equal(await withRealOutput(page("1\n3\n")), page("1\n2\n3\n"));
  assert.equal(await withRealOutput(page("1\n...\n")), page("1\n...\n"));
  await assert.rejects(withRealOutput("```sh\nfalse\n```\n"), /exit code 1, expected 0/);
});
