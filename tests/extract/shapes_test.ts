import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../mod.ts";
import { parseJson, toJson } from "../../runtime/base/json.ts";
import { read } from "../xml/read.ts";

const json = (body, recipe) => JSON.stringify(parse(`<d>${body}</d>`, recipe)[0]);

test("compact lists repeats, keeps text as it is, and drops only the blanks between elements", () => {
  for (
    const [body, expected] of [
      [
        '<r k="1">\n <a>x</a><b u="m">2</b><a/>\t</r>',
        '{"@k":"1","a":["x",""],"b":{"@u":"m","#text":"2"}}',
      ],
      ["<r> </r>", '{"#text":" "}'],
      [
        '<r xmlns="u" xmlns:p="v"><a xmlns="w">1<!-- c -->2<![CDATA[3]]></a></r>',
        '{"a":"123"}',
      ],
      [
        "<r>CO<sub>2</sub> <i>dry</i>\\n</r>",
        '{"sub":"2","i":"dry","#text":"CO2 dry\\\\n"}',
      ],
      ["<r><a><a>1</a><a>2</a></a><a>3</a></r>", '{"a":[{"a":["1","2"]},"3"]}'],
      ["<r><__proto__><x/></__proto__></r>", '{"__proto__":{"x":""}}'],
    ]
  ) assert.equal(json(body), expected);
});

test("compact makes a list of an attribute, a child and text that share a key", () => {
  assert.equal(
    json('<r v="1">t<v>2</v></r>', { shape: { attributes: "", text: "v" } }),
    '{"v":["1","2","t2"]}',
  );
});

test("the kernels apply rules, and leave a record that one would refuse to the rules themselves", () => {
  const rules = [{ rename: { "@a": "n", b: "c" } }, { coerce: { n: "int" } }, {
    delete: ["@x"],
  }, { default: { z: 0 } }];
  const { records } = read(
    '<d><r a="1" x="y"><b>2</b></r><r a="one"/><r><b/><c/></r></d>',
    { rules },
  );
  assert.deepEqual(records, [{ n: 1, c: "2", z: 0 }, { "@a": "one" }, {
    b: "",
    c: "",
  }]);
  assert.throws(
    () => json('<r a="one"/>', { rules }),
    /<input>:1:4: field "n": expected an integer, found "one"\n {2}rule: /,
  );
});

test("parseJson reads back what toJson wrote, large integers and large floats apart", () => {
  const value = {
    big: -9007199254740993n,
    float: 1e20,
    list: [2n ** 70n, 1234567890123456],
    text: '\\":12345678901234567890',
  };
  assert.deepEqual(parseJson(toJson(value), true), value);
  assert.throws(() => toJson({ ratio: NaN }), /JSON has no NaN/);
});
