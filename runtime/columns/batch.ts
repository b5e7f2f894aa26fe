/**
 * Records as columns. Each column has the layout of an Arrow string array, with every cell as text, because a column's
 * type is known only once all its values are. A tag beside each cell says what kind of value the text stands for.
 */
import { parseKeepingDigits, toJson } from "../base/json.ts";
import { keysOf, setKey, type Value, type XmlRecord } from "../base/value.ts";
import { BIG_INTEGER, BOOLEAN, FRACTION, INTEGER, KINDS, LIST, OBJECT, STRING } from "../kernels/program.ts";

export interface ColumnBatch {
  length: number;
  /** In no particular order. One may be absent in every row. */
  columns: TextColumn[];
}

export interface TextColumn {
  key: string;
  /** For each row, 0 if the record lacks the key. Otherwise the value's kinds, and above them its place in the record. */
  tags: Uint32Array;
  /** Row `i` has the bytes from `offsets[i]` to `offsets[i + 1]`. The first offset need not be 0. */
  offsets: Uint32Array;
  /** UTF-8: a string as it is, nothing for null, and anything else as JSON. */
  data: Uint8Array;
}

/** The kinds of a list's items lie this many bits further up. */
export const ITEMS = 8;
/** A key's place in its record lies this many bits up in its tag. It counts from 1, and stops at 65,535. */
export const PLACE = 16;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function kindsOf(value: Value): number {
  if (!Array.isArray(value)) return kindOfItem(value);
  let kinds = LIST;
  for (const item of value) kinds |= kindOfItem(item) << ITEMS;
  return kinds;
}

function kindOfItem(value: Value): number {
  if (typeof value === "string") return STRING;
  if (typeof value === "number") return Number.isSafeInteger(value) ? INTEGER : FRACTION;
  if (typeof value === "boolean") return BOOLEAN;
  if (typeof value === "bigint") return BIG_INTEGER;
  return value === null || value === undefined ? 0 : OBJECT;
}

/** The kinds of all these cells together. */
export function kindsIn(tags: Uint32Array): number {
  let all = 0;
  for (let row = 0; row < tags.length; row++) all |= tags[row];
  return all & KINDS;
}

/** The rows whose cells pass a test, given a cell's tag and its bounds in the column's data. */
export function rowsWhere(
  { tags, offsets }: Pick<TextColumn, "tags" | "offsets">,
  test: (tag: number, from: number, to: number) => boolean,
): number[] {
  const rows: number[] = [];
  for (let row = 0; row < tags.length; row++) if (test(tags[row], offsets[row], offsets[row + 1])) rows.push(row);
  return rows;
}

/** Some rows, by their rising indexes. They share the batch's memory if they are consecutive. */
export function pickRows(batch: ColumnBatch, rows: number[]): ColumnBatch {
  const { length } = rows;
  if (rows[length - 1] - rows[0] === length - 1) return sliceRows(batch, rows[0], rows[0] + length);
  const columns = batch.columns.map((column): TextColumn => {
    const [tags, offsets] = [new Uint32Array(length), new Uint32Array(length + 1)];
    rows.forEach((row, index) => {
      tags[index] = column.tags[row];
      offsets[index + 1] = offsets[index] + column.offsets[row + 1] - column.offsets[row];
    });
    const data = new Uint8Array(offsets[length]);
    for (let first = 0, end = 1; first < length; first = end++) {
      while (rows[end] === rows[end - 1] + 1) end++;
      data.set(column.data.subarray(column.offsets[rows[first]], column.offsets[rows[end - 1] + 1]), offsets[first]);
    }
    return { key: column.key, tags, offsets, data };
  });
  return { length, columns };
}

/** The batch with one more key at the start of each record, always with the same text. */
export function withFirstColumn({ length, columns }: ColumnBatch, key: string, text: string): ColumnBatch {
  const bytes = new TextEncoder().encode(text);
  const data = new Uint8Array(length * bytes.length);
  const offsets = new Uint32Array(length + 1);
  for (let row = 0; row < length; row++) {
    data.set(bytes, offsets[row]);
    offsets[row + 1] = offsets[row] + bytes.length;
  }
  const first = { key, tags: new Uint32Array(length).fill(STRING | 1 << PLACE), offsets, data };
  const moved = columns.filter((column) => column.key !== key).map((column) => (
    { ...column, tags: column.tags.map((tag) => tag === 0 || tag >>> PLACE === 0xffff ? tag : tag + (1 << PLACE)) }
  ));
  return { length, columns: [first, ...moved] };
}

/** The rows from `first` up to `end`. It shares the batch's memory. */
export function sliceRows({ columns }: ColumnBatch, first: number, end: number): ColumnBatch {
  return {
    length: end - first,
    columns: columns.map(({ key, tags, offsets, data }) => (
      { key, tags: tags.subarray(first, end), offsets: offsets.subarray(first, end + 1), data }
    )),
  };
}

/** The bytes that a copy of it takes, with each buffer padded to a multiple of four. */
export function sizeOfColumns({ length, columns }: ColumnBatch): number {
  return columns.reduce((size, { offsets }) => size + 8 * length + 8 + offsets[length] - offsets[0], 0);
}

/** Copies a batch into a buffer from an offset on, where it takes at most `sizeOfColumns` bytes. */
export function copyColumns({ length, columns }: ColumnBatch, buffer: ArrayBuffer, at: number): ColumnBatch {
  const copies = columns.map(({ key, tags, offsets, data }): TextColumn => {
    const [from, to] = [offsets[0], offsets[length]];
    const words = new Uint32Array(buffer, Math.ceil(at / 4) * 4, 2 * length + 1);
    const bytes = new Uint8Array(buffer, words.byteOffset + words.byteLength, to - from);
    words.set(tags);
    words.set(offsets, length);
    if (from > 0) { for (let row = length; row < words.length; row++) words[row] -= from; }
    bytes.set(data.subarray(from, to));
    at = bytes.byteOffset + bytes.length;
    return { key, tags: words.subarray(0, length), offsets: words.subarray(length), data: bytes };
  });
  return { length, columns: copies };
}

export function cellText({ offsets, data }: TextColumn, row: number): string {
  return decoder.decode(data.subarray(offsets[row], offsets[row + 1]));
}

/** The value of a cell that is not absent. A decimal is its text, unless a number has the same digits. */
export function cellValue(column: TextColumn, row: number): Value {
  const { tags } = column;
  if ((tags[row] & KINDS) === 0) return null;
  const text = cellText(column, row);
  return tags[row] & STRING ? text : parseKeepingDigits(text) as Value;
}

export function recordAt({ columns }: ColumnBatch, row: number): XmlRecord {
  const record: XmlRecord = {};
  const present = columns.filter(({ tags }) => tags[row] > 0).sort((a, b) => a.tags[row] - b.tags[row]);
  for (const column of present) setKey(record, column.key, cellValue(column, row));
  return record;
}

/** The plain way to make a batch. */
export function columnBatchOf(records: XmlRecord[]): ColumnBatch {
  const encoder = new TextEncoder();
  const places = records.map((record) => new Map(keysOf(record).map((key, index) => [key, index + 1])));
  const columns = [...new Set(places.flatMap((keys) => [...keys.keys()]))].map((key): TextColumn => {
    const [tags, offsets] = [new Uint32Array(records.length), new Uint32Array(records.length + 1)];
    const cells = records.map((record, row) => {
      const place = places[row].get(key);
      const value = place ? record[key] : null;
      const bytes = encoder.encode(value === null ? "" : typeof value === "string" ? value : toJson(value));
      tags[row] = place ? kindsOf(value) | Math.min(place, 0xffff) << PLACE : 0;
      offsets[row + 1] = offsets[row] + bytes.length;
      return bytes;
    });
    const data = new Uint8Array(offsets[records.length]);
    cells.forEach((bytes, row) => data.set(bytes, offsets[row]));
    return { key, tags, offsets, data };
  });
  return { length: records.length, columns };
}
