import assert from "node:assert/strict";
import { test } from "node:test";
import { cellValue, columnBatchOf } from "../../../runtime/columns/batch.ts";
import { Layout } from "../../../runtime/sink/core/layout.ts";
import { columnarRules } from "../../../runtime/sink/columnar/checks.ts";
import { cutAtRandom, valuesOf } from "../../columns/values.ts";
import { columnsOf } from "../support.ts";

const TYPES = {
  a: "int",
  b: "float",
  c: "datetime",
  d: "date[]",
  e: "json",
  f: "string[]",
};

function newLayout() {
  const layout = new Layout(columnarRules("Parquet", false, new Set()));
  layout.declare(columnsOf(TYPES, false));
  return layout;
}

test("a layout takes of a batch what it would take record by record, and ends up the same", () => {
  for (let seed = 1; seed <= 40; seed++) {
    const values = valuesOf(seed);
    const { random, some } = values;
    const entry = () => {
      const key = "abcdefghijklmn"[random(1 + random(14))];
      const [base, list] = (TYPES[key] ?? "int").split("[");
      if (random(12) === 0) {
        return [key, random(4) === 0 ? [2n ** 63n, [-(2n ** 64n)]][random(2)] : values.json()];
      }
      return [key, list ? some(2, values[base]) : values[base]()];
    };
    const records = Array.from({ length: 80 }, () => Object.fromEntries(some(4, entry)));
    const [plain, batched] = [newLayout(), newLayout()];
    for (const batch of cutAtRandom(records, random, 40)) {
      const [expected, refusals] = [[], []];
      const kept = batch.filter((record, row) => {
        try {
          return plain.row(record);
        } catch (error) {
          expected.push([row, error.reason]);
          return false;
        }
      });
      const rows = batched.take(columnBatchOf(batch), {
        refuse: (row, why) => refusals.push([row, why.reason]),
      });
      assert.deepEqual(refusals, expected);
      assert.deepEqual(batched.slots, plain.slots);
      assert.equal(rows.length, kept.length);
      assert.deepEqual(
        kept.map((_, row) => rows.columns.map((column) => column?.tags[row] ? cellValue(column, row) : undefined)),
        kept.map((record) => plain.slots.map(({ key }) => record[key])),
      );
    }
  }
});
