// Converts the plain spellings of values without leaving bytes. Each function gives the end of what it wrote, or 0 to
// leave the value to the recipe's own conversion, which defines what is valid.
import { AS_BOOL, AS_DATE, AS_DATETIME, AS_FLOAT, AS_INT, AS_STRING } from "../protocol";
import { BACKSLASH, byteAt, CLOSE_BRACKET, COMMA, DOT, MINUS, OPEN_BRACKET, QUOTE, UPPER_Z, ZERO } from "./ascii";
import { constants } from "./regions";

/** A double holds this many decimal digits exactly. */
const SAFE_DIGITS: usize = 15;

// The lowest byte that each of the first sixteen places of a datetime may hold, and by how much it may be greater.
const LOWEST = memory.data<u8>([48, 48, 48, 48, 45, 48, 48, 45, 48, 48, 84, 48, 48, 58, 48, 48]);
const RANGES = memory.data<u8>([9, 9, 9, 9, 0, 1, 9, 0, 3, 9, 0, 2, 9, 0, 5, 9]);

export function copy(to: usize, from: usize, length: usize): usize {
  v128.store(to, v128.load(from));
  if (length > 256) memory.copy(to, from, length);
  else for (let at: usize = 16; at < length; at += 16) v128.store(to + at, v128.load(from + at));
  return to + length;
}

function asString(to: usize, from: usize, end: usize): usize {
  store<u8>(to, QUOTE);
  to = inline.always(copy(to + 1, from, end - from));
  store<u8>(to, QUOTE);
  return to + 1;
}

function skipDigits(at: usize, end: usize): usize {
  while (at < end && byteAt(at) - ZERO < 10) at++;
  return at;
}

function asInt(to: usize, from: usize, end: usize): usize {
  const first = byteAt(from) == MINUS ? from + 1 : from;
  const digits = end - first;
  if (digits - 1 >= SAFE_DIGITS || (byteAt(first) == ZERO && end - from > 1)) return 0;
  const isDigit = i8x16.le_u(i8x16.sub(v128.load(first), v128.load8_splat(LOWEST)), v128.load8_splat(RANGES));
  if (usize(ctz(~i8x16.bitmask(isDigit))) < digits) return 0;
  v128.store(to, v128.load(from));
  return to + end - from;
}

/** Writes what JavaScript would print for the number. */
function asFloat(to: usize, from: usize, end: usize): usize {
  if (from == end) return 0;
  const first = byteAt(from) == MINUS ? from + 1 : from;
  const point = skipDigits(first, end);
  if (point == end) return asInt(to, from, end);
  if (point == first || byteAt(point) != DOT || skipDigits(point + 1, end) != end) return 0;
  while (byteAt(end - 1) == ZERO) end--;
  if (end == point + 1) return asInt(to, from, point);
  const isTiny = end > point + 4 && load<u32>(point, 1) == 0x30303030; // may take an exponent
  if (end - first > SAFE_DIGITS + 1 || (byteAt(first) == ZERO && (point > first + 1 || isTiny))) return 0;
  return copy(to, from, end - from);
}

function asBool(to: usize, from: usize, end: usize): usize {
  const length = end - from;
  const word = load<u32>(from) | 0x20202020;
  const isTrue = length == 1 ? byteAt(from) == ZERO + 1 : length == 4 && word == 0x65757274;
  const isFalse = length == 1
    ? byteAt(from) == ZERO
    : length == 5 && word == 0x736c6166 && (byteAt(from + 4) | 0x20) == 0x65;
  store<u64>(to, isTrue ? 0x65757274 : 0x65736c6166);
  return isTrue ? to + 4 : isFalse ? to + 5 : 0;
}

function twoDigits(at: usize): u32 {
  return byteAt(at) * 10 + byteAt(at + 1) - ZERO * 11;
}

/** Whether the first `places` bytes fit `YYYY-MM-DDThh:mm`, on a day that every year has. */
function startsWithDate(at: usize, places: i32): bool {
  const fits = i8x16.le_u(i8x16.sub(v128.load(at), v128.load(LOWEST)), v128.load(RANGES));
  if (ctz(~i8x16.bitmask(fits)) < places || byteAt(at) == ZERO) return false;
  const month = twoDigits(at + 5);
  const days: u32 = month == 2 ? 28 : 30 + (month + (month >> 3) & 1);
  return month - 1 < 12 && twoDigits(at + 8) - 1 < days;
}

function asDate(to: usize, from: usize, end: usize): usize {
  return end - from == 10 && startsWithDate(from, 10) ? asString(to, from, end) : 0;
}

function asDatetime(to: usize, from: usize, end: usize): usize {
  if (end - from < 19) return 0;
  if (byteAt(end - 1) == UPPER_Z) end--;
  if (!inline.always(startsWithDate(from, 16)) || twoDigits(from + 11) > 23) return 0;
  if (byteAt(from + 16) != 0x3a || byteAt(from + 17) - ZERO > 5 || byteAt(from + 18) - ZERO > 9) return 0;
  const fraction = from + 19;
  if (end > fraction && (byteAt(fraction) != DOT || end == fraction + 1 || skipDigits(fraction + 1, end) != end)) {
    return 0;
  }
  to = inline.always(asString(to, from, end));
  store<u16>(to - 1, UPPER_Z | QUOTE << 8);
  return to + 1;
}

function asList(to: usize, from: usize, end: usize, separators: usize): usize {
  const start = to;
  let part = from;
  for (let at = from; at <= end; at++) {
    if (at < end) {
      const byte = byteAt(at);
      if (byte == BACKSLASH) return 0;
      if (byte > 0x7f || !byteAt(separators + byte)) continue;
    }
    if (at > part) {
      store<u8>(to, COMMA);
      to = asString(to + 1, part, at);
    }
    part = at + 1;
  }
  store<u8>(start, OPEN_BRACKET);
  to = max(to, start + 1);
  store<u8>(to, CLOSE_BRACKET);
  return to + 1;
}

export function convert(to: usize, from: usize, end: usize, conversion: i32): usize {
  if (conversion == AS_STRING) return inline.always(asString(to, from, end));
  if (conversion == AS_INT) return inline.always(asInt(to, from, end));
  if (conversion == AS_DATETIME) return inline.always(asDatetime(to, from, end));
  if (conversion == AS_FLOAT) return asFloat(to, from, end);
  if (conversion == AS_BOOL) return asBool(to, from, end);
  if (conversion == AS_DATE) return asDate(to, from, end);
  return asList(to, from, end, constants + conversion);
}
