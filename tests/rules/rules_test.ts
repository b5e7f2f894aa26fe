import assert from "node:assert/strict";
import { test } from "node:test";
import { runExample } from "../../runtime/recipe/examples.ts";
import { checkRecipe } from "../../runtime/recipe/mod.ts";
import { transforms } from "../../transforms/mod.ts";
import { applyRules } from "../recipe/helpers.ts";

function frozen(value) {
  if (typeof value === "object" && value) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

/** Compares the order of keys too. The input is frozen, since no rule may change it. */
function gives(rule, input, ...outputs) {
  const found = applyRules([rule].flat(), frozen(input));
  assert.deepEqual(found, outputs);
  assert.deepEqual(found.map(Object.keys), outputs.map(Object.keys));
}

for (const transform of transforms) {
  test(`${transform.name} does what its examples show`, async () => {
    assert.ok(transform.examples.length > 0);
    for (const example of transform.examples) assert.deepEqual(await runExample(transform, example), []);
  });
}

test("rename swaps, and renames a key along with its parent", () => {
  gives({ rename: { a: "b", b: "a" } }, { a: 1, c: 2, b: 3 }, { b: 1, c: 2, a: 3 });
  gives({ rename: { a: "x", "a/b": "y" } }, { a: [{ b: 1 }, "text"] }, { x: [{ y: 1 }, "text"] });
  assert.throws(() => applyRules([{ rename: { "a/b": "c" } }], { a: { c: 1, b: 2 } }), /"a\/b": would overwrite "c"/);
});

test("rules treat __proto__ and constructor as keys like any other", () => {
  const record = () => JSON.parse('{"__proto__":"1"}');
  gives({ rename: { a: "__proto__" } }, { a: "1" }, record());
  gives({ coerce: JSON.parse('{"__proto__":"int"}') }, record(), JSON.parse('{"__proto__":1}'));
  gives({ list: "constructor" }, {}, { constructor: [] });
  gives({ filter: { toString: { exists: true } } }, {});
  gives({ promote: "a/__proto__" }, { a: record() }, record());
});

test("coerce names the nested field, and refuses an object", () => {
  const rules = [{ coerce: { "l/v": "int" } }];
  assert.throws(
    () => applyRules(rules, { l: [{ v: "1" }, { v: "x" }] }),
    /field "l\/v": expected an integer, found "x"/,
  );
  assert.throws(() => applyRules(rules, { l: { v: { "@u": "m", "#text": "1" } } }), /keys "@u, #text"/);
  gives({ coerce: { a: "string", b: "float", c: "int" } }, { a: 5, b: 2, c: null }, { a: "5", b: 2, c: null });
});

test("promote takes its parent's place, and keeps what else a list holds", () => {
  gives({ promote: "a/a" }, { a: { a: "1" } }, { a: "1" });
  gives({ promote: "l/k" }, { l: [{ k: "1" }, { k: ["2", "3"], o: "x" }, "t"] }, {
    l: [{ o: "x" }, "t"],
    k: ["1", "2", "3"],
  });
  gives({ promote: "l/k" }, { l: [] }, { k: [] });
  gives({ promote: "l/k" }, { l: "" }, { l: "" });
});

test("keep takes a whole key over a part of it", () => {
  gives({ keep: ["a/b", "a"] }, { a: { b: 1, c: 2 }, d: 3 }, { a: { b: 1, c: 2 } });
});

test("list, default and set make the objects above their key", () => {
  gives({ list: "by/name" }, { by: "" }, { by: { name: [] } });
  gives({ default: { "a/b/c": 1 } }, {}, { a: { b: { c: 1 } } });
  gives({ set: { "l/k": 1, "l/id": "#{id}" } }, { id: 7, l: [{ k: 0 }, {}] }, {
    id: 7,
    l: [{ k: 1, id: "#7" }, { k: 1, id: "#7" }],
  });
});

test("records share no value that could be changed", () => {
  for (const rule of [{ default: { a: [] } }, { set: { a: [] } }, { list: "a" }, { lookup: { a: { x: [] } } }]) {
    const [{ apply }] = checkRecipe({ rules: [rule] }).tables[0].rules;
    for (const record of rule.lookup ? [{ a: "x" }] : [{}, { a: null }]) {
      assert.notEqual(apply(record).a, apply(record).a);
    }
  }
  const [first, second] = applyRules([{ explode: "t" }], { t: [1, 2], meta: { k: 1 } });
  assert.notEqual(first.meta, second.meta);
});

test("set fills templates in order, with null for null", () => {
  gives({ set: { a: "{{x}}", b: "{a}{n}{l}" } }, { n: 2n ** 60n, l: ["p"] }, {
    n: 2n ** 60n,
    l: ["p"],
    a: "{x}",
    b: '{x}1152921504606846976["p"]',
  });
  gives({ set: { url: "/q/{id}" } }, { id: null }, { id: null, url: null });
});

test("split prefers the longer separator, and joins the parts of a list", () => {
  gives({ split: { t: [",", ", "] } }, { t: ["a, b", "c,d"] }, { t: ["a", "b", "c", "d"] });
});

test("explode goes through every list on its path, and leaves other values", () => {
  gives({ explode: "a/b" }, { a: [{ b: [1, 2] }, { b: 3 }] }, { a: { b: 1 } }, { a: { b: 2 } }, { a: { b: 3 } });
  gives({ explode: "a" }, { b: 1 }, { b: 1 });
});

test("case finds the words of acronyms, digits and other scripts", () => {
  gives({ case: "snake" }, {
    HTTPServer: 1,
    Address2Line: 1,
    "dc:SubTitle": 1,
    _table: 1,
    "#text": 1,
    ÉtatCivil: 1,
    PostIDs: 1,
  }, { http_server: 1, address2_line: 1, "dc:sub_title": 1, _table: 1, "#text": 1, état_civil: 1, post_ids: 1 });
});

test("replace takes needless escapes, and matches whole characters", () => {
  gives({ replace: { t: { pattern: "\\-\\:.", with: "" } } }, { t: "a-:😀b" }, { t: "ab" });
  gives({ replace: { t: { pattern: "{{.*?}}", with: "" } } }, { t: "a{{b}}c" }, { t: "ac" });
  assert.throws(() => applyRules([{ replace: { t: { pattern: "\\Aa", with: "" } } }], {}), /no JavaScript regular/);
  gives({ replace: { t: { pattern: /A/i, with: "-" } } }, { t: "aba" }, { t: "-b-" });
});

test("filter compares numbers, booleans, dates, lists and absent keys", () => {
  for (
    const [value, condition, kept] of [
      ["9", { gte: 10 }, false],
      ["9", { lt: "10" }, true],
      [" 010 ", 10, true],
      ["010", "10", false],
      [10, "10", true],
      ["", 0, false],
      ["n/a", { lte: 5 }, false],
      ["n/a", { ne: 5 }, true],
      ["9007199254740993", { gt: 9007199254740992n }, true],
      [9007199254740993n, 9007199254740992n, false],
      ["True", true, true],
      ["2020-01-01T00:00:00.5Z", { gt: "2020-01-01T00:00:00Z" }, true],
      ["2020-01-01T00:00:00.000Z", { lte: "2020-01-01" }, true],
      ["Tue, 3 Jun 2008 11:05:30 -0500", { lt: "2009-01-01" }, true],
      ["b", { gt: "a", lt: "c" }, true],
      [["a", "b"], "b", true],
      [["a", "b"], { ne: "b" }, false],
      [[], { exists: false }, true],
      ["", { exists: true }, true],
      [null, null, true],
      [null, { lt: 1 }, false],
      [undefined, { ne: 1 }, true],
      [undefined, { matches: ".*" }, false],
      [undefined, { exists: false }, true],
    ]
  ) {
    const record = value === undefined ? {} : { v: value };
    const counts = ["filter", "drop"].map((name) => applyRules([{ [name]: { v: condition } }], record).length);
    assert.deepEqual([value, condition, counts], [value, condition, kept ? [1, 0] : [0, 1]]);
  }
  assert.throws(() => applyRules([{ filter: { v: 1 } }], { v: { "#text": "1" } }), /field "v": expected text/);
});

test("a function rule that returns no record, or throws, says so", async () => {
  assert.throws(() => applyRules([() => {}], {}), /returned undefined, expected a record/);
  assert.throws(() => applyRules([() => true], {}), /returned true/);
  assert.throws(() => applyRules([() => new Map()], {}), /returned a Map/);
  assert.throws(() => applyRules([(record) => [record, 1]], {}), /a list that holds 1/);
  assert.throws(() => applyRules([() => JSON.parse("{")], {}), {
    name: "ValueError",
    message: /the function rule failed/,
  });
  await assert.rejects(applyRules([() => Promise.resolve("x")], {})[0], /returned "x"/);
});

test("every built-in rule but wikitext has an instruction for the kernels", () => {
  const without = transforms.filter((transform) =>
    transform.examples.some(({ options }) =>
      checkRecipe({ rules: [transform.with(options)] }).tables[0].rules.some((rule) => !rule.instruction)
    )
  );
  assert.deepEqual(without.map(({ name }) => name), ["wikitext"]);
});

function columns(recipe) {
  const { known, complete } = checkRecipe(recipe).tables[0].columns;
  return [
    ...known.map(({ name, type, list }) => `${name}:${type ?? "?"}${list ? "[]" : ""}`),
    ...complete ? [] : ["..."],
  ].join(" ");
}

test("columns follow the fields through the rules", () => {
  const fields = { id: { path: "@id", type: "int" }, tags: "tags", by: { path: "by", fields: { n: "n" } } };
  const after = (...rules) => columns({ fields, rules });
  assert.equal(after(), "id:int tags:string by:json");
  assert.equal(after({ rename: { id: "Key" } }, { split: { tags: "," } }, { delete: "by" }), "Key:int tags:string[]");
  assert.equal(after({ split: { tags: "," } }, { explode: "tags" }, { keep: ["tags", "nope"] }), "tags:string");
  assert.equal(
    after({ keep: "id" }, { set: { n: 1.5, url: "/{id}" } }, { default: { id: 0.5 } }),
    "id:float n:float url:string",
  );
  assert.equal(after({ lookup: { id: { 1: "one" }, tags: { x: null } } }), "id:? tags:string by:json");
  assert.equal(after({ promote: "by/n" }), "id:int tags:string n:string ...");
  assert.equal(after((record) => record), "...");
});

test("columns without fields are those that rules name", () => {
  assert.equal(columns({ rules: [{ coerce: { Id: "int" } }, { case: "lower" }, { list: "by" }] }), "id:int by:?[] ...");
  assert.equal(columns({ rules: [{ coerce: { b: "int" } }, { rename: { a: "b" } }] }), "b:? ...");
  assert.equal(columns({ rules: [{ keep: ["a"] }] }), "a:?");
});

test("columns keep the types of nested keys that rules bring to the top", () => {
  const typed = { coerce: { "l/at": "datetime" } };
  assert.equal(columns({ rules: [typed, { case: "snake" }, { promote: "l/at" }] }), "at:datetime ...");
  assert.equal(columns({ rules: [typed, { flatten: { l: "at" } }] }), "l:datetime[] ...");
  const fields = { l: { path: "l", list: true, fields: { n: { path: "n", type: "int" } } } };
  assert.equal(columns({ fields, rules: [{ promote: "l/n" }] }), "n:int[] ...");
  assert.equal(columns({ fields, rules: [{ explode: "l" }, { promote: "l/n" }] }), "n:int ...");
});
