// Writes rows of CSV from text columns.
import {
  APOSTROPHE,
  AT_SIGN,
  CR,
  DOT,
  EQUALS,
  LF,
  LOWER_E,
  MINUS,
  PLUS,
  QUOTE,
  TAB,
  ZERO,
} from "../../kernels/assembly/ascii";
import { FRACTION, LIST, OBJECT, STRING } from "../../kernels/program";
import { copyBytes, digitAt, wordAt } from "./memory";

const CRLF: u16 = 0x0a0d;

let formulas = 0;

/** How many cells the last `writeCsv` has kept from running as a formula. */
export function guardedFormulas(): i32 {
  return formulas;
}

/** `columns` has the addresses of each column's tags, offsets and data, or 0 for one that is absent. Gives the end. */
export function writeCsv(columns: usize, width: usize, rows: usize, separator: u8, guards: bool, top: usize): usize {
  const separators = i8x16.splat(separator as i8);
  const lastColumn = columns + width * 12;
  formulas = 0;
  for (let row: usize = 0; row < rows; row++) {
    for (let column = columns; column < lastColumn; column += 12) {
      const tags = wordAt(column, 0);
      const tag: usize = tags ? wordAt(tags, row) : 0;
      if (tag) {
        const start = wordAt(wordAt(column, 1), row);
        const length = wordAt(wordAt(column, 1), row + 1) - start;
        const from = wordAt(column, 2) + start;
        if (tag & (STRING | OBJECT | LIST)) top = writeText(top, from, length, separators, guards);
        else if (tag & FRACTION) top = writeFraction(top, from, from + length);
        else top = copyBytes(top, from, length);
      }
      store<u8>(top++, separator);
    }
    top -= usize(width > 0);
    store<u16>(top, CRLF);
    top += 2;
  }
  return top;
}

/** Copies the text as it is, and starts again with quotes if it turns out to need them. */
// @inline
function writeText(top: usize, from: usize, length: usize, separators: v128, guards: bool): usize {
  if (!length) return writeQuoted(top, from, from, false);
  const first = load<u8>(from);
  const isGuarded = guards && (first == EQUALS || first == AT_SIGN || first == TAB || first == CR ||
    (first == PLUS || first == MINUS) && !isUnsignedNumber(from + 1, from + length));
  store<u8>(top, APOSTROPHE);
  formulas += i32(isGuarded);
  const start = top + usize(isGuarded);
  for (let at: usize = 0; at < length; at += 16) {
    const bytes = v128.load(from + at);
    v128.store(start + at, bytes);
    const marks = v128.or(i8x16.eq(bytes, separators), i8x16.eq(bytes, i8x16.splat(QUOTE as i8)));
    const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(LF as i8)), i8x16.eq(bytes, i8x16.splat(CR as i8)));
    const hits = i8x16.bitmask(v128.or(marks, breaks));
    if (hits && at + ctz(hits) < length) return writeQuoted(top, from, from + length, isGuarded);
  }
  return start + length;
}

function writeQuoted(top: usize, at: usize, to: usize, isGuarded: bool): usize {
  store<u8>(top++, QUOTE);
  if (isGuarded) store<u8>(top++, APOSTROPHE);
  while (at < to) {
    const bytes = v128.load(at);
    v128.store(top, bytes);
    const quotes = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(QUOTE as i8)));
    let taken: usize = 16;
    if (quotes && at + ctz(quotes) < to) {
      taken = ctz(quotes) + 1;
      store<u8>(top++ + taken, QUOTE);
    }
    at += taken;
    top += taken;
  }
  top -= at - to;
  store<u8>(top, QUOTE);
  return top + 1;
}

function skipDigits(at: usize, to: usize): usize {
  while (at < to && digitAt(at) <= 9) at++;
  return at;
}

function isUnsignedNumber(from: usize, to: usize): bool {
  let at = skipDigits(from, to);
  const hasDot = at < to && load<u8>(at) == DOT;
  if (hasDot) at = skipDigits(at + 1, to);
  if (at - from == usize(hasDot)) return false;
  if (at == to) return true;
  if ((load<u8>(at++) | 0x20) != LOWER_E) return false;
  if (at < to && (load<u8>(at) == PLUS || load<u8>(at) == MINUS)) at++;
  return at < to && skipDigits(at, to) == to;
}

/** xmladle's JSON gives every double beyond 2^53 an exponent. CSV, like JavaScript, writes one only from 1e21 on. */
function writeFraction(top: usize, at: usize, to: usize): usize {
  const exponent = to - at > 4 && load<u8>(to - 3) == PLUS ? digitAt(to - 2) * 10 + digitAt(to - 1) : 21;
  if (exponent > 20) return copyBytes(top, at, to - at);
  const end = top + exponent + 1 + usize(load<u8>(at) == MINUS);
  for (; at < to - 4; at++) if (load<u8>(at) != DOT) store<u8>(top++, load<u8>(at));
  while (top < end) store<u8>(top++, ZERO);
  return end;
}

/** Lists where whole rows of CSV end, before their line breaks, and gives their number. */
export function findCsvRowEnds(csv: usize, length: usize, ends: usize): usize {
  let count: usize = 0;
  let isQuoted = false;
  for (let block: usize = 0; block < length; block += 16) {
    const bytes = v128.load(csv + block);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE as i8)), i8x16.eq(bytes, i8x16.splat(CR as i8)));
    for (let hits = i8x16.bitmask(marks); hits; hits &= hits - 1) {
      const at = block + ctz(hits);
      if (load<u8>(csv + at) == QUOTE) isQuoted = !isQuoted;
      else if (!isQuoted && at < length) store<u32>(ends + 4 * count++, at);
    }
  }
  return count;
}

/** Copies rows, from the offset `from` up to the last of `ends`, with so many more empty cells in each. Gives the end. */
export function widenCsv(
  csv: usize,
  from: usize,
  ends: usize,
  rows: usize,
  separator: u8,
  cells: usize,
  top: usize,
): usize {
  for (let row: usize = 0; row < rows; row++) {
    top = copyBytes(top, csv + from, wordAt(ends, row) - from);
    for (let cell: usize = 0; cell < cells; cell++) store<u8>(top++, separator);
    store<u16>(top, CRLF);
    top += 2;
    from = wordAt(ends, row) + 2;
  }
  return top;
}
