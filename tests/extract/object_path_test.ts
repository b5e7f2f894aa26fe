import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parse } from "../../mod.ts";
import { toJson } from "../../runtime/base/json.ts";
import { LineEncoder } from "../../runtime/extract/line_encoder.ts";

const textOf = (...parts) =>
  fc.array(fc.tuple(fc.constantFrom(...parts), fc.constantFrom(1, 1, 1, 3000, 70_000)), { maxLength: 4 })
    .map((runs) => runs.map(([part, count]) => part.repeat(count)).join(""));

test("LineEncoder writes what toJson does, for long strings too", () => {
  const value = fc.oneof(
    textOf("x", "é", "€", "😀", '"', "\\", "\n", "\0", "\ud83d"),
    fc.constantFrom(null, undefined, 2n ** 60n, 1e21, [{ a: 1 }]),
  );
  const records = fc.array(fc.dictionary(fc.constantFrom("a", "1", "__proto__", 'q"'), value), { maxLength: 3 });
  const lines = new LineEncoder();
  fc.assert(
    fc.property(records, (list) => {
      for (const record of list) lines.add(record);
      assert.ok(new TextDecoder().decode(lines.finish()) === list.map((record) => `${toJson(record)}\n`).join(""));
      lines.clear();
    }),
    { seed: 1, numRuns: 150 },
  );
});

test("LineEncoder keeps no part of a record that JSON can't hold", () => {
  const lines = new LineEncoder();
  lines.add({ a: 1 });
  assert.throws(() => lines.add({ long: "x".repeat(5000), b: NaN }), /NaN/);
  assert.equal(new TextDecoder().decode(lines.finish()), '{"a":1}\n');
});

test("objects have their text exactly, with few characters beyond ASCII or many", () => {
  fc.assert(
    fc.property(fc.array(textOf("x", "x", "é", "\u07ff\u0800", "\ufeff", "😀", "\u{10ffff}", "\\u")), (texts) => {
      const records = parse(`<d>${texts.map((text) => `<r a="${text}"/>`).join("")}</d>`, {}, { onWarning() {} });
      assert.ok(records.length === texts.length && records.every((record, index) => record["@a"] === texts[index]));
    }),
    { seed: 1, numRuns: 60 },
  );
});
