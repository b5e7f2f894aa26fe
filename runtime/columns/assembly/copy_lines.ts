// Writes columns as the lines of the text format of PostgreSQL's COPY.
import {
  addToSet,
  BACKSLASH,
  byteAt,
  CLOSE_BRACE,
  CR,
  inSet,
  LF,
  LOW_BITS,
  OPEN_BRACE,
  QUOTE,
  TAB,
  ZERO,
} from "../../kernels/assembly/ascii";
import { LIST } from "../../kernels/program";

/** `\N`, as it lies in memory. */
const NULL_MARK: u16 = 0x4e5c;

/** The bytes that COPY wants escaped. */
const SPECIAL = memory.data(16, 16);
addToSet(SPECIAL, BACKSLASH);
addToSet(SPECIAL, TAB);
addToSet(SPECIAL, LF);
addToSet(SPECIAL, CR);

// @inline
function writeText(top: usize, at: usize, to: usize): usize {
  const special = v128.load(SPECIAL);
  const lowBits = v128.load(LOW_BITS);
  while (at < to) {
    const bytes = v128.load(at);
    v128.store(top, bytes);
    const plain = ctz(i8x16.bitmask(inSet(bytes, special, lowBits)) | 0x10000) as usize;
    if (plain >= to - at) return top + (to - at);
    at += plain;
    top += plain;
    if (plain == 16) continue;
    const byte = byteAt(at++);
    store<u8>(top, BACKSLASH);
    store<u8>(top, byte == LF ? 0x6e : byte == TAB ? 0x74 : byte == CR ? 0x72 : byte, 1); // n t r
    top += 2;
  }
  return top;
}

/**
 * Writes a JSON list of scalars as an array. COPY undoes JSON's escapes such as `\n` by itself, but those of a quote and
 * a backslash must reach the array's parser, so they are escaped once more.
 */
function writeArray(top: usize, at: usize, to: usize): usize {
  store<u8>(top++, OPEN_BRACE);
  for (at++; at < to - 1; at++) {
    if (byteAt(at) == BACKSLASH) {
      const next = byteAt(++at);
      for (let count = next == BACKSLASH ? 3 : next == QUOTE ? 2 : 1; count > 0; count--) store<u8>(top++, BACKSLASH);
    }
    store<u8>(top++, byteAt(at));
  }
  store<u8>(top, CLOSE_BRACE);
  return top + 1;
}

function writeNumber(top: usize, number: u64): usize {
  for (let rest = number; rest > 0; rest /= 10) top++;
  for (let at = top; number > 0; number /= 10) store<u8>(--at, ZERO + u32(number % 10));
  return top;
}

/**
 * A column is four words: the addresses of its tags (0 if it is all nulls), offsets and data, and whether its lists are
 * arrays. Unless `firstNumber` is 0, each line starts with its number. Gives the end of the lines.
 */
export function writeCopyLines(columns: usize, width: usize, length: usize, top: usize, firstNumber: f64): usize {
  for (let row: usize = 0; row < length; row++) {
    if (firstNumber > 0) {
      top = writeNumber(top, u64(firstNumber) + row);
      store<u8>(top++, TAB);
    }
    for (let column = columns; column < columns + 16 * width; column += 16) {
      const tags = load<u32>(column) as usize;
      const kinds = tags ? load<u16>(tags + 4 * row) as i32 : 0;
      if (kinds) {
        const offsets = usize(load<u32>(column, 4)) + 4 * row;
        const from = load<u32>(column, 8) + load<u32>(offsets);
        const to = load<u32>(column, 8) + load<u32>(offsets, 4);
        top = kinds & LIST && load<u32>(column, 12) ? writeArray(top, from, to) : writeText(top, from, to);
      } else {
        store<u16>(top, NULL_MARK);
        top += 2;
      }
      store<u8>(top++, TAB);
    }
    store<u8>(top - 1, LF);
  }
  return top;
}
