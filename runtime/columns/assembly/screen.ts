// Finds the cells that lack a given form, so that only those need a look from JavaScript.
import { BACKSLASH, byteAt, COLON, DOT, MINUS, SPACE, UPPER_Z, ZERO } from "../../kernels/assembly/ascii";
import { BIG_INTEGER, FRACTION, STRING } from "../../kernels/program";
import { DATE_FORM, FLOAT_FORM, INTEGER_FORM, TEXT_FORM, TIMESTAMP_FORM } from "../forms";

const PLUS: u32 = 0x2b;
const UPPER_T: u32 = 0x54;
const LOWER_U: u32 = 0x75;

/** The first place of a byte, or else a place from `to` on. */
function find(at: usize, to: usize, byte: u32): usize {
  const wanted = i8x16.splat(byte as i8);
  for (; at < to; at += 16) {
    const hits = i8x16.bitmask(i8x16.eq(v128.load(at), wanted));
    if (hits) return at + ctz(hits);
  }
  return to;
}

function skipDigits(at: usize, to: usize): usize {
  while (at < to && byteAt(at) - ZERO < 10) at++;
  return at;
}

function isInteger(from: usize, to: usize, bits: i32): bool {
  const first = byteAt(from) == MINUS ? from + 1 : from;
  if (first >= to || to - first > 19 || (byteAt(first) == ZERO && to - from > 1)) return false;
  let magnitude: u64 = 0;
  for (let at = first; at < to; at++) {
    const digit = byteAt(at) - ZERO;
    if (digit > 9) return false;
    magnitude = magnitude * 10 + digit;
  }
  return magnitude < (u64(1) << u64(bits - 1)) + u64(first - from);
}

function isText(kinds: i32, from: usize, to: usize, size: i32): bool {
  if (to - from > usize(size)) {
    let characters = 0;
    for (let at = from; at < to; at++) characters += i32(byteAt(at) >> 6 != 2);
    if (characters > size) return false;
  }
  if (kinds == STRING) return find(from, to, 0) >= to;
  if (kinds == BIG_INTEGER) return isInteger(from, to, 64);
  if (kinds == FRACTION) return find(from, to, PLUS) >= to;
  for (let at = find(from, to, BACKSLASH); at < to; at = find(at + 2, to, BACKSLASH)) {
    if (byteAt(at + 1) == LOWER_U) return false;
  }
  return true;
}

function isDecimal(from: usize, to: usize, form: i32, size: i32, scale: i32): bool {
  const first = byteAt(from) == MINUS ? from + 1 : from;
  const point = skipDigits(first, to);
  const whole = i32(point - first);
  if (whole == 0 || (whole > 1 && byteAt(first) == ZERO)) return false;
  const fraction = point < to ? i32(to - point) - 1 : 0;
  if (point < to && (byteAt(point) != DOT || fraction == 0 || skipDigits(point + 1, to) != to)) return false;
  return form == FLOAT_FORM ? whole + fraction <= size : fraction <= scale && whole <= size - scale;
}

/** 100 if they are not both digits. */
function twoDigits(at: usize): u32 {
  const tens = byteAt(at) - ZERO;
  const ones = byteAt(at + 1) - ZERO;
  return tens > 9 || ones > 9 ? 100 : tens * 10 + ones;
}

function startsWithDate(at: usize): bool {
  const century = twoDigits(at);
  const year = twoDigits(at + 2);
  const month = twoDigits(at + 5);
  if (century > 99 || year > 99 || century + year == 0) return false;
  if (byteAt(at + 4) != MINUS || byteAt(at + 7) != MINUS || month - 1 > 11) return false;
  const days: u32 = month == 2 ? 28 + u32((year ? year : century) % 4 == 0) : 30 + (month + (month >> 3) & 1);
  return twoDigits(at + 8) - 1 < days;
}

function isTimestamp(from: usize, to: usize, digits: i32): bool {
  const point = from + 19;
  if (to > point && byteAt(to - 1) == UPPER_Z) to--;
  if (to < point || !startsWithDate(from) || (byteAt(from + 10) != UPPER_T && byteAt(from + 10) != SPACE)) return false;
  if (twoDigits(from + 11) > 23 || twoDigits(from + 14) > 59 || twoDigits(from + 17) > 59) return false;
  if (byteAt(from + 13) != COLON || byteAt(from + 16) != COLON) return false;
  const fraction = i32(to - point) - 1;
  return to == point || (byteAt(point) == DOT && fraction > 0 && fraction <= digits && skipDigits(point + 1, to) == to);
}

function hasForm(kinds: i32, from: usize, to: usize, form: i32, size: i32, scale: i32): bool {
  if (form == TEXT_FORM) return isText(kinds, from, to, size);
  if (form == INTEGER_FORM) return isInteger(from, to, size);
  if (form == DATE_FORM) return to - from == 10 && startsWithDate(from);
  return form == TIMESTAMP_FORM ? isTimestamp(from, to, size) : isDecimal(from, to, form, size, scale);
}

/** Lists the rows that are not plain at `output`, and counts them. A column is given as for `writeCopyLines`. */
export function screen(
  column: usize,
  length: usize,
  output: usize,
  always: i32,
  allowed: i32,
  form: i32,
  size: i32,
  scale: i32,
): usize {
  const tags = load<u32>(column) as usize;
  const offsets = load<u32>(column, 4) as usize;
  const data = load<u32>(column, 8) as usize;
  let count: usize = 0;
  for (let row: usize = 0; row < length; row++) {
    const kinds = load<u16>(tags + 4 * row) as i32;
    if ((kinds & ~always) == 0) continue;
    const from = data + load<u32>(offsets + 4 * row);
    const to = data + load<u32>(offsets + 4 * row, 4);
    if (kinds & ~allowed || !hasForm(kinds, from, to, form, size, scale)) store<u32>(output + 4 * count++, row);
  }
  return count;
}
