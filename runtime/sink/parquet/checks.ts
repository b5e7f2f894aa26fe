/** The values that a Parquet column can't hold, or can't hold whole. */
import type { Value } from "../../base/value.ts";
import { BIG_INTEGER, ITEMS, KINDS, LIST, rowsWhere, TEXT } from "../../columns/batch.ts";
import { findOddTimes } from "../../columns/cast.ts";
import { withHeap } from "../../columns/kernels.ts";
import { checkInt64, isDate, isDatetime, isTooPrecise, precisionWarning } from "../core/cells.ts";
import { type LayoutRules, type Slot, wrongType } from "../core/layout.ts";

const BIG_INTEGERS = BIG_INTEGER | BIG_INTEGER << ITEMS;
const LIST_OF_TEXT = LIST | TEXT << ITEMS;
const LARGEST_INT64 = String(2n ** 63n - 1n);

export function parquetRules(warnings: Set<string>): LayoutRules<void> {
  function check(value: Value, { declared, key }: Slot): void {
    const base = declared?.base;
    if (value === null || base === "json" || base === "float") return;
    if (base !== "datetime" && base !== "date") return checkInt64(value);
    if (!(base === "date" ? isDate : isDatetime)(value)) throw wrongType(declared!, value);
    if (isTooPrecise(value as string)) warnings.add(precisionWarning(key, "Parquet"));
  }

  return {
    cell(value, slot) {
      for (const item of Array.isArray(value) ? value : [value]) check(item, slot);
    },
    suspects(column, kinds, { declared, key }) {
      const base = declared?.base;
      if (kinds === 0 || base === "json" || base === "float") return [];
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
