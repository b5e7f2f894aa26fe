import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { EventReader } from "../../runtime/xml/events.ts";

test("EventReader gives the same strings however long, mixed and cut they are", () => {
  const text = fc.tuple(
    fc.constantFrom("a", "bc", "é", "xy😀", "\ufeff"),
    fc.constantFrom(1, 3, 700, 2049, 40_000),
  )
    .map(([piece, times]) => piece.repeat(times));
  const property = fc.property(
    fc.array(text, { maxLength: 40 }),
    fc.integer({ min: 500, max: 400_000 }),
    (texts, size) => {
      const xml = `<r>${texts.map((text) => `<e k="${text}">${text}</e>`).join("")}</r>`;
      const bytes = new TextEncoder().encode(xml);
      const inChunks = (reader) => {
        for (let at = 0; at < bytes.length; at += size) {
          reader.push(bytes.subarray(at, at + size));
        }
      };
      for (const feed of [inChunks, (reader) => reader.pushText(xml)]) {
        const heard = [];
        const reader = new EventReader({
          open: (_name, pairs) => heard.push(...pairs),
          text: (text) => heard.push(text),
          close() {},
        });
        feed(reader);
        reader.end();
        assert.deepEqual(heard, texts.flatMap((text) => ["k", text, text]));
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});
