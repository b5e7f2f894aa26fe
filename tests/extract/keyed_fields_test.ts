import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../mod.ts";

const one = (content, fields) => parse(`<d><r>${content}</r></d>`, { fields })[0];
const TAGS = { path: "t", key: "@k", value: "@v" };

test("key and value make one object of the matches, with the values' type", () => {
  const tags = '<t k="b" v="1"/><t k="__proto__" v=" 2"/><t k="é&quot;"/>';
  assert.equal(
    JSON.stringify(one(tags, { tags: { ...TAGS, type: "int" } })),
    '{"tags":{"b":1,"__proto__":2,"é\\"":null}}',
  );
  assert.deepEqual(one("", { tags: TAGS }), { tags: {} });
  assert.deepEqual(one("<t><k>a</k>b</t>", { tags: { path: "t", key: "k" } }), { tags: { a: "ab" } });
});

test("a key that repeats or is missing is a record error, and list takes one that repeats", () => {
  const tags = '<t k="a" v="1"/><t k="b" v="2"/><t k="a" v="3"/>';
  assert.throws(() => one(tags, { tags: TAGS }), { code: "invalid-record", message: /"a".*list/s });
  assert.deepEqual(one(tags, { tags: { ...TAGS, list: true } }), { tags: { a: ["1", "3"], b: ["2"] } });
  assert.throws(() => one('<t v="1"/>', { tags: TAGS }), { code: "invalid-record", message: /"@k" matches nothing/ });
});

test("attributes become one object by their names", () => {
  const all = { path: "@*", key: "name()" };
  const xml = '<d v="1"><r xmlns:p="urn:p" b="&quot;" p:a="2"><c n="3"/><c n="4"/></r><r/></d>';
  const fields = { all, outer: { ...all, path: "../@*", type: "int" }, inner: { ...all, path: "c/@*", list: true } };
  assert.deepEqual(parse(xml, { fields, unmapped: "fail" }), [
    { all: { b: '"', "p:a": "2" }, outer: { v: 1 }, inner: { n: ["3", "4"] } },
    { all: {}, outer: { v: 1 }, inner: {} },
  ]);
  assert.deepEqual(parse(xml, { fields: { all: { ...all, spread: true } } }), [{ b: '"', "p:a": "2" }, {}]);
  assert.throws(() => parse(xml, { fields: { all: { ...all, path: "c/@*" } } }), { code: "invalid-record" });
  for (const wrong of [{ key: "." }, { key: "../name()" }, { value: "../@b" }, { fields: { a: "." } }]) {
    assert.throws(
      () => parse(xml, { fields: { all: { ...all, ...wrong } } }),
      /a key needs a path to elements.*name\(\)/s,
    );
  }
});

test("many keys stay apart, in a record and from one record to the next", () => {
  const keys = Array.from({ length: 3000 }, (_, index) => `k${index}`);
  const tags = keys.map((key) => `<t k="${key}" v="${key}"/>`).join("");
  const expected = { tags: Object.fromEntries(keys.map((key) => [key, key])) };
  assert.deepEqual(parse(`<d>${`<r>${tags}</r>`.repeat(2)}</d>`, { fields: { tags: TAGS } }), [expected, expected]);
});

test("a value may be the key's next sibling, as in a property list", () => {
  const all = { path: "key", key: ".", value: "following-sibling::*[1]" };
  const list = "<key>a</key>\n<string>x</string><key>b</key><true/><key>c</key>";
  assert.deepEqual(one(list, { all }), { all: { a: "x", b: "", c: null } });
  const kinds = { ...all, value: `${all.value}/name()` };
  assert.deepEqual(one(list, { kinds }), { kinds: { a: "string", b: "true", c: null } });
});

test("spread puts the entries in the record, where rules see them, and none may meet a field", () => {
  const fields = { kind: "name()", rest: { ...TAGS, spread: true }, last: "t[last()]/@k" };
  const xml = '<d><r><t k="a" v="1"/><t k="b" v="2"/></r></d>';
  assert.equal(
    JSON.stringify(parse(xml, { fields, rules: [{ coerce: { b: "int" } }] })),
    '[{"kind":"r","a":"1","b":2,"last":"b"}]',
  );
  for (const key of ["kind", "last"]) {
    assert.throws(() => one(`<t k="${key}" v="1"/>`, fields), { code: "invalid-record", message: new RegExp(key) });
  }
});

test("xsi:nil is null under any prefix for that namespace, and only there", () => {
  const xml = `<d xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xmlns:o="urn:other">
    <r><v i:nil="true"/></r><r><v i:nil="1"/></r><r><v i:nil="false"/></r><r><v o:nil="true"/></r></d>`;
  assert.deepEqual(parse(xml, { fields: { v: "v" } }).map(({ v }) => v), [null, null, "", ""]);
});

test("a key with a backslash doesn't take the place of later keys", () => {
  const keys = ["C:\\", "C:\\", "C:\\", "C:é", 'C:"', "a\\\\", "a\\\\", "a\\b", "\u{10400}\\\u{10401}"];
  const xml = `<d>${keys.map((key) => `<r><e k="z"/><e k='${key}'>\\</e></r>`).join("")}${" ".repeat(999)}</d>`;
  const records = parse(xml, { fields: { all: { path: "e", key: "@k" } } });
  assert.deepEqual(records.map(({ all }) => Object.entries(all)[1]), keys.map((key) => [key, "\\"]));
});
