// Converts the plain spellings of values. Each function changes the value and gives true, or leaves it to the recipe's
// own conversion, which defines what is valid.
import { BIG_INTEGER, FRACTION, INTEGER, STRING } from "../program";
import { BACKSLASH, byteAt, DOT, isBlank, MINUS, SPACE, UPPER_Z, ZERO } from "./ascii";
import { allocate, compareBytes, copy } from "./memory";
import { isEscaped, type Value } from "./values";

/** A double holds this many decimal digits exactly. */
const SAFE_DIGITS: usize = 15;
const LARGEST_SAFE = memory.data<u8>([57, 48, 48, 55, 49, 57, 57, 50, 53, 52, 55, 52, 48, 57, 57, 49]); // 2^53 - 1

// For each place of the longest plain datetime, the lowest byte that it may hold, and by how much it may be greater.
const LOWEST = memory.data(32, 16);
const RANGES = memory.data(32, 16);
const EARLIEST = "0000-00-00T00:00:00.000000000000";
const LATEST = "9999-19-39T29:59:59.999999999999";
for (let place = 0; place < 32; place++) {
  store<u8>(LOWEST + place, EARLIEST.charCodeAt(place));
  store<u8>(RANGES + place, LATEST.charCodeAt(place) - EARLIEST.charCodeAt(place));
}
const MIDNIGHT = memory.data<u8>([84, 48, 48, 58, 48, 48, 58, 48, 48, 90]); // T00:00:00Z
const DATE_LENGTH: usize = 10;
const DATETIME_LENGTH: usize = 19;

/** Whether an integer too large for a double has ever been met. */
export let hasBigIntegers = false;

export function skipDigits(at: usize, end: usize): usize {
  while (at < end && byteAt(at) - ZERO < 10) at++;
  return at;
}

/** The kind of an integer that is spelt as JSON spells it, or else 0. */
// @inline
export function integerKind(from: usize, to: usize): i32 {
  const first = byteAt(from) == MINUS ? from + 1 : from;
  if (first >= to || (byteAt(first) == ZERO && to - from > 1)) return 0;
  const digits = to - first;
  if (digits <= SAFE_DIGITS) {
    const isDigit = i8x16.le_u(i8x16.sub(v128.load(first), v128.load8_splat(LOWEST)), v128.load8_splat(RANGES));
    return usize(ctz(~i8x16.bitmask(isDigit))) < digits ? 0 : INTEGER;
  }
  if (skipDigits(first, to) != to) return 0;
  if (digits == 16 && compareBytes(first, to, LARGEST_SAFE, LARGEST_SAFE + 16) <= 0) return INTEGER;
  hasBigIntegers = true;
  return BIG_INTEGER;
}

// @inline
export function toInt(value: Value): bool {
  const kind = integerKind(value.from, value.to);
  if (kind) value.kind = kind;
  return kind != 0;
}

/** Gives it the text that JavaScript would print for the number. */
export function toFloat(value: Value): bool {
  const from = value.from;
  let end = value.to;
  if (from == end) return false;
  const first = byteAt(from) == MINUS ? from + 1 : from;
  const point = skipDigits(first, end);
  if (point < end) {
    if (point == first || byteAt(point) != DOT || skipDigits(point + 1, end) != end) return false;
    while (byteAt(end - 1) == ZERO) end--;
  }
  if (end <= point + 1) {
    if (integerKind(from, point) != INTEGER) return false;
    value.set(INTEGER, from, point);
    return true;
  }
  const isTiny = end > point + 4 && load<u32>(point, 1) == 0x30303030; // may take an exponent
  if (end - first > SAFE_DIGITS + 1 || (byteAt(first) == ZERO && (point > first + 1 || isTiny))) return false;
  value.set(FRACTION, from, end);
  return true;
}

/** How many places a JSON number without an exponent has. -1 for any other text. */
function decimalPlaces(from: usize, to: usize): isize {
  const first = byteAt(from) == MINUS ? from + 1 : from;
  const point = skipDigits(first, to);
  if (point == first || (byteAt(first) == ZERO && point > first + 1)) return -1;
  if (point == to) return 0;
  return byteAt(point) == DOT && point + 1 < to && skipDigits(point + 1, to) == to ? to - point - 1 : -1;
}

/** A decimal stays text until `unquoteDecimal`. */
export function toDecimal(value: Value, scale: isize): bool {
  let places = decimalPlaces(value.from, value.to);
  for (let end = value.to; places > scale && byteAt(end - 1) == ZERO; end--) places--;
  if (places < 0 || places > scale) return false;
  value.kind = STRING;
  return true;
}

/** Gives a decimal the kind that it would have if it were read from JSON. Other text stays text. */
export function unquoteDecimal(value: Value): void {
  const places = decimalPlaces(value.from, value.to);
  if (places < 0) return;
  const kind = places ? 0 : integerKind(value.from, value.to);
  value.kind = kind ? kind : FRACTION;
}

/** The number that a sign, up to 15 digits and a point spell, or else NaN. */
export function readNumber(from: usize, to: usize): f64 {
  const first = byteAt(from) == MINUS ? from + 1 : from;
  const point = skipDigits(first, to);
  if (point == first || to - first > SAFE_DIGITS) return NaN;
  if (point < to && (byteAt(point) != DOT || skipDigits(point + 1, to) != to)) return NaN;
  let digits: i64 = 0;
  let scale: f64 = first == from ? 1 : -1;
  for (let at = first; at < to; at++) {
    if (at != point) digits = digits * 10 + i64(byteAt(at) - ZERO);
    if (at > point) scale *= 10;
  }
  return f64(digits) / scale; // both are exact, so the quotient is rounded as a parser would round it
}

export function toBool(value: Value): bool {
  const from = value.from;
  const length = value.size;
  const word = load<u32>(from) | 0x20202020;
  const isTrue = length == 1 ? byteAt(from) == ZERO + 1 : length == 4 && word == 0x65757274;
  const isFalse = length == 1
    ? byteAt(from) == ZERO
    : length == 5 && word == 0x736c6166 && (byteAt(from + 4) | 0x20) == 0x65;
  if (isTrue || isFalse) value.setBoolean(isTrue);
  return isTrue || isFalse;
}

/** A bit for each of 16 bytes that fits its place in a datetime, counted from the place `first`. */
// @inline
function fittingPlaces(bytes: v128, first: usize): u32 {
  return i8x16.bitmask(i8x16.le_u(i8x16.sub(bytes, v128.load(LOWEST + first)), v128.load(RANGES + first)));
}

// @inline
function twoDigits(tens: u32, ones: u32): u32 {
  return tens * 10 + ones - ZERO * 11;
}

/** Whether the digits of `YYYY-MM-DD` name a day that exists, from the year 1000 on. */
// @inline
function isRealDay(date: v128): bool {
  const month = twoDigits(i8x16.extract_lane_u(date, 5), i8x16.extract_lane_u(date, 6));
  const day = twoDigits(i8x16.extract_lane_u(date, 8), i8x16.extract_lane_u(date, 9));
  if (i8x16.extract_lane_u(date, 0) == ZERO || month - 1 >= 12) return false;
  if (day - 1 < 28) return true;
  if (month != 2) return day - 1 < 30 + (month + (month >> 3) & 1);
  const century = twoDigits(i8x16.extract_lane_u(date, 0), i8x16.extract_lane_u(date, 1));
  const year = twoDigits(i8x16.extract_lane_u(date, 2), i8x16.extract_lane_u(date, 3));
  return day == 29 && (year ? year : century) % 4 == 0;
}

/** If it is `YYYY-MM-DDThh:mm:ss`, perhaps with a fraction and a `Z`, its length without the `Z`. Otherwise 0. */
// @inline
export function datetimeLength(from: usize, to: usize): usize {
  const date = v128.load(from);
  const fitting = usize(ctz(~(fittingPlaces(date, 0) | fittingPlaces(v128.load(from, 16), 16) << 16)));
  const length = to - from - usize(fitting < to - from && byteAt(to - 1) == UPPER_Z);
  if (length < DATETIME_LENGTH || length > fitting || length == DATETIME_LENGTH + 1) return 0;
  return twoDigits(i8x16.extract_lane_u(date, 11), i8x16.extract_lane_u(date, 12)) < 24 && isRealDay(date) ? length : 0;
}

export function isDate(value: Value): bool {
  const date = v128.load(value.from);
  return value.size == DATE_LENGTH && usize(ctz(~fittingPlaces(date, 0))) >= DATE_LENGTH && isRealDay(date);
}

export function toDate(value: Value): bool {
  if (!isDate(value) && !datetimeLength(value.from, value.to)) return false;
  value.to = value.from + DATE_LENGTH;
  return true;
}

export function toDatetime(value: Value): bool {
  const size = value.size;
  const length = datetimeLength(value.from, value.to);
  if (length) {
    if (length < size) return true;
    const at = allocate(size + 1);
    store<u8>(copy(at, value.from, size), UPPER_Z);
    value.set(STRING, at, at + size + 1);
    return true;
  }
  if (!isDate(value)) return false;
  const at = allocate(32);
  value.set(STRING, at, copy(copy(at, value.from, size), MIDNIGHT, 10));
  return true;
}

function isEscapedBlank(letter: u32): bool {
  return letter == 0x6e || letter == 0x74 || letter == 0x72; // n t r
}

/** The end of the spaces, tabs and line ends that a text starts with. */
export function skipBlankText(at: usize, to: usize): usize {
  while (at < to) {
    if (isBlank(byteAt(at))) at++;
    else if (isEscaped && byteAt(at) == BACKSLASH && isEscapedBlank(byteAt(at + 1))) at += 2;
    else break;
  }
  return at;
}

/** Whether the byte before `at` is a backslash that escapes the one there. */
function isEscapedAt(from: usize, at: usize): bool {
  let start = at;
  while (start > from && byteAt(start - 1) == BACKSLASH) start--;
  return isEscaped && (at - start) % 2 == 1;
}

/** Whether the character at a place may be one of JavaScript's rarer spaces, such as a form feed or U+2003. */
function mayBeRareSpace(at: usize): bool {
  const byte = byteAt(at);
  const next = byteAt(at + 1);
  return byte < SPACE || (byte == BACKSLASH && isEscaped) || (byte == 0xc2 && next == 0xa0) ||
    (byte == 0xe1 && next == 0x9a) || (byte == 0xe2 && next < 0x82) || (byte == 0xe3 && next == 0x80) ||
    (byte == 0xef && next == 0xbb);
}

/** Takes the blanks off both ends. False if rarer spaces may be left. */
export function trim(value: Value): bool {
  const from = skipBlankText(value.from, value.to);
  let to = value.to;
  while (to > from) {
    if (isBlank(byteAt(to - 1))) to--;
    else if (isEscapedBlank(byteAt(to - 1)) && isEscapedAt(from, to - 1)) to -= 2;
    else break;
  }
  value.set(STRING, from, to);
  if (from == to) return true;
  let last = to - 1;
  while (byteAt(last) >> 6 == 2) last--;
  const endsInEscape = isEscaped && (byteAt(last - 1) == BACKSLASH || (to - from >= 6 && byteAt(to - 6) == BACKSLASH));
  return !mayBeRareSpace(from) && !mayBeRareSpace(last) && !endsInEscape;
}
