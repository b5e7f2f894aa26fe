/** The values that a Parquet column can't hold, or can't hold whole. */
import type { Value } from "../../base/value.ts";
import { BIG_INTEGER, ITEMS, KINDS, LIST, rowsWhere, TEXT } from "../../columns/batch.ts";
import { findLongDecimals, findOddTimes } from "../../columns/cast.ts";
import { withHeap } from "../../columns/kernels.ts";
import { checkInt64, isDate, isDatetime, isTooPrecise, precisionWarning } from "../core/cells.ts";
import { type LayoutRules, type Slot, wrongType } from "../core/layout.ts";
import { digitsOf, digitsWith } from "./decimals.ts";

const BIG_INTEGERS = BIG_INTEGER | BIG_INTEGER << ITEMS;
const LIST_OF_TEXT = LIST | TEXT << ITEMS;
const LARGEST_INT64 = String(2n ** 63n - 1n);

/** What to do to a column once a value's whole record has been taken. */
export type Widening = (() => void) | undefined;

export function parquetRules(warnings: Set<string>): LayoutRules<Widening> {
  function check(value: Value, { declared, key }: Slot): void {
    const base = declared?.base;
    if (value === null || base === "json" || base === "float") return;
    if (base !== "datetime" && base !== "date") return checkInt64(value);
    if (!(base === "date" ? isDate : isDatetime)(value)) throw wrongType(declared!, value);
    if (isTooPrecise(value as string)) warnings.add(precisionWarning(key, "Parquet"));
  }

  return {
    cell(value, slot) {
      const items = Array.isArray(value) ? value : [value];
      if (slot.declared?.base === "decimal") {
        const digits = digitsWith(slot, items);
        return () => slot.digits = digits;
      }
      for (const item of items) check(item, slot);
    },
    suspects(column, kinds, slot) {
      const { declared, key } = slot;
      const base = declared?.base;
      if (kinds === 0 || base === "json" || base === "float") return [];
      if (base === "decimal") {
        if (declared!.list && kinds & (LIST - 1)) return rowsWhere(column, (tag) => (tag & KINDS) > 0);
        return withHeap((heap) => findLongDecimals(heap, heap.putColumn(column), declared!, digitsOf(slot)));
      }
      if (base === "datetime" || base === "date") {
        if (declared!.list && kinds & ~LIST_OF_TEXT) return rowsWhere(column, (tag) => (tag & KINDS) > 0);
        const isWarned = warnings.size > 0 && warnings.has(precisionWarning(key, "Parquet"));
        return withHeap((heap) => findOddTimes(heap, heap.putColumn(column), declared!, isWarned));
      }
      if (!(kinds & BIG_INTEGERS)) return [];
      return rowsWhere(column, (tag, from, to) => (tag & BIG_INTEGERS) > 0 && !surelyFits(column.data, from, to));
    },
  };
}

/** Whether a cell is one integer that has fewer digits than the largest of 64 bits, or starts with a lower one. */
function surelyFits(data: Uint8Array, from: number, to: number): boolean {
  const first = data[from] === "-".charCodeAt(0) ? from + 1 : from;
  const digits = to - first;
  return digits < LARGEST_INT64.length || digits === LARGEST_INT64.length && data[first] < LARGEST_INT64.charCodeAt(0);
}
