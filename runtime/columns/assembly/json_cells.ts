// Cells that hold JSON. It is xmladle's own, so it is valid and has no spaces.
import {
  BACKSLASH,
  CLOSE_BRACE,
  COMMA,
  CR,
  LOWER_N,
  LOWER_U,
  OPEN_BRACE,
  QUOTE,
  ZERO,
} from "../../kernels/assembly/ascii";
import { OBJECT, STRING } from "../../kernels/program";
import { copyBytes, setWord, wordAt } from "./memory";

/** The letters of JSON's short escapes for the characters from 8 to 13. */
const ESCAPE_LETTERS = memory.data<u8>([0x62, 0x74, 0x6e, 0, 0x66, 0x72]);

/** Makes a text column of the lists' items. Strings lose their quotes unless `keepsJson`. Gives the number of items. */
export function splitLists(
  offsets: usize,
  data: usize,
  rows: usize,
  keepsJson: bool,
  listOffsets: usize,
  itemTags: usize,
  itemOffsets: usize,
  itemData: usize,
): usize {
  let count: usize = 0;
  let top = itemData;
  setWord(listOffsets, 0, 0);
  setWord(itemOffsets, 0, 0);
  for (let row: usize = 0; row < rows; row++) {
    const to = data + wordAt(offsets, row + 1);
    for (let at = data + wordAt(offsets, row) + 1; at + 1 < to;) {
      const end = endOfItem(at);
      const first = load<u8>(at);
      const isText = first == QUOTE && !keepsJson;
      if (isText) top = unescape(top, at + 1, end - 1);
      else if (first != LOWER_N) top = copyBytes(top, at, end - at);
      setWord(itemTags, count, isText ? usize(STRING) : first == LOWER_N ? 0 : usize(OBJECT));
      setWord(itemOffsets, ++count, top - itemData);
      at = end + 1;
    }
    setWord(listOffsets, row + 1, count);
  }
  return count;
}

function endOfItem(at: usize): usize {
  for (let depth = 0;; at++) {
    const byte = load<u8>(at);
    if (byte == QUOTE) { for (at++; load<u8>(at) != QUOTE; at++) at += usize(load<u8>(at) == BACKSLASH); }
    else if ((byte | 0x20) == OPEN_BRACE) depth++;
    else if ((byte | 0x20) == CLOSE_BRACE ? depth-- == 0 : byte == COMMA && depth == 0) break;
  }
  return at;
}

/** Only control characters are ever written as `\u00XX`. */
function unescape(top: usize, at: usize, to: usize): usize {
  for (; at < to; at++) {
    let byte = load<u8>(at);
    if (byte == BACKSLASH) {
      byte = load<u8>(++at);
      if (byte == LOWER_U) {
        at += 4;
        byte = hexValue(load<u8>(at - 1)) << 4 | hexValue(load<u8>(at));
      } else for (let code: u8 = 8; code <= CR; code++) if (load<u8>(ESCAPE_LETTERS + code - 8) == byte) byte = code;
    }
    store<u8>(top++, byte);
  }
  return top;
}

function hexValue(digit: u8): u8 {
  return (digit & 15) + (digit >> 6) * 9;
}

/** Copies a column, with each string as JSON. That takes at most six bytes for each byte, and two for each cell. */
export function quoteStrings(
  tags: usize,
  offsets: usize,
  data: usize,
  rows: usize,
  newOffsets: usize,
  newData: usize,
): usize {
  let top = newData;
  setWord(newOffsets, 0, 0);
  for (let row: usize = 0; row < rows; row++) {
    const from = data + wordAt(offsets, row);
    const to = data + wordAt(offsets, row + 1);
    top = wordAt(tags, row) & STRING ? quoteString(top, from, to) : copyBytes(top, from, to - from);
    setWord(newOffsets, row + 1, top - newData);
  }
  return top - newData;
}

function quoteString(top: usize, at: usize, to: usize): usize {
  store<u8>(top++, QUOTE);
  for (; at < to; at++) {
    let byte: u32 = load<u8>(at);
    if (byte < 0x20 || byte == QUOTE || byte == BACKSLASH) store<u8>(top++, BACKSLASH);
    if (byte >= 8 && byte <= CR && load<u8>(ESCAPE_LETTERS + byte - 8)) byte = load<u8>(ESCAPE_LETTERS + byte - 8);
    else if (byte < 0x20) {
      store<u8>(top++, LOWER_U);
      store<u8>(top++, ZERO);
      store<u8>(top++, ZERO);
      store<u8>(top++, ZERO + (byte >> 4));
      byte = (byte & 15) + ((byte & 15) < 10 ? ZERO : 0x57);
    }
    store<u8>(top++, byte);
  }
  store<u8>(top, QUOTE);
  return top + 1;
}
