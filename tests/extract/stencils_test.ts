import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import fc from "fast-check";
import { Stencils } from "../../runtime/extract/stencils.ts";
import { read } from "../xml/read.ts";

const TEXTS = [
  "1",
  "22",
  "-3",
  "007",
  "x",
  " ",
  "\n",
  "a,b",
  "é&amp;\\",
  "2024-01-02T03:04:05",
  "9007199254740993",
  "",
];
const names = fc.constantFrom("a", "b", "r", "h");

/** Markup with `$` wherever text may stand. */
const { element } = fc.letrec((tie) => ({
  element: fc.tuple(
    names,
    fc.subarray([' k="$"', ' n="$"']),
    fc.array(fc.oneof({ maxDepth: 2 }, fc.constant("$"), tie("element")), { maxLength: 3 }),
  ).map(([name, attributes, content]) =>
    content.length ? `<${name}${attributes.join("")}>${content.join("")}</${name}>` : `<${name}${attributes.join("")}/>`
  ),
}));

/** A few shapes, many times over with other text, in groups that have values of their own. */
const documents = fc.tuple(
  fc.array(element, { minLength: 1, maxLength: 3 }),
  fc.subarray(TEXTS, { minLength: 1, maxLength: 3 }),
  fc.array(fc.noBias(fc.nat(999)), { minLength: 61, maxLength: 61 }),
).map(([shapes, texts, dice]) => {
  let throws = 0;
  const pick = (list) => list[dice[throws++ % dice.length] % list.length];
  const group = () => `<g k="$">${Array.from({ length: 30 }, () => pick(shapes)).join("\n")}</g>`;
  return `<d>${group()}<h>$</h>${group()}</d>`.replaceAll("$", () => pick(texts));
});

const recipes = fc.tuple(
  fc.constantFrom("/d/g/*", "r", "/d/g/*/*", "a|b[@k]", "g/*[12]", "*[not(@n)][2]", "a[@k='1']"),
  fc.constantFrom(
    {},
    { shape: "tree" },
    { rules: [{ coerce: { "@k": "int" } }, { delete: ["@k"] }, { split: { "@n": "," } }, { default: { a: "none" } }] },
    { rules: [{ trim: ["@k"] }, { list: ["a"] }, { rename: { b: "a" } }] },
    { fields: { k: { path: "@k", type: "int", default: 5 }, all: ".", name: "name()", a: { path: "a", list: true } } },
    { fields: { up: "../@k", before: "../h", top: "/d/h", has: { path: "../a", type: "exists" } } },
    { fields: { n: { path: "../@n", type: "float" }, own: { path: ".", type: "object" }, b: "b" } },
    {
      fields: {
        at: { path: "@n", type: "datetime", required: true },
        sub: { path: "*", list: true, fields: { k: "@k" } },
      },
    },
  ),
).map(([select, rest]) => ({ select, ...rest }));

test("Stencils write what the plan itself would", () => {
  const { stamp } = Stencils.prototype;
  let stamped = 0;
  Stencils.prototype.stamp = function (...args) {
    const token = stamp.apply(this, args);
    stamped += this.recordStarts.length;
    return token;
  };
  try {
    fc.assert(
      fc.property(documents, recipes, fc.array(fc.noBias(fc.nat(2000)), { maxLength: 2 }), (xml, recipe, cuts) => {
        // Strict mode checks every tag's namespaces, so it takes no shortcut.
        assert.deepEqual(read(xml, recipe, cuts), read(xml, { ...recipe, input: { mode: "strict" } }));
      }),
      { seed: Number(process.env.XMLADLE_TEST_SEED ?? 1), numRuns: Number(process.env.XMLADLE_TEST_RUNS ?? 400) },
    );
  } finally {
    Stencils.prototype.stamp = stamp;
  }
  assert.ok(stamped > 1000, `only ${stamped} records came from stencils`);
});

test("Stencils leave errors and limits to the scanner", () => {
  const rows = "<r><a>1</a></r>\n".repeat(20);
  const limited = (rest, limits) => read(`<d>${rows}${rest}</d>`, { input: { limits } });
  for (
    const [{ records, error }, expected] of [
      [limited("<r><a>1</b></r>"), /^in.xml:21:8: found <\/b>/],
      [limited("<r><a>123456789</a></r>", { record: 20 }), /^in.xml:21:1: .*record limit/],
      [limited("<r><a><a/></a></r>", { depth: 3 }), /^in.xml:21:7: .*depth limit/],
    ]
  ) {
    assert.equal(records.length, 20);
    assert.match(error, expected);
  }
});
