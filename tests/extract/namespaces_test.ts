import assert from "node:assert/strict";
import { test } from "node:test";
import { read } from "../xml/read.ts";

const namespaces = { p: "http://example.org/p/", q: "http://example.org/q", q2: "http://example.org/q/" };

function found(content, mode = "tolerant") {
  const fields = { p: "p:a", k: "*/@p:k", q: "q:a" };
  const { records, error } = read(`<d><r>${content}</r></d>`, { namespaces, fields, input: { mode } });
  assert.equal(error, undefined);
  return Object.keys(records[0]).filter((key) => records[0][key] !== null);
}

test("an undeclared prefix matches the recipe's prefix of that name", () => {
  assert.deepEqual(found('<p:a p:k="1"/>'), ["p", "k"]);
  assert.deepEqual(found('<q:a q:k="1"/>', "repair"), ["q"]);
  assert.deepEqual(found('<x:a x:k="1"/><a k="1"/>'), []);
  assert.deepEqual(found('<p:a xmlns:p="urn:other"/>'), []);
});

test("a URI matches with https or without its last slash, unless the mode is strict or the recipe knows both", () => {
  for (const uri of ["http://example.org/p", "https://example.org/p/"]) {
    assert.deepEqual(found(`<x:a xmlns:x="${uri}"/>`), ["p"]);
    assert.deepEqual(found(`<x:a xmlns:x="${uri}"/>`, "strict"), []);
  }
  assert.deepEqual(found('<a xmlns="http://example.org/q/"/>'), []);
});
