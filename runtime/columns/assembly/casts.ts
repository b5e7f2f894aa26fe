// Reads the text of cells as numbers, booleans and times. The cells' kinds have been checked, and a null gives 0.
import { COLON, DOT, LOWER_T, MINUS, PLUS, UPPER_T, UPPER_Z } from "../../kernels/assembly/ascii";
import { KINDS } from "../../kernels/program";
import { parseDouble } from "./host";
import { appendBit, digitAt, setWord, wordAt } from "./memory";

/** The powers of ten that a double holds exactly. */
// deno-fmt-ignore
const POWERS = memory.data<f64>([
  1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
  1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]);

/** Gives the number of nulls. */
export function castValidity(tags: usize, rows: usize, bits: usize): usize {
  let nulls: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const isValid = (wordAt(tags, row) & KINDS) != 0;
    appendBit(bits, row, isValid);
    nulls += usize(!isValid);
  }
  return nulls;
}

export function castBooleans(offsets: usize, data: usize, rows: usize, bits: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const from = wordAt(offsets, row);
    appendBit(bits, row, from < wordAt(offsets, row + 1) && load<u8>(data + from) == LOWER_T);
  }
}

export function castIntegers(offsets: usize, data: usize, rows: usize, values: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    store<i64>(values + row * 8, readInteger(data + wordAt(offsets, row), data + wordAt(offsets, row + 1)));
  }
}

// @inline
function readInteger(at: usize, to: usize): i64 {
  const isNegative = load<u8>(at) == MINUS;
  let value: i64 = 0;
  for (at += usize(isNegative || load<u8>(at) == PLUS); at < to; at++) value = value * 10 + digitAt(at);
  return isNegative ? -value : value;
}

export function castDoubles(offsets: usize, data: usize, rows: usize, values: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const from = data + wordAt(offsets, row);
    const to = data + wordAt(offsets, row + 1);
    store<f64>(values + row * 8, from < to ? readDouble(from, to) : 0);
  }
}

/** One multiplication or division of two exact doubles is rounded correctly. Any other number goes to JavaScript. */
function readDouble(from: usize, to: usize): f64 {
  const isNegative = load<u8>(from) == MINUS;
  let digits: u64 = 0;
  let exponent = 0;
  let isFraction = false;
  for (let at = from + usize(isNegative); at < to; at++) {
    if (load<u8>(at) == DOT) isFraction = true;
    else if (digitAt(at) > 9) {
      exponent += i32(readInteger(at + 1, to));
      break;
    } else {
      digits = digits * 10 + digitAt(at);
      if (digits > u64(1) << 53) return parseDouble(from, to);
      exponent -= i32(isFraction);
    }
  }
  if (abs(exponent) > 22) return parseDouble(from, to);
  const power = load<f64>(POWERS + abs(exponent) * 8);
  const value = exponent < 0 ? f64(digits) / power : f64(digits) * power;
  return isNegative ? -value : value;
}

// @inline
function twoDigits(at: usize): i32 {
  return digitAt(at) * 10 + digitAt(at + 1);
}

/** The days from 1970-01-01 to `YYYY-MM-DD`. */
// @inline
function readDays(at: usize): i32 {
  const month = twoDigits(at + 5);
  // Years start in March here, so that a leap day comes last, and 400 are added, so that none is negative.
  const year = u32(twoDigits(at) * 100 + twoDigits(at + 2) + 400 - i32(month < 3));
  const daysInYear = u32(153 * (month < 3 ? month + 9 : month - 3) + 2) / 5 + twoDigits(at + 8) - 1;
  return year * 365 + year / 4 - year / 100 + year / 400 + daysInYear - 865565;
}

export function castDates(offsets: usize, data: usize, rows: usize, values: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const from = wordAt(offsets, row);
    store<i32>(values + row * 4, from < wordAt(offsets, row + 1) ? readDays(data + from) : 0);
  }
}

/** Gives microseconds since 1970. Finer digits are dropped, and a leap second runs into the next minute. */
export function castTimestamps(offsets: usize, data: usize, rows: usize, values: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const at = data + wordAt(offsets, row);
    const to = data + wordAt(offsets, row + 1);
    let time: i64 = 0;
    if (at < to) {
      time = i64(readDays(at)) * 86400 + twoDigits(at + 11) * 3600 + twoDigits(at + 14) * 60 + twoDigits(at + 17);
      for (let digit = at + 20; digit < at + 26; digit++) time = time * 10 + (digit + 1 < to ? digitAt(digit) : 0);
    }
    store<i64>(values + row * 8, time);
  }
}

/** A bit for each of 16 bytes that is a digit. */
// @inline
function digitBits(at: usize): i32 {
  return i8x16.bitmask(i8x16.lt_u(i8x16.sub(v128.load(at), i8x16.splat(0x30)), i8x16.splat(10)));
}

// @inline
function startsWithDate(at: usize): bool {
  return (digitBits(at) & 0x3ff) == 0x36f && load<u8>(at + 4) == MINUS && load<u8>(at + 7) == MINUS;
}

// @inline
function isTimestamp(at: usize, length: usize, mayBeFiner: bool): bool {
  if (length < 20 || !startsWithDate(at) || load<u8>(at + 10) != UPPER_T || load<u8>(at + length - 1) != UPPER_Z) {
    return false;
  }
  if ((digitBits(at + 11) & 0xff) != 0xdb || load<u8>(at + 13) != COLON || load<u8>(at + 16) != COLON) return false;
  if (length > 20 && (length == 21 || load<u8>(at + 19) != DOT)) return false;
  for (let place: usize = 20; place < length - 1; place++) {
    if (digitAt(at + place) > (place < 26 || mayBeFiner ? 9 : 0)) return false;
  }
  return true;
}

/** Lists the rows whose text `castDates`, or else `castTimestamps`, can't take whole, and gives their number. */
export function findOddTimes(
  tags: usize,
  offsets: usize,
  data: usize,
  rows: usize,
  areDates: bool,
  mayBeFiner: bool,
  found: usize,
): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    if (!(wordAt(tags, row) & KINDS)) continue;
    const at = data + wordAt(offsets, row);
    const length = wordAt(offsets, row + 1) - wordAt(offsets, row);
    if (areDates ? length == 10 && startsWithDate(at) : isTimestamp(at, length, mayBeFiner)) continue;
    setWord(found, count++, row);
  }
  return count;
}
