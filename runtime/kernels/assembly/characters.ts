// Checks that bytes are UTF-8, and that their characters are ones XML allows.
import { byteAt, CR, LF, SPACE, TAB } from "./ascii";
import { input } from "./regions";

// Keiser and Lemire's method: each bit is one way in which two neighbouring bytes can be wrong. It is looked up for the
// halves of the first byte and the upper half of the second, and a bit that all three share is a fault.
const SHORT: u8 = 1; // a lead without its continuation
const LONG: u8 = 2; // a continuation after ASCII
const OVERLONG_3: u8 = 4;
const TOO_LARGE: u8 = 8;
const SURROGATE: u8 = 16;
const OVERLONG_2: u8 = 32;
const EDGE_4: u8 = 64; // 0x8_ after 0xf0, which is overlong, or after 0xf5 and above
const CONTINUED: u8 = 128; // two continuations, which is right only in a longer character
const ANY: u8 = SHORT | LONG | CONTINUED;

const FIRST_HIGH = memory.data(16, 16);
const FIRST_LOW = memory.data(16, 16);
const SECOND_HIGH = memory.data(16, 16);

function prepareTables(): void {
  memory.fill(FIRST_HIGH, LONG, 8);
  memory.fill(FIRST_HIGH + 8, CONTINUED, 4);
  store<u8>(FIRST_HIGH, SHORT | OVERLONG_2, 12);
  store<u8>(FIRST_HIGH, SHORT, 13);
  store<u8>(FIRST_HIGH, SHORT | OVERLONG_3 | SURROGATE, 14);
  store<u8>(FIRST_HIGH, SHORT | TOO_LARGE | EDGE_4, 15);
  memory.fill(FIRST_LOW, ANY, 4);
  memory.fill(FIRST_LOW + 5, ANY | TOO_LARGE | EDGE_4, 11);
  store<u8>(FIRST_LOW, ANY | OVERLONG_2 | OVERLONG_3 | EDGE_4, 0);
  store<u8>(FIRST_LOW, ANY | OVERLONG_2, 1);
  store<u8>(FIRST_LOW, ANY | TOO_LARGE, 4);
  store<u8>(FIRST_LOW, ANY | TOO_LARGE | EDGE_4 | SURROGATE, 13);
  memory.fill(SECOND_HIGH, SHORT, 16);
  store<u8>(SECOND_HIGH, LONG | OVERLONG_2 | CONTINUED | OVERLONG_3 | EDGE_4, 8);
  store<u8>(SECOND_HIGH, LONG | OVERLONG_2 | CONTINUED | OVERLONG_3 | TOO_LARGE, 9);
  memory.fill(SECOND_HIGH + 10, LONG | OVERLONG_2 | CONTINUED | SURROGATE | TOO_LARGE, 2);
}

prepareTables();

/** Nonzero where a byte of the sixteen at `at` can't follow the three before it. */
function faults(at: usize): v128 {
  const previous = v128.load(at - 1);
  const pairs = v128.and(
    v128.and(
      i8x16.swizzle(v128.load(FIRST_HIGH), i8x16.shr_u(previous, 4)),
      i8x16.swizzle(v128.load(FIRST_LOW), v128.and(previous, i8x16.splat(15))),
    ),
    i8x16.swizzle(v128.load(SECOND_HIGH), i8x16.shr_u(v128.load(at), 4)),
  );
  // The top bit stays set only after a lead of 0xe0 and above, or of 0xf0 and above.
  const third = i8x16.sub_sat_u(v128.load(at - 2), i8x16.splat(0x60));
  const fourth = i8x16.sub_sat_u(v128.load(at - 3), i8x16.splat(0x70));
  return v128.xor(pairs, v128.and(v128.or(third, fourth), i8x16.splat(-0x80)));
}

/** The length of the whole, valid character at `at`, or 0. */
function characterLength(at: usize, end: usize): usize {
  const lead = byteAt(at);
  if (lead < 0x80) return 1;
  const length: usize = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4 || at + length > end) return 0;
  const lowest: u32 = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  const highest: u32 = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  if (byteAt(at + 1) < lowest || byteAt(at + 1) > highest) return 0;
  for (let index: usize = 2; index < length; index++) if (byteAt(at + index) >> 6 != 2) return 0;
  return length;
}

function skipCharacters(at: usize, until: usize, end: usize): usize {
  while (at < until) {
    const length = characterLength(at, end);
    if (!length) break;
    at += length;
  }
  return at;
}

export function validUtf8(from: usize, to: usize): usize {
  const end = input + to;
  // The vectors look three bytes back, so those are checked one by one, as is the end or a block with a fault.
  const start = input + from + 3;
  let at = skipCharacters(input + from, min(start, end), end);
  if (at < start) return at - input;
  for (; at + 64 <= end; at += 64) {
    const all = v128.or(v128.or(v128.load(at), v128.load(at, 16)), v128.or(v128.load(at, 32), v128.load(at, 48)));
    if (!i8x16.bitmask(all) && byteAt(at - 1) < 0x80) continue;
    const firstHalf = v128.or(inline.always(faults(at)), inline.always(faults(at + 16)));
    const secondHalf = v128.or(inline.always(faults(at + 32)), inline.always(faults(at + 48)));
    if (v128.any_true(v128.or(firstHalf, secondHalf))) break;
  }
  do at--; while (byteAt(at) >> 6 == 2);
  return skipCharacters(at, end, end) - input;
}

export function findForbidden(from: usize, to: usize): usize {
  const end = input + to;
  for (let block = input + from; block < end; block += 16) {
    const bytes = v128.load(block);
    const suspects = v128.or(i8x16.lt_u(bytes, i8x16.splat(SPACE as i8)), i8x16.eq(bytes, i8x16.splat(0xef as i8)));
    for (let hits = i8x16.bitmask(suspects); hits; hits &= hits - 1) {
      const at = block + ctz(hits);
      const byte = byteAt(at);
      const isAllowed = byte == 0xef ? (load<u16>(at, 1) | 0x100) != 0xbfbf : byte == LF || byte == TAB || byte == CR;
      if (!isAllowed) return min(at, end) - input;
    }
  }
  return to;
}
