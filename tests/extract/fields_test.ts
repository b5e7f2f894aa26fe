import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parse } from "../../mod.ts";
import { checkRecipe } from "../../runtime/recipe/mod.ts";

function column(xml, select, field) {
  const warnings = [];
  const records = parse(xml, { select, fields: { v: field } }, {
    onWarning: (message) => warnings.push(message),
  });
  return { values: records.map(({ v }) => v), warnings };
}

const GROUPS =
  `<d k="K"><h>H</h><g n="1"><t>a</t><r id="x"><t>own</t></r><t>b</t><r id="y"/></g><g><r id="z"/></g></d>`;

test("fields reach an ancestor's attributes and the latest of its earlier elements, and no other's", () => {
  for (
    const [path, values] of Object.entries({
      "../t": ["a", "b", null],
      "/d/g/t": ["a", "b", null],
      "../../g/t": ["a", "b", null],
      "../@n": ["1", "1", null],
      "/d/g/@n": ["1", "1", null],
      "../../@k": ["K", "K", "K"],
      "/d/h": ["H", "H", "H"],
      "../../../../h": [null, null, null],
      "../name()": ["g", "g", "g"],
      "../t[1]": ["a", "a", null],
      "../t|/d/h": ["a", "b", "H"],
      "/d/g/r/@id": ["x", "y", "z"],
    })
  ) assert.deepEqual(column(GROUPS, "r", path), { values, warnings: [] }, path);
  assert.deepEqual(column(GROUPS, "r", "..//t").values, ["a", "b", null]);
  assert.deepEqual(column(GROUPS, "r", "../r/@id").values, [null, "x", null]);
  assert.deepEqual(column(GROUPS, "r", { path: "../t", list: true }).values, [
    ["a"],
    ["a", "b"],
    [],
  ]);
  assert.deepEqual(
    column(GROUPS, "r", { path: "../t", type: "exists" }).values,
    [true, true, false],
  );
  assert.deepEqual(
    column(GROUPS, "r", { path: "../t", fields: { s: "." } }).values,
    [{ s: "a" }, { s: "b" }, null],
  );
});

test("a value that turns up after a record needed it warns once", () => {
  const { values, warnings } = column(
    "<d><g><r/><t>1</t></g><g><r/><t>2</t><r/></g></d>",
    "r",
    "../t",
  );
  assert.deepEqual(values, [null, null, "2"]);
  assert.equal(warnings.length, 1);
  assert.match(
    warnings[0],
    /^<input>:1:15: field "v": "..\/t" turns up only after a record that needed it/,
  );
});

test("an ancestor's value that doesn't fit fails only the records that need it", () => {
  const field = { path: "../t", type: "int" };
  assert.deepEqual(
    column(
      "<d><g><t>x</t></g><g><t>9007199254740993</t><r/></g></d>",
      "r",
      field,
    ).values,
    [9007199254740993n],
  );
  assert.throws(
    () => column("<d><t>x</t>\n<r/></d>", "r", field),
    /<input>:2:1: field "v": expected an integer, found "x"/,
  );
});

test("nested fields look up, within the record and beyond it", () => {
  const fields = { n: ".", order: "../@id", shop: "../../@name" };
  const { values } = column(
    '<s name="S"><o id="1"><i>a</i><i>b</i></o></s>',
    "o",
    { path: "i", list: true, fields },
  );
  assert.deepEqual(values, [[{ n: "a", order: "1", shop: "S" }, {
    n: "b",
    order: "1",
    shop: "S",
  }]]);
});

test("default, required and a second match", () => {
  const xml = "<d><r><n>1</n></r><r><n/></r><r/></d>";
  assert.deepEqual(
    column(xml, "r", { path: "n", type: "int", default: 7 }).values,
    [1, 7, 7],
  );
  assert.deepEqual(column(xml, "r", { path: "n", default: "none" }).values, [
    "1",
    "",
    "none",
  ]);
  assert.throws(
    () => column(xml, "r", { path: "n", type: "int", required: true }),
    /1:19: field "v": it is required/,
  );
  assert.throws(
    () => column(xml, "r", { path: "n", required: true }),
    /1:30: .*"n" matches nothing/,
  );
  assert.throws(
    () => column(xml, "/d", "r"),
    /"r" matches 3 times, expected once[^]*list: true/,
  );
});

test("type xml is the markup as written, unless an entity or a repair is in it", () => {
  const inner = (xml, mode) =>
    parse(xml, {
      fields: { v: { path: ".", type: "xml" } },
      input: { mode },
    }, { onWarning() {} })[0].v;
  assert.equal(
    inner("<d><r>a &#38;<b k='1' /><!-- c -->\r\n<![CDATA[<]]></r></d>"),
    "a &#38;<b k='1' /><!-- c -->\n<![CDATA[<]]>",
  );
  assert.equal(inner("<d><r/></d>"), "");
  assert.equal(
    inner(`<!DOCTYPE d [<!ENTITY e "<b k='&quot;'/>">]><d><r>&lt;&e;</r></d>`),
    '&lt;<b k="&quot;"/>',
  );
  assert.equal(inner("<d><r><b>a & b</r></d>", "repair"), "<b>a &amp; b</b>");
});

test("the kernels convert exactly as the types do", () => {
  const from = (...parts) => fc.array(fc.constantFrom(...parts), { maxLength: 6 }).map((list) => list.join(""));
  const number = from(
    "0",
    "1",
    "9",
    "-",
    "+",
    ".",
    "e",
    " ",
    "000",
    "12345678",
    "9007199254740993",
  );
  const moment = fc.tuple(...[
    ["2023", "2024", "1900", "0000", "202"],
    ["-00", "-01", "-02", "-04", "-07", "-08", "-09", "-11", "-12", "-13"],
    ["-00", "-01", "-28", "-29", "-30", "-31", "-32"],
    [
      "",
      "T00:00:00",
      "T23:59:59",
      "T23:59:59",
      "T24:00:00",
      "T12:60:00",
      "T12:00:60",
      " 01:02:03",
      "T01:02",
      "T01:02:0",
    ],
    ["", "", ".", ".5", ".120", ".1x"],
    ["", "", "Z", "ZZ", "+01:00"],
  ].map((parts) => fc.constantFrom(...parts))).map((parts) => parts.join(""));
  const texts = {
    int: number,
    float: number,
    bool: from("true", "FALSE", "0", "1", "e", "yes"),
    datetime: moment,
    date: moment,
  };
  for (const [type, text] of Object.entries(texts)) {
    const recipe = { fields: { v: { path: ".", type } } };
    const { convert } = checkRecipe(recipe).tables[0].fields[0];
    const attempt = (action) => {
      try {
        return action();
      } catch (error) {
        return `refused: ${error.reason.replace('field "v": ', "")}`;
      }
    };
    fc.assert(
      fc.property(text, (value) => {
        const expected = attempt(() => convert.run(value));
        assert.equal(
          attempt(() => parse(`<d><r>${value}</r></d>`, recipe)[0].v),
          expected === 0 ? 0 : expected,
        );
      }),
      { seed: 1, numRuns: 1500 },
    );
  }
});
