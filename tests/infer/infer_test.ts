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
      ["float", "1", "2.50", ".5", "1e3"],
      ["bool", "True", "no", "1"],
      ["date", "2024-02-29", "1999-12-31"],
      ["datetime", "2024-02-29", "2020-01-01 10:00:00", "Tue, 3 Jun 2008 11:05:30 -0500"],
      [undefined, "1", "01234"],
      [undefined, "1", "+4712345678"],
      [undefined, "1.5", "00.5"],
      [undefined, "1.5", "0E12"],
      [undefined, "1.5", "1e999"],
      [undefined, "1.5", "90071992547409931"],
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

test("inferRecipe gives each kind of root a table", async () => {
  const { tables } = parseYaml(await infer(['<a><r x="p"/><r/></a>', '<b><r y="q"/><r/></b>']));
  assert.deepEqual(tables, { a: { select: "/a/r", fields: { x: "@x" } }, b: { select: "/b/r", fields: { y: "@y" } } });
});

test("inferRecipe says what it leaves out, and keeps an example on its line", async () => {
  const recipe = await infer('<d v="1"><head/><r><t>a\nselect: b\u2028c</t></r><r/><r/></d>');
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
