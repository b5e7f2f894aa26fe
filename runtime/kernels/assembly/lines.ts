// Turns offsets into lines and columns.
import { COLUMNS } from "../protocol";
import { byteAt, CR, fillVector, LF } from "./ascii";
import { input, setRegister } from "./regions";

const LINE_FEEDS = memory.data(16, 16);
const RETURNS = memory.data(16, 16);
fillVector(LINE_FEEDS, LF);
fillVector(RETURNS, CR);

/** Marks each LF, and each CR that no LF follows. */
function lineEnds(at: usize, lineFeeds: v128, returns: v128): v128 {
  const bytes = v128.load(at);
  const loneReturns = v128.andnot(i8x16.eq(bytes, returns), i8x16.eq(v128.load(at, 1), lineFeeds));
  return v128.or(i8x16.eq(bytes, lineFeeds), loneReturns);
}

function sumOfBytes(counts: v128): u32 {
  const sums = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts));
  return i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1) + i32x4.extract_lane(sums, 2) +
    i32x4.extract_lane(sums, 3);
}

export function countLines(from: usize, to: usize): u32 {
  const start = input + from;
  const end = input + to;
  const lineFeeds = v128.load(LINE_FEEDS);
  const returns = v128.load(RETURNS);
  let lines: u32 = 0;
  let at = start;
  // Most input has no CR, and is counted with less work until one shows up. A lane counts up to 255.
  while (at + 63 * 64 <= end) {
    let counts = i8x16.splat(0);
    let anyReturn = i8x16.splat(0);
    for (let block = at; block < at + 63 * 64; block += 64) {
      const a = v128.load(block), b = v128.load(block, 16), c = v128.load(block, 32), d = v128.load(block, 48);
      counts = i8x16.sub(counts, i8x16.add(i8x16.eq(a, lineFeeds), i8x16.eq(b, lineFeeds)));
      counts = i8x16.sub(counts, i8x16.add(i8x16.eq(c, lineFeeds), i8x16.eq(d, lineFeeds)));
      anyReturn = v128.or(anyReturn, v128.or(i8x16.eq(a, returns), i8x16.eq(b, returns)));
      anyReturn = v128.or(anyReturn, v128.or(i8x16.eq(c, returns), i8x16.eq(d, returns)));
    }
    if (v128.any_true(anyReturn)) break;
    lines += sumOfBytes(counts);
    at += 63 * 64;
  }
  while (at + 32 <= end) {
    const last = min(end - 32, at + 126 * 32);
    let counts = i8x16.splat(0);
    for (; at <= last; at += 32) {
      counts = i8x16.sub(counts, inline.always(lineEnds(at, lineFeeds, returns)));
      counts = i8x16.sub(counts, inline.always(lineEnds(at + 16, lineFeeds, returns)));
    }
    lines += sumOfBytes(counts);
  }
  for (; at < end; at += 16) {
    const hits = i8x16.bitmask(inline.always(lineEnds(at, lineFeeds, returns)));
    lines += popcnt(hits & (1 << i32(min(end - at, 16))) - 1);
  }
  setRegister(COLUMNS, countColumns(start, end, lineFeeds, returns));
  return lines;
}

/** The characters after the last line end. */
function countColumns(start: usize, at: usize, lineFeeds: v128, returns: v128): usize {
  let columns: usize = 0;
  for (; at >= start + 16 && !v128.any_true(lineEnds(at - 16, lineFeeds, returns)); at -= 16) {
    columns += popcnt(i8x16.bitmask(i8x16.ge_s(v128.load(at - 16), i8x16.splat(-0x40))));
  }
  for (; at > start && byteAt(at - 1) != LF && (byteAt(at - 1) != CR || byteAt(at) == LF); at--) {
    if (byteAt(at - 1) >> 6 != 2) columns++;
  }
  return columns;
}
