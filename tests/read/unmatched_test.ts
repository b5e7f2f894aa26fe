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
