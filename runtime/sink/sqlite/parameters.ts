/**
 * Turns columns into the parameters of an INSERT. Text and the plain spellings of numbers are taken from the bytes.
 * Any other cell is made into a value for `sqliteCell`, which defines what is stored.
 */
import { Buffer, isAscii } from "node:buffer";
import type { SQLInputValue } from "node:sqlite";
import { ValueError } from "../../base/errors.ts";
import { cellText, cellValue, rowsWhere, type TextColumn } from "../../columns/batch.ts";
import { BIG_INTEGER, BOOLEAN, FRACTION, INTEGER, KINDS, LIST, OBJECT, STRING } from "../../kernels/program.ts";
import type { Slot } from "../core/layout.ts";
import { affinityOf, sqliteCell } from "./values.ts";

const MINUS = 0x2d, DOT = 0x2e, ZERO = 0x30, LOWER_T = 0x74;
/** A double holds this many decimal digits exactly. */
const SAFE_DIGITS = 15;
/** A column whose cells are longer than this on average is bound as bytes. */
const SHORT_CELL_BYTES = 64;
/** Well below the longest string of any runtime. */
const LONGEST_SLICED = 2 ** 26;

/** The number that a sign, up to 15 digits and a point spell, or else NaN. */
function readNumber(data: Uint8Array, from: number, to: number): number {
  const isNegative = data[from] === MINUS;
  if (isNegative) from++;
  if (to - from > SAFE_DIGITS) return NaN;
  let digits = 0, scale = 0;
  for (let at = from; at < to; at++) {
    const digit = data[at] - ZERO;
    if (digit >>> 0 < 10) {
      digits = digits * 10 + digit;
      scale *= 10;
    } else if (data[at] === DOT && scale === 0) scale = 1;
    else return NaN;
  }
  // Both are exact, so the quotient is rounded as a parser would round it.
  if (scale > 0) digits /= scale;
  return isNegative ? -digits : digits;
}

/** Whether a text is an integer of up to 15 digits, spelt as it would read back. */
function isPlainInteger(data: Uint8Array, from: number, to: number): boolean {
  const first = data[from] === MINUS ? from + 1 : from;
  if (first >= to || to - first > SAFE_DIGITS || (data[first] === ZERO && to - from > 1)) return false;
  for (let at = first; at < to; at++) if (data[at] - ZERO >>> 0 > 9) return false;
  return true;
}

/** The kinds of value that a column of this type never refuses. */
function safeKinds(type: string): number {
  if (type === "STRICT BLOB") return 0;
  const affinity = affinityOf(type);
  if (type.startsWith("STRICT ")) return INTEGER | BOOLEAN | (affinity === "real" ? FRACTION : 0);
  return affinity === "text" ? KINDS : KINDS & ~BIG_INTEGER & ~(affinity === "none" ? 0 : STRING);
}

function isRefused(column: TextColumn, row: number, slot: Slot): boolean {
  try {
    sqliteCell(cellValue(column, row), slot);
    return false;
  } catch (error) {
    if (error instanceof ValueError) return true;
    throw error;
  }
}

/** The rows that `sqliteCell` refuses. */
export function sqliteSuspects(column: TextColumn, kinds: number, slot: Slot): number[] {
  // Unlike a float, a decimal may have more digits than a numeric column keeps.
  const mayRound = slot.declared?.base === "decimal" && affinityOf(slot.stored!) !== "text";
  const unsafe = KINDS & ~safeKinds(slot.stored!) | (mayRound ? FRACTION : 0);
  if ((kinds & unsafe) === 0) return [];
  const isTakenAsInteger = (tag: number, from: number, to: number) =>
    tag & STRING && !(unsafe & INTEGER) && isPlainInteger(column.data, from, to);
  return rowsWhere(column, (tag, from, to) => (tag & unsafe) !== 0 && !isTakenAsInteger(tag, from, to))
    .filter((row) => isRefused(column, row, slot));
}

/** A statement's parameters, row after row. */
export interface Parameters {
  values: SQLInputValue[];
  width: number;
}

/** Sets one column's parameters for the rows from `first` up to `end`. */
export type Binder = (parameters: Parameters, first: number, end: number) => void;

/** With `castsBytes`, the statement casts this column's parameters from UTF-8 bytes to text. */
export function binderFor(column: TextColumn, slot: Slot, castsBytes: boolean): Binder {
  if (!castsBytes) return (parameters, first, end) => bindValues(parameters, column, first, end, slot);
  const ascii = shortAscii(column);
  if (ascii !== undefined) return (parameters, first, end) => bindAscii(parameters, column, first, end, slot, ascii);
  return (parameters, first, end) => bindBytes(parameters, column, first, end, slot);
}

/** All of a column's text, if its cells are short and ASCII. Slices of that bind quicker than bytes do. */
function shortAscii({ tags: { length }, offsets, data }: TextColumn): string | undefined {
  const bytes = data.subarray(offsets[0], offsets[length]);
  return bytes.length <= Math.min(SHORT_CELL_BYTES * length, LONGEST_SLICED) && isAscii(bytes)
    ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1")
    : undefined;
}

function bindAscii(into: Parameters, column: TextColumn, first: number, end: number, slot: Slot, text: string): void {
  const { values, width } = into;
  const { tags, offsets } = column;
  const start = offsets[0];
  for (let row = first, at = slot.index; row < end; row++, at += width) {
    values[at] = tags[row] & KINDS ? text.slice(offsets[row] - start, offsets[row + 1] - start) : null;
  }
}

function bindBytes({ values, width }: Parameters, column: TextColumn, first: number, end: number, slot: Slot): void {
  const { tags, offsets, data: { buffer, byteOffset } } = column;
  for (let row = first, at = slot.index; row < end; row++, at += width) {
    const length = offsets[row + 1] - offsets[row];
    // An empty array may be bound as NULL.
    if (length === 0) values[at] = tags[row] & KINDS ? "" : null;
    else values[at] = new Uint8Array(buffer, byteOffset + offsets[row], length);
  }
}

function bindValues({ values, width }: Parameters, column: TextColumn, first: number, end: number, slot: Slot): void {
  const { tags, offsets, data } = column;
  const affinity = affinityOf(slot.stored!);
  // A number is bound as a float, which only a numeric column turns back into an integer.
  const isNumeric = affinity === "number" || affinity === "real";
  for (let row = first, at = slot.index; row < end; row++, at += width) {
    const kind = tags[row] & KINDS, from = offsets[row], to = offsets[row + 1];
    if (kind === 0) {
      values[at] = null;
      continue;
    }
    // JSON stays as it is written, since as a value its decimals would be text.
    if (kind & (LIST | OBJECT)) {
      values[at] = cellText(column, row);
      continue;
    }
    let number = NaN;
    if (isNumeric) {
      if (kind === BOOLEAN) number = data[from] === LOWER_T ? 1 : 0;
      else if (kind !== STRING || isPlainInteger(data, from, to)) number = readNumber(data, from, to);
    }
    values[at] = Number.isNaN(number) ? sqliteCell(cellValue(column, row), slot) : number;
  }
}
