import assert from "node:assert/strict";
import { test } from "node:test";
import { loadRecipe, parse } from "../../mod.ts";
import { load, refusal } from "./helpers.ts";

const code = "invalid-recipe";

test("a recipe that can't be loaded, or is wrong, has the code invalid-recipe", async () => {
  const files = [
    ["selct: a", "r.yaml"],
    ["a: [", "r.yaml"],
    ["", "r.yaml"],
    ["export default 1", "r.mjs"],
    ["export default {", "r.mjs"],
  ];
  for (const [content, name] of files) await assert.rejects(load(content, {}, name), { code }, content);
  for (const name of ["no-such-recipe", "no-such-file.yaml"]) await assert.rejects(loadRecipe(name), { code }, name);
  const fields = {};
  fields.a = { path: "a", fields };
  for (const recipe of ["feed", { select: "[" }, { fields }]) assert.throws(() => parse("<a/>", recipe), { code });
});

test("a sink's option of the wrong type is refused without being shown", () => {
  const sinks = [{ to: "elasticsearch+http://localhost/i", password: 987654 }];
  assert.throws(() => parse("<a/>", { sinks }), { code, reason: /^sinks\[0\]\.password: .*expected text$/ });
});

test("a recipe's variable is refused for half a surrogate pair", async () => {
  await assert.rejects(load("rules: [set: { a: '${A}' }]", { variables: { A: "\ud83d" } }), /:1:19: .*surrogate/);
});

test("half a surrogate pair in a key or a constant is refused at its position", async () => {
  const recipes = [
    "fields: { HALF: a }",
    "fields: { a: { path: a, fields: { HALF: b } } }",
    "fields: { a: { path: a, default: HALF } }",
    "fields: { a: { path: a, type: object, default: { b: [{ HALF: 1 }] } } }",
    "tables: { HALF: {} }",
    "shape: { text: HALF }",
    "shape: { attributes: HALF }",
    "rules: [default: { a: HALF }]",
    "rules: [default: { HALF: 1 }]",
    "rules: [set: { a: HALF }]",
    "rules: [set: { a: [HALF] }]",
    "rules: [set: { a: { HALF: 1 } }]",
    "rules: [lookup: { a: { b: HALF } }]",
    "rules: [lookup: { a: { HALF: b } }]",
    "rules: [rename: { a: HALF }]",
    "rules: [promote: { HALF: a/b }]",
    "rules: [list: HALF]",
    "rules: [split: { a: HALF }]",
    "rules: [filter: { a: HALF }]",
    "rules: [replace: { a: { pattern: b, with: HALF } }]",
    "sinks: [{ format: csv, to: HALF }]",
  ];
  for (const recipe of recipes) {
    const start = `r.yaml:1:${recipe.indexOf("HALF") + 1}: `;
    const [first] = (await refusal(recipe.replace("HALF", String.raw`"x\ud83d"`))).split("\n");
    assert.ok(first.startsWith(start) && first.includes("half of a surrogate pair"), `${recipe} gave ${first}`);
  }
  assert.match(await refusal(String.raw`sinks: [{ to: a.db, table: "\ude00" }]`), /^r.yaml:1:21: table: .*surrogate/);
});
