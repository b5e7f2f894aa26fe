import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../mod.ts";

function warningsOf(xml, recipe) {
  const warnings = [];
  parse(xml, recipe, { onWarning: (message) => warnings.push(message) });
  return warnings;
}

/** The lines of the warning that list a path and its count. */
const leftOut = (xml, recipe) =>
  warningsOf(xml, { unmapped: "warn", ...recipe }).flatMap((warning) => warning.split("\n  ").slice(1));

test("unmapped counts attributes and text that nothing takes, in records and outside them", () => {
  const xml = `<d made="x" xmlns="urn:d" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="t">
    <head>h</head><r id="1" a="1"><t>own</t><e>x<![CDATA[y]]></e></r><r id="2" a="2"> <e> </e></r></d>`;
  assert.deepEqual(leftOut(xml, { select: "r", fields: { id: "@id", t: "t" } }), [
    "/d/r/@a: 2",
    "/d/@made: 1",
    "/d/head: 1",
    "/d/r/e: 1",
  ]);
});

test("a value is taken by a shape, a whole text, markup, an ancestor's path or a test", () => {
  const xml = '<d v="1"><h>h</h><r k="a"><p>a<b c="1">b</b></p></r></d>';
  const outer = { v: "../@v", h: "../h" };
  assert.deepEqual(leftOut(xml, { select: "r" }), ["/d/@v: 1", "/d/h: 1"]);
  assert.deepEqual(leftOut(xml, { select: "r[@k]", fields: { ...outer, p: "p" } }), ["/d/r/p/b/@c: 1"]);
  assert.deepEqual(leftOut(xml, { select: "r[@k='a']", fields: { ...outer, p: { path: "p", type: "xml" } } }), []);
});

test("a path from one ancestor takes nothing from the others", () => {
  const xml = '<a id="x">text<b id="2"><c/></b></a>';
  const fields = { id: { path: "../@id", type: "int", lenient: true }, b: "../../a" };
  assert.deepEqual(warningsOf(xml, { select: "/a/b/c", unmapped: "warn", fields }), [
    "the recipe left out 2 values\n  /a: 1\n  /a/@id: 1",
  ]);
});

test("unmapped: fail stops at the first such value", () => {
  const recipe = { unmapped: "fail", fields: { id: "@id" } };
  const failure = { code: "unmapped-value", line: 2, message: /\/d\/r\/@a/ };
  assert.throws(() => parse('<d><r id="1"/>\n<r id="2" a="x"/>\n<r b="y"/></d>', recipe), failure);
});

test("one warning counts the values that a lenient field made null", () => {
  const fields = { n: { path: "n", type: "int", lenient: true, list: true } };
  assert.deepEqual(warningsOf("<d><r><n>x</n><n>1</n><n/></r><r><n>y</n></r></d>", { fields }), [
    'field "n": 2 values didn\'t fit its type and became null',
  ]);
});

test("an ancestor's value that no record gets is warned of once", () => {
  const twice = (group) => `<d>${`<g>${group}</g>`.repeat(2)}</d>`;
  const warnings = (group, v) => warningsOf(twice(group), { select: "r", fields: { v } });
  assert.deepEqual(warnings("<t>a</t><r/><t>b</t><r/>", "../t"), []);
  assert.match(warnings("<t>a</t><t>b</t><r/>", "../t").join("\n"), /^[^\n]*gets only the last[^\n]*$/);
  assert.match(warnings("<t>a</t><r/><t>b</t>", { path: "../t", list: true }).join("\n"), /^[^\n]*"\.\.\/t"[^\n]*$/);
});

test("a record of another table between two of an ancestor's values is reason enough for both", () => {
  const tables = { texts: { select: "s", fields: { k: "../k" } }, flags: { select: "t", fields: { n: "@n" } } };
  assert.deepEqual(warningsOf(`<d>${"<k>a</k><t/><k>b</k><t/><k>c</k><s/>".repeat(3)}</d>`, { tables }), []);
  const keys = { select: "k" };
  assert.match(warningsOf("<d><k>a</k><k>b</k><s/><t/></d>", { tables: { ...tables, keys } })[0], /only the last/);
});

test("text that xsi:nil hides counts as left out", () => {
  const xml = '<d xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><r><v xsi:nil="true">x</v></r></d>';
  assert.deepEqual(leftOut(xml, { fields: { v: "v" } }), ["/d/r/v: 1"]);
});
