import assert from "node:assert/strict";
import { test } from "node:test";
import { parse as parseYaml } from "yaml";
import { InputError, parse } from "../../mod.ts";
import { inferRecipe } from "../../runtime/infer/mod.ts";

const bytesOf = (xml) => new TextEncoder().encode(xml);

function infer(documents, options = {}) {
  return inferRecipe([documents].flat().map(bytesOf), { sampleBytes: Infinity, warn() {}, ...options });
}

async function recordsOf(xml) {
  return parse(xml, parseYaml(await infer(xml)), { onWarning() {} });
}

async function selectOf(documents, options) {
  return parseYaml(await infer(documents, options)).select;
}

test("inferRecipe gives a type only where every value fits it unchanged", async () => {
  for (
    const [type, ...values] of [
      ["int", "0", " -12 ", "", "90071992547409930"],
      ["int", "9223372036854775807", "-9223372036854775808"],
      ["float", "1", "2.5", ".5", "1e3", "0.30000000000000004"],
      ["decimal", "1", "19.90"],
      ["decimal", "1.5", "90071992547409931"],
      ["decimal", "0.12345678901234567891"],
      ["decimal", "9223372036854775808"],
      [undefined, "1".repeat(20), `0.${"1".repeat(19)}`],
      [undefined, "2021-01-01+01:00"],
      [undefined, "2021-01-01Z", "2021-01-01T10:00:00Z"],
      [undefined, "2021-01-01T10:00:00.1234567Z"],
      [undefined, "0000-01-01"],
      [undefined, "2021-04-31T10:00:00"],
      [undefined, "1", "-0"],
      [undefined, "1", "1."],
      [undefined, "1", "-"],
      ["bool", "True", "no", "1"],
      ["date", "2024-02-29", "1999-12-31"],
      ["datetime", "2024-02-29", "2020-01-01 10:00:00", "Tue, 3 Jun 2008 11:05:30 -0500"],
      [undefined, "1", "01234"],
      [undefined, "1", "+4712345678"],
      [undefined, "1.5", "00.5"],
      [undefined, "1.5", "0E12"],
      [undefined, "1.5", "1e999"],
      [undefined, "2024-02-29", "2023-02-29"],
      [undefined, "NO", "NO"],
      [undefined, "", ""],
    ]
  ) {
    const { fields } = parseYaml(await infer(`<d>${values.map((value) => `<r v="${value}"/>`).join("")}</d>`));
    assert.equal(fields.v.type, type, values.join(" | "));
  }
});

test("inferRecipe makes a list of what repeats in any record, and looks through its wrapper", async () => {
  assert.deepEqual(await recordsOf("<d><r><a>1</a><l><i>x</i></l></r><r><a>2</a><a>3</a><l><i>y</i><i/></l></r></d>"), [
    { a: [1], l: ["x"] },
    { a: [2, 3], l: ["y", ""] },
  ]);
});

test("inferRecipe keeps attributes, text and children whose names clash or mean something in YAML", async () => {
  const record =
    '<r id="a" xmlns:p="urn:p" p:k="b" null="c"><id>d</id><p_k>e</p_k><__proto__ text="f">g</__proto__></r>';
  assert.equal(
    JSON.stringify((await recordsOf(`<d>${record}${record}</d>`))[0]),
    '{"id_attribute":"a","p_k_attribute":"b","null":"c","id":"d","p_k":"e","__proto__":{"text":"f","text_2":"g"}}',
  );
});

test("inferRecipe keeps prose whole, and its markup too where that has attributes", async () => {
  const record = '<r><t>Drying CO<sub>2</sub> gas</t><p>See the <a href="/x">list</a> below</p></r>';
  assert.deepEqual((await recordsOf(`<d>${record}${record}</d>`))[0], {
    t: "Drying CO2 gas",
    p: { text: "See the list below", xml: 'See the <a href="/x">list</a> below' },
  });
});

test("inferRecipe keeps a recursive element whole", async () => {
  const [record] = await recordsOf("<d><r><r><r><r>deep</r></r></r></r><r/></d>");
  assert.deepEqual(record, { r: { r: { r: "deep" } } });
});

test("inferRecipe lists no fields where names are data", async () => {
  const records = await recordsOf(`<d>${Array.from({ length: 1500 }, (_, i) => `<id${i} n="${i}"/>`).join("")}</d>`);
  assert.deepEqual([records.length, records.at(-1)], [1500, { "@n": "1499" }]);
});

test("inferRecipe selects the outermost repeating element that is more than a header", async () => {
  const items = "<item><tag>one</tag><tag>two</tag></item>".repeat(20);
  assert.equal(await selectOf(`<d><link/><link/><items>${items}</items></d>`), "/d/items/item");
  assert.equal(await selectOf("<doc><a/><a/></doc><doc/>"), "/doc");
  assert.equal(await selectOf(["<doc><t>Some long title</t><a/><a/></doc>", "<doc/>"]), "/doc");
  assert.equal(await selectOf('<posts><row Id="1"/></posts>'), "/posts/row");
  assert.equal(await selectOf(`<d>${items}</d>`, { select: "tag" }), "/d/item/tag");
  await assert.rejects(infer(`<d>${items}</d>`, { select: "itme" }), /did you mean "item"/);
});

test("inferRecipe describes only the matches of a select with tests and alternatives", async () => {
  const xml = '<d><r k="a" x="1"/><r k="b" y="2"/><g><s z="3"><s/></s><s w="4"/></g></d>';
  for (
    const [select, records] of [
      ["r[@k='b']", [{ k: "b", y: 2 }]],
      ["/d/r[not(@y)]", [{ k: "a", x: 1 }]],
      ["g/*[2]", [{ w: 4 }]],
      ["r[@k='a'] | //s[@w]", [{ element: "r", k: "a", x: 1, w: null }, { element: "s", k: null, x: null, w: 4 }]],
    ]
  ) assert.deepEqual(parse(xml, parseYaml(await infer(xml, { select })), { onWarning() {} }), records, select);
  await assert.rejects(infer(xml, { select: "r[" }), { name: "UsageError" });
});

test("inferRecipe tells what share of the values it leaves out, and nothing if it is none", async () => {
  const warningsOf = async (xml, options) => {
    const warnings = [];
    await infer(xml, { ...options, warn: (message) => warnings.push(message) });
    return warnings;
  };
  const message = (share) =>
    `this recipe leaves out ${share} of the input's values; \`infer --tables\` leaves out none`;
  const xml = '<d v="1"><r a="1">x</r><r a="2"/></d>';
  assert.deepEqual(await warningsOf(xml), [message("25%")]);
  assert.deepEqual(await warningsOf(xml, { select: "r[2]" }), [message("75%")]);
  assert.deepEqual(await warningsOf(xml, { tables: true }), []);
  assert.deepEqual(await warningsOf('<d xmlns="urn:d" xsi:schemaLocation="d.xsd"><r a="1"/><r/></d>'), []);
});

test("an inferred recipe tells of later values that it would drop, and refuses those it would change", async () => {
  const recipe = parseYaml(await infer('<d><r n="1"/><r n="2"/></d>'));
  const warnings = [];
  parse('<d><r n="3" colour="red"/></d>', recipe, { onWarning: (message) => warnings.push(message) });
  assert.match(warnings.join(), /@colour/);
  assert.throws(() => parse('<d><r n="03"/></d>', recipe), /"03"/);
});

test("inferRecipe keeps keys with the values after them", async () => {
  const flags = (a, b) => `<dict><key>lit</key><${a}/><key>open</key><${b}/></dict>`;
  assert.deepEqual(await recordsOf(`<list>${flags(true, false)}${flags(false, true)}</list>`), [
    { entries: { lit: "", open: "" }, elements: { lit: "true", open: "false" } },
    { entries: { lit: "", open: "" }, elements: { lit: "false", open: "true" } },
  ]);
  assert.deepEqual(await recordsOf("<plist><dict><key>a</key><int>1</int><key>b</key><int>2</int></dict></plist>"), [
    { entries: { a: 1, b: 2 } },
  ]);
  const points = "<line><x>1</x><y>2</y><x>3</x><y>4</y></line>";
  assert.deepEqual((await recordsOf(`<d>${points}${points}</d>`))[0], { x: [1, 3], y: [2, 4] });
});

test("inferRecipe keeps the attributes of an element that is nil", async () => {
  assert.deepEqual(await recordsOf('<d><r><n xsi:nil="true"/><due xsi:nil="true" why="x"/></r><r><n>1</n></r></d>'), [
    { n: null, due: null, due_why: "x" },
    { n: 1, due: null, due_why: null },
  ]);
});

test("inferRecipe types a value that arrives in pieces", async () => {
  const xml = "<d><r><n> 1<!-- -->2<![CDATA[.5]]>&#48; </n><t>1<!-- --> <!-- -->2</t></r><r/></d>";
  const { fields } = parseYaml(await infer(xml));
  assert.deepEqual(fields, { n: { path: "n", type: "decimal" }, t: "t" });
  // The scanner takes 256 KB at a time, so some of these dates are cut in two.
  const long = await infer(`<d>${"<r>2024-06-01T09:00:00.123Z</r>".repeat(40_000)}</d>`);
  assert.equal(parseYaml(long).fields.text.type, "datetime");
});

test("inferRecipe gives each kind of root a table", async () => {
  const { tables } = parseYaml(await infer(['<a><r x="p"/><r/></a>', '<b><r y="q"/><r/></b>']));
  assert.deepEqual(tables, { a: { select: "/a/r", fields: { x: "@x" } }, b: { select: "/b/r", fields: { y: "@y" } } });
});

test("inferRecipe says what it leaves out, and keeps an example on its line", async () => {
  const recipe = await infer('<d v="1"><head>h</head><r><t>a\nselect: b\u2028c</t></r><r/><r/></d>');
  assert.match(recipe, /left out:\n# {3}\/d\/@v\n# {3}\/d\/head\n/);
  assert.ok(recipe.includes('  t: t # 33%, e.g. "a\\nselect: b\\u2028c"\n'), recipe);
});

test("inferRecipe turns to repair for damaged input, unless a mode is given", async () => {
  const xml = "<d><r>a & b</r><r>c</r></d>";
  assert.deepEqual(await recordsOf(xml), [{ text: "a & b" }, { text: "c" }]);
  await assert.rejects(infer(xml, { input: { mode: "strict" } }), { name: "InputError", line: 1 });
});

test("inferRecipe asks for a missing DTD instead of repairing its entities", async () => {
  await assert.rejects(infer('<!DOCTYPE d SYSTEM "d.dtd"><d><r>&own;</r></d>'), /--dtd/);
});

test("inferRecipe stops after its sample and says so", async () => {
  const endless = new ReadableStream({
    start: (controller) => controller.enqueue(bytesOf("<d>")),
    pull: (controller) => controller.enqueue(bytesOf("<r>1</r>".repeat(1000))),
  });
  assert.match(await inferRecipe([endless], { sampleBytes: 1e5, warn() {} }), /^# Inferred from a sample/);
});

test("inferRecipe names the input of an error that has no position, and keeps its code", async () => {
  const breaking = new ReadableStream({
    start: (controller) => controller.enqueue(bytesOf(`<d>${"<r>1</r>".repeat(10_000)}`)),
    pull: (controller) => controller.error(new InputError("the server hung up", { code: "download-failed" })),
  });
  await assert.rejects(inferRecipe([breaking], { sampleBytes: Infinity, warn() {} }), {
    code: "download-failed",
    message: /^<input>: (?!<input>)/,
  });
});

test("inferRecipe takes the rows of a dump's huge tables as records, each with its table's attributes", async () => {
  const row = `<row><v>${"x".repeat(1e5)}</v></row>`;
  const xml = `<dump><table name="a">${row.repeat(25)}</table><table name="b">${row}</table></dump>`;
  const recipe = parseYaml(await infer(xml, { warn: assert.fail }));
  assert.equal(recipe.select, "/dump/table/row");
  const records = parse(xml, recipe, { onWarning: assert.fail });
  assert.deepEqual(records.slice(-2).map(({ table_name }) => table_name), ["a", "b"]);
});
