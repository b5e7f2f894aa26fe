import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { toJson, toXml } from "../../compat/xml2json/mod.ts";
import { inFolder } from "./scratch.ts";

test("toJson reads strings, UTF-8 and marked UTF-16", () => {
  for (
    const xml of [
      "<a>é</a>",
      Buffer.from("<a>é</a>"),
      Buffer.from("\ufeff<a>é</a>", "utf16le"),
    ]
  ) {
    assert.deepEqual(toJson(xml, { object: true }), { a: "é" });
  }
  assert.throws(() => toJson(5), TypeError);
});

test("toJson throws on cut-off or empty XML, and tells where", () => {
  for (const xml of ["", "<a>", "<a><b"]) {
    assert.throws(() => toJson(xml), /There are errors in your xml file: /);
  }
  assert.throws(() => toJson("<a>\n</b>"), { line: 2 });
});

test("toJson applies the internal DTD", () => {
  const xml = '<!DOCTYPE a [<!ATTLIST a k CDATA "d"><!ENTITY e "<b>1</b>">]><a>&e;</a>';
  assert.equal(toJson(xml), '{"a":{"k":"d","b":"1"}}');
});

test("toJson takes the names of Object's members as ordinary keys", () => {
  const json = toJson('<a __proto__="2"><constructor>1</constructor></a>', {
    coerce: {},
  });
  assert.equal(json, '{"a":{"__proto__":2,"constructor":1}}');
});

test("toJson keeps text whose key an attribute has", () => {
  assert.equal(
    toJson('<a v="1">2</a>', { alternateTextNode: "v" }),
    '{"a":{"v":["1","2"]}}',
  );
});

test("toJson refuses unknown and mistyped options", () => {
  for (
    const options of [
      { objects: true },
      { trim: "yes" },
      { arrayNotation: "a" },
      { alternateTextNode: "" },
      "x",
    ]
  ) {
    assert.throws(() => toJson("<a/>", options), { name: "ValidationError" });
  }
});

test("toXml writes scalars in lists and at the top as elements", () => {
  assert.equal(
    toXml({ k: "v", a: { n: [1, { x: 2 }, "<"] } }, { sanitize: true }),
    '<k>v</k><a><n>1</n><n x="2"></n><n>&lt;</n></a>',
  );
});

test("toXml writes an attribute that follows the text", () => {
  assert.equal(toXml(Buffer.from('{"a":{"$t":"x","k":1}}')), '<a k="1">x</a>');
});

test("toXml throws on bad JSON", () =>
  assert.throws(() => toXml("{"), {
    message: "The JSON structure is invalid",
  }));

test(
  "xml2json converts standard input, and warns of text it leaves out",
  inFolder({}, async ({ run }) => {
    const { out, err } = await run("xml2json", "<a>x<b>1</b></a>");
    assert.equal(out, '{"a":{"b":"1"}}\n');
    assert.match(err, /<a> has text/);
    assert.equal((await run("xml2json --version")).out, "0.12.0\n");
    const bad = await run("xml2json", "<a></b>");
    assert.deepEqual([bad.code, bad.out], [1, ""]);
    assert.match(bad.err, /:1:4: found <\/b>/);
  }),
);

test("toJson words each fault as expat does, whatever the document's own text says", () => {
  const cases = [
    ["<a></b>", "mismatched tag"],
    ["<a>&e;</a>", "undefined entity"],
    ["<a>&nbsp;</a>", "undefined entity"],
    ['<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>', "recursive entity reference"],
    ['<a k="1" k="second root"/>', "duplicate attribute"],
    ['<a><b/><b k="1" k="after the root"/></a>', "duplicate attribute"],
    ["<a>&#1;</a>", "reference to invalid character number"],
    ["<a>&#x110000;</a>", "reference to invalid character number"],
    [' <?xml version="1.0"?><a/>', "XML or text declaration not at start of entity"],
    ["<?xml what?><a/>", "XML declaration not well-formed"],
    ["<a><b", "unclosed token"],
    ["<a>", "no element found"],
    ["", "no element found"],
    ["<a/><a/>", "junk after document element"],
    ["<a><!DOCTYPE a></a>", "not well-formed (invalid token)"],
  ];
  for (const [xml, reason] of cases) {
    assert.throws(() => toJson(xml), { message: `There are errors in your xml file: ${reason}` }, xml);
  }
});
