/**
 * Turns text columns into typed arrays in Arrow's layout. The arrays lie in a heap, and are given by their addresses.
 */
import { STRING } from "../kernels/program.ts";
import { kindsIn } from "./batch.ts";
import type { Heap, HeapColumn } from "./kernels.ts";
import type { ColumnType, DecimalDigits } from "./types.ts";

export interface ArrowArray {
  length: number;
  nulls: number;
  /** A bit for each row, set unless it is null. */
  validity: number;
}

export interface ScalarArray extends ArrowArray {
  /** For text, the bytes that `offsets` point into. Otherwise `VALUE_BITS` for each row. */
  values: number;
  /** For text, `length + 1` words. Otherwise 0. */
  offsets: number;
}

/** Arrow's int64, float64, decimal128, bool, timestamp in microseconds and date32. Text has no fixed size. */
export const VALUE_BITS: Record<ColumnType["base"], number> = {
  int: 64,
  float: 64,
  decimal: 128,
  bool: 1,
  datetime: 64,
  date: 32,
  string: 0,
  json: 0,
};

const CASTS = {
  int: "castIntegers",
  float: "castDoubles",
  decimal: "castDecimals",
  bool: "castBooleans",
  datetime: "castTimestamps",
  date: "castDates",
} as const;

export function castValidity(heap: Heap, { tags, length }: HeapColumn): ArrowArray {
  const validity = heap.allocate(Math.ceil(length / 8));
  return { length, validity, nulls: heap.kernels.castValidity(tags, length, validity) };
}

/** Makes the array of a leaf. Every cell must fit the type, except that `string` takes any cell's text. */
export function cast(heap: Heap, column: HeapColumn, { base, scale = 0 }: ColumnType): ScalarArray {
  const array = castValidity(heap, column);
  const { offsets, data, length } = base === "json" ? quoteStrings(heap, column) : column;
  if (base === "string" || base === "json") return { ...array, offsets, values: data };
  const values = heap.allocate(Math.ceil(length * VALUE_BITS[base] / 8));
  heap.kernels[CASTS[base]](offsets, data, length, values, scale);
  return { ...array, offsets: 0, values };
}

function quoteStrings(heap: Heap, column: HeapColumn): HeapColumn {
  const { tags, length } = column;
  if (!(kindsIn(heap.words(tags, length)) & STRING)) return column;
  const [offsets, data] = [heap.allocate(4 * length + 4), heap.allocate(6 * column.size + 2 * length)];
  const size = heap.kernels.quoteStrings(tags, column.offsets, column.data, length, offsets, data) >>> 0;
  return { length, tags, offsets, data, size };
}

/**
 * The rows that `cast` can't take whole as this type, which includes digits below a microsecond unless `mayBeFiner`.
 */
export function findOddTimes(heap: Heap, column: HeapColumn, type: "date" | "datetime", mayBeFiner: boolean): number[] {
  return findRows(heap, column, "findOddTimes", [type === "date", mayBeFiner]);
}

/** The same for the rows that aren't plain decimals of at most these digits. */
export function findLongDecimals(heap: Heap, column: HeapColumn, digits: DecimalDigits): number[] {
  return findRows(heap, column, "findLongDecimals", [digits.whole, digits.places, digits.writtenPlaces]);
}

function findRows(
  heap: Heap,
  { tags, offsets, data, length }: HeapColumn,
  kernel: "findOddTimes" | "findLongDecimals",
  settings: (number | boolean)[],
): number[] {
  const found = heap.allocate(4 * length);
  return [...heap.words(found, heap.kernels[kernel](tags, offsets, data, length, ...settings, found))];
}
