import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { inShell, ROOT } from "../shell.ts";

test("check goes through every recipe, and exits with 2 if one is wrong", () =>
  inShell(async ({ write, run }) => {
    write("bad.yaml", "selct: r\n");
    write("site.yaml", "select: ${TAG}\n");
    const { code, stdout, stderr } = await run("xmladle check bad.yaml nowhere.yaml site.yaml feed --set TAG=a");
    assert.deepEqual([code, stdout], [2, "site.yaml: ok\nfeed: ok\n"]);
    assert.match(stderr, /^bad.yaml:1:1: unknown key "selct".*nowhere.yaml: no such file/s);
    assert.equal((await run("xmladle check")).code, 2);
  }));

test("test shows where a test fails and how, and writes nothing", () =>
  inShell(async ({ write, run, list }) => {
    write(
      "r.yaml",
      `fields: { a: { path: a, type: int } }
errors: { policy: skip, rejects: out/rejects.jsonl }
sinks: [out/records.csv]
tests:
  - { xml: <d><r><a>1</a></r></d>, expect: [{ a: 1 }] }
  - { name: two, xml: <d><r><a>1</a></r></d>, expect: [{ a: 2 }] }
`,
    );
    assert.deepEqual(await run("xmladle test r.yaml"), {
      code: 1,
      stdout: "r.yaml: 1 passed, 1 failed\n",
      stderr: "r.yaml:6:5: failed: two\n  record 1, a: expected 2, found 1\n",
    });
    assert.ok(!list(".").includes("out"));
  }));

test("recipes lists, and prints a recipe, the rules and the schema", () =>
  inShell(async ({ run }) => {
    assert.match((await run("xmladle recipes")).stdout, /wikipedia-text +The articles/);
    assert.match((await run("xmladle recipes --rules")).stdout, /- split: \{ tags: "," \}/);
    assert.equal((await run("xmladle recipes feed")).stdout, readFileSync(`${ROOT}/recipes/feed.yaml`, "utf8"));
    assert.equal(JSON.parse((await run("xmladle recipes --schema")).stdout).title, "xmladle recipe");
    assert.match((await run("xmladle recipes fed")).stderr, /did you mean "feed"/);
  }));

test("explain names the back end, and shows no password", () =>
  inShell(async ({ write, run }) => {
    assert.match((await run("xmladle explain stackexchange")).stdout, /Tags +list of string.*back end +byte path/s);
    write("r.yaml", 'rules: [{ explode: a }]\nsinks: ["postgres://u:hunter2@localhost/d"]');
    const { stdout } = await run("xmladle explain r.yaml");
    assert.match(stdout, /back end +byte path/);
    write("r.ts", "export default {\n  rules: [(record) => record],\n};");
    assert.match((await run("xmladle explain r.ts")).stdout, /object path, because function \(r.ts:2:11\)/);
    assert.match(stdout, /postgres to postgres:\/\/localhost\/d/);
    write("d.yaml", "fields: { v: { path: v, type: decimal } }");
    assert.match((await run("xmladle explain d.yaml")).stdout, /v +decimal from v\nback end +byte path/);
  }));

test("a rule that fails gives the record's position and its own", () =>
  inShell(async ({ write, run }) => {
    write("in.xml", "<d>\n <r/></d>");
    write("r.ts", "export default {\n  rules: [() => {}],\n};");
    const { code, stderr } = await run("xmladle r.ts in.xml");
    assert.equal(code, 1);
    assert.match(stderr, /^in.xml:2:2: the function returned undefined.*\n {2}rule: r.ts:2:11\n/);
  }));
