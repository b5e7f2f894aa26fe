/**
 * Decodes one bzip2 block: Huffman codes and move-to-front, the inverse Burrows-Wheeler transform, run lengths, CRC.
 * Nothing is bounds-checked for us, so every count that comes from the data is checked before it is used.
 */

/** What `decode` returns in place of a bit position. `decoder.ts` has the same numbers. */
const CUT_OFF = -1;
const CORRUPT = -2;
const BAD_CHECKSUM = -3;
const RANDOMISED = -4;

const MOST_SYMBOLS = 900_000;
const MOST_INPUT = 2_500_000;
const OUTPUT_WINDOW = 2_000_000;
const LONGEST_CODE = 20;
const FAST_BITS = 11;
const GROUP_SIZE = 50;
const LANES = 16;
/** Every row with the same remainder by 2^10 as the first one starts a segment. */
const SEGMENT_BITS = 10;
/** Vector loads and stores, and reading between two checks for the end, run over by less than this. */
const SLACK = 1024;

/** One Huffman table: lookups by the first bits, then for longer codes the symbols in code order with their ranges. */
const FAST = 0;
const SORTED = FAST + (2 << FAST_BITS);
const LIMITS = SORTED + 2 * 260;
const FIRSTS = LIMITS + 4 * 22;
const TABLE_SIZE = FIRSTS + 4 * 22;

const CRC_TABLES = 1024;
const SHUFFLES = CRC_TABLES + 16 * 1024;
const RECENT = SHUFFLES + 256;
const COUNTS = RECENT + 256;
const LANE_STATES = COUNTS + 1024;
const SEGMENTS = LANE_STATES + 16 * LANES;
const LENGTHS = SEGMENTS + 16 * 1024;
const SELECTORS = LENGTHS + 512;
const TABLES = SELECTORS + 32768;
const REVERSED_END = TABLES + 6 * TABLE_SIZE + SLACK + MOST_INPUT;
const ROWS = REVERSED_END + SLACK;
const LANE_TEXTS = ROWS + 4 * MOST_SYMBOLS + SLACK;
const TEXT = LANE_TEXTS + LANES * MOST_SYMBOLS;
/** The input is reversed before any output is written, so the two share their place. */
export const BUFFER = TEXT + MOST_SYMBOLS + SLACK;

/** The checksum that the block last decoded states. */
export let checksum: u32 = 0;
/** The length of its output if that is in the buffer whole, else -1, and `expand` must be called for each part. */
export let wholeLength = 0;

let position = 0;
let inputBits = 0;
let textLength = 0;
let textCursor = 0;

export function setUp(): void {
  memory.grow(((BUFFER + MOST_INPUT + SLACK) >> 16) + 1);
  // The CRC is kept with its bytes swapped, so that little-endian loads feed it.
  for (let byte = 0; byte < 256; byte++) {
    let crc = <u32> byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc >> 31 ? 0x04c11db7 : 0);
    store<u32>(byte << 2, bswap<u32>(crc), CRC_TABLES);
  }
  for (let at = 1024; at < 16 * 1024; at += 4) {
    const crc = load<u32>(at - 1024, CRC_TABLES);
    store<u32>(at, (crc >> 8) ^ load<u32>((crc & 255) << 2, CRC_TABLES), CRC_TABLES);
  }
  for (let index = 0; index < 16; index++) {
    for (let lane = 0; lane < 16; lane++) {
      store<u8>(index * 16 + lane, lane == 0 ? index : lane <= index ? lane - 1 : lane, SHUFFLES);
    }
  }
}

/** Decodes the block whose magic starts at `firstBit` of the `length` bytes in the buffer. Returns the bit after it. */
export function decode(firstBit: i32, length: i32): i32 {
  reverseInput(length);
  position = firstBit + 48;
  inputBits = length * 8;
  checksum = bits(32);
  const randomised = bits(1);
  const firstRow = <i32> bits(24);
  const alphabet = readUsedBytes() + 2;
  const tables = <i32> bits(3);
  const selectors = <i32> bits(15);
  let sound = alphabet > 2 && tables >= 2 && tables <= 6 && readSelectors(selectors, tables);
  for (let table = 0; sound && table < tables; table++) {
    sound = readLengths(alphabet);
    buildTable(TABLES + table * TABLE_SIZE, alphabet);
  }
  textLength = sound ? readRows(selectors, alphabet - 1) : 0;
  if (position > inputBits) return CUT_OFF;
  if (firstRow >= textLength) return CORRUPT;
  walkSegments(firstRow);
  joinSegments(firstRow);
  if (!verify()) return randomised ? RANDOMISED : BAD_CHECKSUM;
  return position;
}

/** Wasm has no big-endian load. With the input back to front, a little-endian one does the same. */
function reverseInput(length: i32): void {
  for (let at = 0; at < length; at += 16) {
    const bytes = v128.load(at, BUFFER);
    v128.store(
      REVERSED_END - 16 - at,
      i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0),
    );
  }
}

function bits(count: i32): u32 {
  const word = load<u64>(REVERSED_END - 8 - (min(position, inputBits) >> 3)) << (position & 7);
  position += count;
  return <u32> (word >> (64 - count));
}

function readUsedBytes(): i32 {
  let used = 0;
  const ranges = bits(16);
  for (let range = 0; range < 16; range++) {
    const members = ranges & (0x8000 >> range) ? bits(16) : 0;
    for (let member = 0; member < 16; member++) {
      if (members & (0x8000 >> member)) store<u8>(used++, range * 16 + member, RECENT);
    }
  }
  return used;
}

/** Which table each group of symbols uses, from unary places in a move-to-front list, here of one nibble each. */
function readSelectors(count: i32, tables: i32): bool {
  let recent = 0x543210;
  for (let index = 0; index < count; index++) {
    let shift = 0;
    while (bits(1)) if ((shift += 4) == tables * 4) return false;
    const table = (recent >> shift) & 15;
    recent = (recent & (-16 << shift)) | ((recent & ((1 << shift) - 1)) << 4) | table;
    store<u8>(index, table, SELECTORS);
  }
  return true;
}

function readLengths(alphabet: i32): bool {
  let length = <i32> bits(5);
  for (let symbol = 0; symbol < alphabet; symbol++) {
    while (true) {
      if (length < 1 || length > LONGEST_CODE || position > inputBits) return false;
      if (!bits(1)) break;
      length += bits(1) ? -1 : 1;
    }
    store<u8>(symbol, length, LENGTHS);
  }
  return true;
}

/** A fast entry is `symbol << 5 | length`, or 0 for a longer code. Codes are counted as if all had the longest length. */
function buildTable(table: i32, alphabet: i32): void {
  memory.fill(table + FAST, 0, 2 << FAST_BITS);
  let code = 0;
  let sorted = 0;
  for (let length = 1; length <= LONGEST_CODE; length++) {
    const spare = LONGEST_CODE - length;
    store<i32>(table + (length << 2), sorted - (code >> spare), FIRSTS);
    for (let symbol = 0; symbol < alphabet; symbol++) {
      if (<i32> load<u8>(symbol, LENGTHS) != length) continue;
      const next = code + (1 << spare);
      // A table with too many codes is harmless as long as no group uses those that don't fit.
      if (next > 1 << LONGEST_CODE) break;
      store<u16>(table + (sorted++ << 1), symbol, SORTED);
      if (length <= FAST_BITS) {
        const end = next >> (LONGEST_CODE - FAST_BITS);
        for (let slot = code >> (LONGEST_CODE - FAST_BITS); slot < end; slot++) {
          store<u16>(table + (slot << 1), (symbol << 5) | length, FAST);
        }
      }
      code = next;
    }
    store<i32>(table + (length << 2), code, LIMITS);
  }
}

/**
 * Reads the symbols up to `endSymbol` into one row per byte, `rank << 8 | byte`, where the rank counts the same byte in
 * earlier rows. Returns the number of rows, or 0 for corrupt data.
 *
 * Whether a symbol is part of a run can't be predicted, so both kinds take the same steps: a run moves the front byte
 * to the front, and any other symbol is a run of one. The 16 most recent bytes stay in a register.
 */
function readRows(selectors: i32, endSymbol: i32): i32 {
  memory.fill(COUNTS, 0, 1024);
  const ranks = i32x4(0, 1 << 8, 2 << 8, 3 << 8);
  const fourRanks = i32x4.splat(4 << 8);
  let front = v128.load(RECENT);
  let rows = 0;
  let runShift = 0;
  for (let group = 0; group < selectors && position <= inputBits; group++) {
    const table = TABLES + <i32> load<u8>(group, SELECTORS) * TABLE_SIZE;
    let address = REVERSED_END - 8 - (position >> 3);
    let window = load<u64>(address) << (position & 7);
    let held = 56 - (position & 7);
    address -= 7;
    for (let left = GROUP_SIZE; left > 0; left--) {
      let entry = <i32> load<u16>(table + (<i32> (window >> (64 - FAST_BITS)) << 1), FAST);
      if (entry == 0) {
        const code = <i32> (window >> (64 - LONGEST_CODE));
        let length = FAST_BITS + 1;
        while (code >= load<i32>(table + (length << 2), LIMITS)) {
          if (++length > LONGEST_CODE) return giveUp(positionOf(address, held) + LONGEST_CODE);
        }
        const place = load<i32>(table + (length << 2), FIRSTS) + (code >> (LONGEST_CODE - length));
        entry = (<i32> load<u16>(table + (place << 1), SORTED) << 5) | length;
      }
      window = (window | (load<u64>(address) >> held)) << (entry & 31);
      address -= (63 - held) >> 3;
      held = (held | 56) - (entry & 31);

      const symbol = entry >> 5;
      if (symbol == endSymbol) {
        position = positionOf(address, held);
        return rows;
      }
      const runMask = (symbol - 2) >> 31;
      const count = ((((symbol + 1) << runShift) - 1) & runMask) + 1;
      runShift = (runShift + 1) & runMask;
      const index = (symbol - 1) & ~runMask;
      if (index < 16) front = i8x16.swizzle(front, v128.load(index << 4, SHUFFLES));
      else {
        const moved = v128.load8_splat(index, RECENT);
        v128.store(RECENT, front);
        // The top step keeps the bytes above the moved one; the others move whole.
        let at = index & ~15;
        const kept = i8x16.gt_u(v128.load(0, SHUFFLES), i8x16.splat(<i8> (index & 15)));
        let below = v128.load(at - 16, RECENT);
        let top = v128.load(at, RECENT);
        v128.store(at, v128.bitselect(top, inline.always(shiftIn(below, top)), kept), RECENT);
        for (at -= 16; at > 0; at -= 16) {
          top = below;
          below = v128.load(at - 16, RECENT);
          v128.store(at, inline.always(shiftIn(below, top)), RECENT);
        }
        front = inline.always(shiftIn(moved, front));
      }

      if (rows + count > MOST_SYMBOLS) return giveUp(positionOf(address, held));
      const byte = <i32> i8x16.extract_lane_u(front, 0);
      const rank = load<i32>(byte << 2, COUNTS);
      store<i32>(byte << 2, rank + count, COUNTS);
      let row = i32x4.add(i32x4.splat((rank << 8) | byte), ranks);
      let target = rows << 2;
      rows += count;
      do {
        v128.store(target, row, ROWS);
        row = i32x4.add(row, fourRanks);
        v128.store(target, row, ROWS + 16);
        row = i32x4.add(row, fourRanks);
        target += 32;
      } while (target < rows << 2);
    }
    position = positionOf(address, held);
  }
  return 0;
}

/** The bit that is next when the next load is from `address` and `held` bits are loaded but unused. */
function positionOf(address: i32, held: i32): i32 {
  return (REVERSED_END - 8 - address) * 8 - held;
}

/** The position tells whether it was only the input's end that made no sense. */
function giveUp(reached: i32): i32 {
  position = reached;
  return 0;
}

/** `bytes` moved up one lane, with the last of `below` in the first. */
function shiftIn(below: v128, bytes: v128): v128 {
  return i8x16.shuffle(below, bytes, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
}

/**
 * Each row leads to the row of the byte before it, and following that one chain waits for memory at every step. So the
 * chain is cut into segments at evenly spread rows, and several lanes follow one each, their waits overlapping.
 * A lane is its row, where it writes (downwards) and its segment; a segment is its text's end, start and next segment.
 */
function walkSegments(firstRow: i32): void {
  for (let at = 0, sum = 0; at < 1024; at += 4) {
    const count = load<i32>(at, COUNTS);
    store<i32>(at, sum, COUNTS);
    sum += count;
  }
  const mask = (1 << SEGMENT_BITS) - 1;
  const remainder = firstRow & mask;
  const segments = ((textLength - 1 - remainder) >> SEGMENT_BITS) + 1;
  let started = 0;
  for (; started < min(LANES, segments); started++) {
    store<i32>(started << 4, LANE_TEXTS + (started + 1) * MOST_SYMBOLS, LANE_STATES + 4);
    startSegment(started << 4, started, remainder);
  }
  for (let lanesEnd = started << 4; lanesEnd > 0;) {
    for (let lane = 0; lane < lanesEnd; lane += 16) {
      const row = load<i32>(load<i32>(lane, LANE_STATES) << 2, ROWS);
      const target = load<i32>(lane, LANE_STATES + 4) - 1;
      const next = load<i32>((row & 255) << 2, COUNTS) + (row >> 8);
      store<u8>(target, row);
      store<i32>(lane, next, LANE_STATES);
      store<i32>(lane, target, LANE_STATES + 4);
      if ((next & mask) != remainder) continue;
      const segment = load<i32>(lane, LANE_STATES + 8) << 4;
      store<i32>(segment, target, SEGMENTS + 4);
      store<i32>(segment, next >> SEGMENT_BITS, SEGMENTS + 8);
      if (started < segments) startSegment(lane, started++, remainder);
      else v128.store(lane, v128.load(lanesEnd -= 16, LANE_STATES), LANE_STATES);
    }
  }
}

function startSegment(lane: i32, segment: i32, remainder: i32): void {
  store<i32>(lane, (segment << SEGMENT_BITS) | remainder, LANE_STATES);
  store<i32>(lane, segment, LANE_STATES + 8);
  store<i32>(segment << 4, load<i32>(lane, LANE_STATES + 4), SEGMENTS);
}

/** Puts the segments in the chain's order. A text that repeats itself has a short chain, which is gone round again. */
function joinSegments(firstRow: i32): void {
  let segment = firstRow >> SEGMENT_BITS;
  for (let left = textLength; left > 0; segment = load<i32>(segment << 4, SEGMENTS + 8)) {
    const end = load<i32>(segment << 4, SEGMENTS);
    const length = min(end - load<i32>(segment << 4, SEGMENTS + 4), left);
    left -= length;
    memory.copy(TEXT + left, end - length, length);
  }
}

function verify(): bool {
  textCursor = 0;
  wholeLength = expand();
  let crc = updateCrc(0xffffffff, wholeLength);
  if (textCursor < textLength) {
    wholeLength = -1;
    while (textCursor < textLength) crc = updateCrc(crc, expand());
    textCursor = 0;
  }
  return ~bswap<u32>(crc) == checksum;
}

/** Writes the next part of the output, where four equal bytes are followed by a count of more. Returns its length. */
export function expand(): i32 {
  let from = textCursor;
  const end = textLength;
  let length = 0;
  while (from < end && length < OUTPUT_WINDOW) {
    const bytes = v128.load(from, TEXT);
    v128.store(length, bytes, BUFFER);
    const pairs = v128.and(i8x16.eq(bytes, v128.load(from, TEXT + 1)), i8x16.eq(bytes, v128.load(from, TEXT + 2)));
    const runs = i8x16.bitmask(v128.and(pairs, i8x16.eq(bytes, v128.load(from, TEXT + 3))));
    if (runs == 0 || from + ctz(runs) + 4 >= end) {
      from += 16;
      length += 16;
      continue;
    }
    from += ctz(runs);
    length += ctz(runs);
    const repeated = v128.load8_splat(from, TEXT);
    const runEnd = length + 4 + <i32> load<u8>(from, TEXT + 4);
    for (; length < runEnd; length += 16) v128.store(length, repeated, BUFFER);
    length = runEnd;
    from += 5;
  }
  textCursor = from;
  return length - max(from - end, 0);
}

function updateCrc(crc: u32, length: i32): u32 {
  let at = 0;
  for (; at + 16 <= length; at += 16) {
    const later = inline.always(foldWord(load<u32>(at, BUFFER + 4), 8)) ^
      inline.always(foldWord(load<u32>(at, BUFFER + 8), 4)) ^ inline.always(foldWord(load<u32>(at, BUFFER + 12), 0));
    crc = later ^ inline.always(foldWord(load<u32>(at, BUFFER) ^ crc, 12));
  }
  for (; at < length; at++) crc = (crc >> 8) ^ load<u32>(((crc ^ load<u8>(at, BUFFER)) & 255) << 2, CRC_TABLES);
  return crc;
}

/** What four bytes add to the CRC once `after` more bytes have followed them. */
function foldWord(word: u32, after: i32): u32 {
  const table = CRC_TABLES + after * 1024;
  return load<u32>(table + ((word & 255) << 2), 3072) ^ load<u32>(table + ((word >> 6) & 1020), 2048) ^
    load<u32>(table + ((word >> 14) & 1020), 1024) ^ load<u32>(table + ((word >> 22) & 1020));
}
