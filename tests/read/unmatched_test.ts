import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../mod.ts";

test("many tables that match nothing share one warning", () => {
  const warnings = [];
  const tables = Object.fromEntries([..."abcdefgh"].map((name) => [name, { select: name }]));
  for (const xml of ["<x><a/></x>", "<x/>"]) parse(xml, { tables }, { onWarning: (text) => warnings.push(text) });
  assert.deepEqual(warnings, [
    "the select of 7 tables matches nothing: b, c, d, e, f and 2 more",
    '<input>: in all 8 tables, as in the first, select "a" matches nothing; the input has /x',
  ]);
});

test("a table that matches nothing is no news where the recipe is known to leave nothing out", () => {
  const warningsOf = (xml) => {
    const warnings = [];
    const recipe = { unmapped: "warn", tables: { a: { select: "a" }, b: { select: "b" } } };
    parse(xml, recipe, { onWarning: (text) => warnings.push(text) });
    return warnings;
  };
  assert.deepEqual(warningsOf("<x><a>1</a></x>"), []);
  assert.match(warningsOf("<x><a>1</a><B>2</B></x>")[0], /^table b: select "b" matches nothing/);
});
