import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import process from "node:process";
import { test } from "node:test";
import { recipes } from "../../recipes/mod.ts";
import { reopenRecipe } from "../../runtime/recipe/load.ts";
import { checkRecipe, withOverrides } from "../../runtime/recipe/mod.ts";
import { isRecipeArgument, loadRecipe } from "../../runtime/run/load.ts";
import { applyRules, load, refusal, withFile } from "./helpers.ts";

const RECIPE_MODULE = JSON.stringify(new URL("../../mod.ts", import.meta.url).href);
const headlines = (message) => message.split("\n").filter((line) => !line.startsWith(" "));

test("loadRecipe shows the author's line and the nearest name", async () => {
  assert.equal(
    await refusal("select: r\nrules:\n  - renmae: { Id: id }\n"),
    `r.yaml:3:5: unknown rule "renmae"
  3 |   - renmae: { Id: id }
    |     ^^^^^^
  hint: did you mean "rename"?`,
  );
});

test("loadRecipe reports every problem at once, in the file's order", async () => {
  const message = await refusal(`errors: { polcy: skip, max: -1 }
selct: r
shape: { attribute: "" }
fields:
  a: { path: a, type: integr }
  b: { pth: b }
  c: { path: c, type: int, default: many }
  d: { path: d, type: date, format: DD }
input: { limits: { deep: 1 }, mode: lax }
rules:
  - replace: { t: { pattern: "(", with: x } }
  - filter: { n: { gtee: 1 } }
  - split: ","
  - set: { site: "\${NO_SUCH_VARIABLE}" }
sinks: [{ to: out.csv, tabel: t }]
tests: [{ xml: <a/> }]
`);
  assert.deepEqual(headlines(message).map((line) => line.split(": ")[0].slice("r.yaml:".length)), [
    "1:11",
    "1:29",
    "2:1",
    "3:10",
    "5:23",
    "6:8",
    "7:37",
    "8:37",
    "9:20",
    "9:37",
    "11:30",
    "12:20",
    "13:12",
    "14:18",
    "15:24",
    "16:9",
  ]);
});

test("loadRecipe points at each wrong path, nested ones too", async () => {
  const message = await refusal(`select: a[last()]
fields:
  a:
    path: a/text()
    type: nope
  b:
    path: b
    fields:
      c: { path: c, list: maybe }
      d: d[0]
`);
  assert.deepEqual(
    message.match(/^r.yaml:\d+:\d+/gm),
    ["1:9", "4:11", "5:11", "9:27", "10:10"].map((at) => `r.yaml:${at}`),
  );
});

test("loadRecipe explains the slips of YAML", async () => {
  for (
    const [text, why] of Object.entries({
      "select:\u00a0a\nshape: tree\n": /r.yaml:1:1: invalid YAML.*hint: there is a no-break space/s,
      "fields:\n  id: @id\n": /r.yaml:2:7: invalid YAML.*hint: put the value in quotes/s,
      "select: */item\n": /hint: put the value in quotes/,
      "select: a\nselect: b\n": /r.yaml:2:1: the key "select" is there twice/,
      "fields: { a: { path: a, default: 007 } }": /put 007 in quotes/,
      "rules:\n  - rename:\n    a: b\n": /indent it further/,
      "rules:\n  - set: { a: !!js/function 'f()' }": /invalid YAML: unresolved tag/,
      "rules: &a [*a]": /can't stand inside/,
      "# nothing\n": /the recipe is empty/,
      "- a\n": /expected a recipe/,
      "select: a\n---\nselect: b\n": /one document/,
      "tables: { t: {} }\nselect: r": /"select" can't stand beside "tables"/,
      "version: 2": /expected version 1/,
      "fields:\nrules:\ninput:\ntables:\nsinks: [[]]": /r.yaml:1:1: expected a map/,
    })
  ) assert.match(await refusal(text), why);
});

test("loadRecipe covers passwords in the line it shows", async () => {
  const message = await refusal('sinks: [{ to: "postgres://u:hunter2@h/d", password: hunter3, tabel: t }]');
  assert.match(message, /tabel/);
  assert.doesNotMatch(message, /hunter/);
});

test("loadRecipe reads what Windows editors save, and JSON", async () => {
  const text = "\ufeffselect: é\r\nrules:\r\n  - lookup: { k: { 01: 9007199254740993 } }\r\n";
  const expected = { select: "é", rules: [{ lookup: { k: { "01": 9007199254740993n } } }] };
  for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le")]) assert.deepEqual(await load(bytes), expected);
  assert.deepEqual(await load('{\n\t"select": "r"\n}', {}, "r.json"), { select: "r" });
});

test("loadRecipe fills variables as values, ahead of the environment", async () => {
  process.env.XMLADLE_TEST_TAG = "item";
  process.env.XMLADLE_TEST_SITE = "unused";
  const site = 'a: "b" {c} ${D} #e';
  const recipe = await load(
    `select: \${XMLADLE_TEST_TAG}
errors: { max: "\${MAX:-3}" }
rules: [{ set: { site: "\${XMLADLE_TEST_SITE}", price: "$\${n}" } }]`,
    { variables: { XMLADLE_TEST_SITE: site } },
  );
  assert.equal(recipe.select, "item");
  assert.equal(checkRecipe(recipe).errors.max, 3);
  assert.deepEqual(applyRules(recipe.rules, { n: 5 }), [{ n: 5, site, price: "$5" }]);
});

test("loadRecipe gives positions in a TypeScript recipe", async () => {
  const source = `const shared = [{ trim: "a" }];
const recipe = {
  // A brace in a comment: {
  rules: [(r: { a: string }) => ({ a: r.a.replace(/["}]/, "") }), ...shared, { nope: 1 }],
  "selct": "r",
};
export default recipe;`;
  assert.deepEqual(headlines(await refusal(source, "r.ts")), [
    'r.ts:4:80: unknown rule "nope"',
    'r.ts:5:3: unknown key "selct"',
  ]);
  assert.match(await refusal("export const recipe = {};", "r.ts"), /default export/);
  assert.doesNotMatch(await refusal("export default {;", "r.ts"), /not refused|\n\s+at /);
});

test("loadRecipe knows built-in recipes, and says what it can't find", async () => {
  assert.equal(await loadRecipe("feed"), recipes.feed);
  await assert.rejects(loadRecipe("wikipedai"), /did you mean "wikipedia"/);
  await assert.rejects(loadRecipe("nowhere.yaml"), { name: "UsageError", message: /nowhere.yaml: no such file/ });
  assert.deepEqual(
    ["feed", "a.YML", "a.mjs", "feed.xml", "constructor", "https://example.org/a.json"].map(isRecipeArgument),
    [true, true, true, false, false, false],
  );
});

test("checkRecipe names the keys of a recipe that has no file", () => {
  assert.throws(() => checkRecipe({ fields: { a: { path: "a", lst: true } } }), /fields.a.lst: unknown key "lst"/);
  const fields = {};
  fields.a = { path: "a", fields };
  assert.throws(() => checkRecipe({ fields }), { name: "UsageError", message: /hold itself/ });
  assert.throws(() => checkRecipe("feed"), { name: "UsageError", message: /loadRecipe/ });
});

test("checkRecipe reads a field's default as the field's type", () => {
  const fields = {
    a: { path: "a", default: 0 },
    b: { path: "b", type: "int", list: true, default: "7" },
    c: { path: "c", type: "date", format: "dd/MM/yyyy", default: "2020-01-02" },
  };
  assert.deepEqual(checkRecipe({ fields }).tables[0].fields.map((field) => field.default), ["0", [7], "2020-01-02"]);
});

test("withOverrides merges by key and keeps positions", async () => {
  const recipe = await load("fields:\n  a: a\n  b: b\ninput: { mode: strict, dtd: x.dtd }\nsinks: [a.csv]");
  const merged = withOverrides(recipe, { fields: { a: "z", c: "c" }, input: { mode: "repair" }, sinks: ["-"] });
  assert.deepEqual(merged, {
    fields: { a: "z", b: "b", c: "c" },
    input: { mode: "repair", dtd: "x.dtd" },
    sinks: ["-"],
  });
  assert.deepEqual(checkRecipe(merged).tables[0].fields.map(({ where }) => where?.slice(-10)), [
    undefined,
    "r.yaml:3:3",
    undefined,
  ]);
});

test("reopenRecipe gives the same rules and positions from JSON", async () => {
  const source = `import { defineTransform, option } from ${RECIPE_MODULE};
const add = defineTransform({ name: "add", summary: "", options: option.integer(), examples: [],
  create: (n) => (r) => ({ ...r, n: r.n + n }) });
export default { parallel: true, sinks: [() => {}], rules: [
  (r) => ({ ...r, n: r.n * 2 }), add.with("\${N}"), { set: { big: 2n ** 60n } }, { replace: { t: { pattern: /A/i, with: "b" } } }] };`;
  await withFile("r.ts", source, async (path) => {
    const checked = checkRecipe(await loadRecipe(path, { variables: { N: "5" } }));
    const { rules } =
      (await reopenRecipe(JSON.parse(JSON.stringify(structuredClone(checked.portable))), recipes)).tables[0];
    assert.deepEqual(rules.reduce((record, rule) => rule.apply(record), { n: 1, t: "a" }), {
      n: 7,
      t: "b",
      big: 2n ** 60n,
    });
    assert.deepEqual(rules.map(({ where }) => where), checked.tables[0].rules.map(({ where }) => where));
    assert.equal(rules[0].where, `${path}:5:3`);
  });
});

test("portable changes with a recipe's meaning, not with its comments", async () => {
  const hashed = async (text) => JSON.stringify(checkRecipe(await load(text)).portable.recipe);
  assert.equal(await hashed("select: a"), await hashed("# Why.\ndescription: A.\nselect: 'a'"));
  assert.notEqual(await hashed("select: a"), await hashed("select: b"));
});

test("functions keep a recipe out of workers unless it says otherwise", () => {
  assert.equal(checkRecipe({ rules: [{ trim: "a" }] }).parallel, true);
  const { parallel, portable } = checkRecipe({ rules: [(record) => record] });
  assert.deepEqual([parallel, portable], [false, undefined]);
  const builtIn = checkRecipe(recipes["wikipedia-text"]);
  assert.ok(builtIn.parallel && builtIn.portable);
});
