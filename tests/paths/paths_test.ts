import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../mod.ts";

const XML = `<d xmlns:p="urn:k"><a n="1"/><g><a n="2" k="x"/><b n="3"/><a n="4" k='"y'><a n="5"/></a></g>
  <p:a n="6"/><a xmlns="urn:k" n="7"/><p:a xmlns:p="urn:z" n="8"/></d>`;

test("select takes the outermost matches of every form of path", () => {
  for (
    const [select, expected] of Object.entries({
      "/d/a": "17",
      "a": "1247",
      "g/a": "24",
      "/d/*/b": "3",
      "a | b | g/a": "12347",
      "a[@k]": "24",
      [`a[@k='"y']`]: "4",
      "g/*[not(@k)]": "3",
      "g/a[not(@k='x')]": "4",
      "a[2]": "47",
      "g/*[@k][2]": "4",
      "g/*[2][@k]": "",
      "/d//a//a": "5",
      "p:a": "68",
      "p:*": "68",
      "/d/*:a": "1678",
      "k:a": "67",
    })
  ) {
    const records = parse(XML, {
      select,
      namespaces: { k: "urn:k" },
      fields: { n: "@n" },
    }, { onWarning() {} });
    assert.equal(records.map(({ n }) => n).join(""), expected, select);
  }
});

test("fields find their matches in document order, each once", () => {
  for (
    const [path, expected] of Object.entries({
      ".//a/@n": "12457",
      "g//@n": "2345",
      "g/b/@n|g/a/@n|g/*/@n": "234",
      ".//*//a/@n": "245",
      ".//a[1]/@n": "125",
      "g/a[2]/@*": '4"y',
      "g/*/name()": "aba",
      "./k:a/@n": "67",
    })
  ) {
    const [{ all }] = parse(XML, {
      select: "/d",
      namespaces: { k: "urn:k" },
      fields: { all: { path, list: true } },
    });
    assert.equal(all.join(""), expected, path);
  }
});

test("paths that don't stream are refused with what to use instead", () => {
  for (
    const [select, hint] of Object.entries({
      "a[last()]": /filter rule/,
      "a/text()": /whole text/,
      "a[b='1']": /filter rule/,
      "a[@k>1]": /filter rule/,
      "a[@k and @j]": /\[@a\]\[@b\]/,
      "child::a": /a\/b for children/,
      "a/@k": /select must lead down to elements/,
      "a/../b": /may only begin a path/,
      "a//": /expected a name, found its end/,
    })
  ) {
    assert.throws(
      () => parse("<d/>", { select }),
      (error) => error.name === "UsageError" && hint.test(error.message),
      select,
    );
  }
  assert.throws(
    () => parse("<d/>", { fields: { all: ".." } }),
    /has not ended when the record does/,
  );
});

test("a field may not match anywhere at all, where it would take an earlier record's value", () => {
  assert.throws(() => parse("<d/>", { fields: { name: "//name" } }), /write \.\/\/name for one inside the record/);
});

test("a select that matches nothing warns with the paths there are", () => {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  parse("<feed><id/><entry/><entry><t/></entry></feed>", { select: "item" }, {
    onWarning,
  });
  parse(
    "<d><a/></d>",
    { tables: { as: { select: "a" }, bs: { select: "b" } } },
    { onWarning },
  );
  assert.deepEqual(warnings, [
    '<input>: select "item" matches nothing; the input has /feed, /feed/entry, /feed/id, /feed/entry/t',
    'table bs: select "b" matches nothing; the input has /d, /d/a',
  ]);
});
