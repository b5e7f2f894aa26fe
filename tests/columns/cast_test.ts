import assert from "node:assert/strict";
import { test } from "node:test";
import { toJson } from "../../runtime/base/json.ts";
import { columnBatchOf } from "../../runtime/columns/batch.ts";
import { cast, castValidity, findOddTimes } from "../../runtime/columns/cast.ts";
import { withHeap } from "../../runtime/columns/kernels.ts";
import { split } from "../../runtime/columns/split.ts";
import { isDate, isDatetime, isTooPrecise } from "../../runtime/sink/core/cells.ts";
import { valuesOf } from "./values.ts";

const PLAIN_CASTS = {
  int: BigInt,
  float: Number,
  bool: Boolean,
  string: String,
  json: toJson,
  date: (date) => Date.parse(date) / 86_400_000,
  datetime: (time) =>
    BigInt(Date.parse(`${time.slice(0, 19)}Z`)) * 1000n +
    BigInt(time.slice(20, -1).slice(0, 6).padEnd(6, "0")),
};

const put = (heap, values) => heap.putColumn(columnBatchOf(values.map((v) => ({ v }))).columns[0]);

/** Reads an array as Arrow's specification describes it. */
function readArrow(heap, column, type) {
  const { base, list } = type;
  const items = list && split(heap, column, type);
  let inner;
  if (items) items.eachChild((child) => inner = readArrow(heap, child, { base }));
  const { length, nulls, validity, offsets = items.offsets, values } = (list ? castValidity : cast)(heap, column, type);
  const view = new DataView(heap.bytes(0, 0).buffer);
  const bit = (bits, row) => (view.getUint8(bits + (row >> 3)) >> (row & 7) & 1) === 1;
  const rows = Array.from({ length }, (_, row) => {
    if (!bit(validity, row)) return null;
    const [from, to] = offsets ? heap.words(offsets + 4 * row, 2) : [];
    if (inner) return inner.slice(from, to);
    if (offsets) {
      return new TextDecoder().decode(heap.span(values + from, values + to));
    }
    if (base === "bool") return bit(values, row);
    if (base === "date") return view.getInt32(values + 4 * row, true);
    return base === "float" ? view.getFloat64(values + 8 * row, true) : view.getBigInt64(values + 8 * row, true);
  });
  assert.equal(nulls, rows.filter((row) => row === null).length);
  return rows;
}

for (const [base, plain] of Object.entries(PLAIN_CASTS)) {
  for (const list of [false, true]) {
    test(`cast gives ${base}${list ? " lists" : ""} the values that JavaScript does`, () => {
      const { random, some, [base]: next } = valuesOf(1);
      const orNull = (make) => () => random(6) === 0 ? null : make();
      const values = Array.from({ length: 5000 }, orNull(list ? () => some(4, orNull(next)) : next));
      const expected = (value) => value === null ? null : plain(value);
      assert.deepEqual(
        withHeap((heap) => readArrow(heap, put(heap, values), { base, list })),
        values.map((value) => list && value ? value.map(expected) : expected(value)),
      );
    });
  }
}

for (const base of ["date", "datetime"]) {
  test(`findOddTimes finds each ${base} that is misspelt or too precise`, () => {
    const { random, [base]: next } = valuesOf(2);
    const values = Array.from({ length: 5000 }, () => {
      const [text, at] = [next(), random(32)];
      return text.slice(0, at) + ["", "7", "-", ":", ".", "Z", "x"][random(7)] +
        text.slice(at + random(3));
    });
    for (const mayBeFiner of [false, true]) {
      const fits = (text) => base === "date" ? isDate(text) : isDatetime(text) && (mayBeFiner || !isTooPrecise(text));
      const expected = values.flatMap((text, row) => fits(text) ? [] : row);
      assert.deepEqual(withHeap((heap) => findOddTimes(heap, put(heap, values), base, mayBeFiner)), expected);
    }
  });
}

test("a heap refuses to grow beyond what Wasm can address, and works afterwards", () => {
  assert.throws(() => withHeap((heap) => heap.allocate(2 ** 32)), { code: "sink-failed", message: /too large/ });
  assert.equal(withHeap((heap) => heap.bytes(heap.put(Uint8Array.of(7)), 1)[0]), 7);
});
