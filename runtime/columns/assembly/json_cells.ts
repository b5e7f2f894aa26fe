// Takes apart the cells that hold lists and objects as JSON. xmladle wrote that JSON, so it is valid and has no spaces.
import {
  BACKSLASH,
  CLOSE_BRACE,
  COMMA,
  CR,
  LOWER_N,
  LOWER_U,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  ZERO,
} from "../../kernels/assembly/ascii";
import { BIG_INTEGER, BOOLEAN, FRACTION, INTEGER, LIST, OBJECT, STRING } from "../../kernels/program";
import { compareSpans, copyBytes, digitAt, setWord, wordAt } from "./memory";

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
      top = writeCell(top, at, end, keepsJson);
      setWord(itemTags, count, kindOf(at, end, keepsJson));
      setWord(itemOffsets, ++count, top - itemData);
      at = end + 1;
    }
    setWord(listOffsets, row + 1, count);
  }
  return count;
}

/**
 * Makes a text column of the objects' keys, and notes in `spans` where each key's value starts and ends. Gives the
 * number of entries.
 */
export function splitObjects(
  offsets: usize,
  data: usize,
  rows: usize,
  entryOffsets: usize,
  spans: usize,
  keyTags: usize,
  keyOffsets: usize,
  keyData: usize,
): usize {
  let count: usize = 0;
  let top = keyData;
  setWord(entryOffsets, 0, 0);
  setWord(keyOffsets, 0, 0);
  for (let row: usize = 0; row < rows; row++) {
    const to = data + wordAt(offsets, row + 1);
    for (let at = data + wordAt(offsets, row) + 1; at + 1 < to;) {
      const keyEnd = closingQuote(at);
      const end = endOfItem(keyEnd + 2);
      top = unescape(top, at + 1, keyEnd);
      setWord(spans, 2 * count, keyEnd + 2);
      setWord(spans, 2 * count + 1, end);
      setWord(keyTags, count, STRING);
      setWord(keyOffsets, ++count, top - keyData);
      at = end + 1;
    }
    setWord(entryOffsets, row + 1, count);
  }
  return count;
}

/**
 * Copies to `found` the span of each object's value for one key, or an empty span if it lacks the key. The search
 * starts at the entry numbered `likely`. Gives the number of objects that have the key.
 */
export function findField(
  entryOffsets: usize,
  rows: usize,
  keyOffsets: usize,
  keyData: usize,
  spans: usize,
  name: usize,
  nameLength: usize,
  likely: usize,
  found: usize,
): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const first = wordAt(entryOffsets, row);
    const end = wordAt(entryOffsets, row + 1);
    let entry = first + likely;
    store<u64>(found + row * 8, 0);
    for (let left = end - first; left > 0; left--, entry++) {
      if (entry >= end) entry = first;
      const key = wordAt(keyOffsets, entry);
      if (compareSpans(keyData + key, wordAt(keyOffsets, entry + 1) - key, name, nameLength) != 0) continue;
      store<u64>(found + row * 8, load<u64>(spans + entry * 8));
      count++;
      break;
    }
  }
  return count;
}

/**
 * Makes a text column of the values in `spans`, as `splitLists` does of items. An empty span is null. Gives `count`.
 */
export function readValues(
  spans: usize,
  count: usize,
  keepsJson: bool,
  tags: usize,
  offsets: usize,
  data: usize,
): usize {
  let top = data;
  setWord(offsets, 0, 0);
  for (let index: usize = 0; index < count; index++) {
    const from = wordAt(spans, 2 * index);
    const to = wordAt(spans, 2 * index + 1);
    if (from < to) top = writeCell(top, from, to, keepsJson);
    setWord(tags, index, from < to ? kindOf(from, to, keepsJson) : 0);
    setWord(offsets, index + 1, top - data);
  }
  return count;
}

/** Writes a JSON value as the text of a cell. Gives the end. */
// @inline
function writeCell(top: usize, from: usize, to: usize, keepsJson: bool): usize {
  const first = load<u8>(from);
  if (first == LOWER_N) return top;
  return first == QUOTE && !keepsJson ? unescape(top, from + 1, to - 1) : copyBytes(top, from, to - from);
}

/** A cell's tag, without the kinds of a list's items. Any integer of 16 characters or more counts as big. */
function kindOf(from: usize, to: usize, keepsJson: bool): usize {
  const first = load<u8>(from);
  if (first == LOWER_N) return 0;
  if (keepsJson || first == OPEN_BRACE) return OBJECT;
  if (first == QUOTE) return STRING;
  if (first == OPEN_BRACKET) return LIST;
  if (first != MINUS && digitAt(from) > 9) return BOOLEAN;
  for (let at = from + 1; at < to; at++) if (digitAt(at) > 9) return FRACTION;
  return to - from < 16 ? INTEGER : BIG_INTEGER;
}

// @inline
function closingQuote(at: usize): usize {
  for (at++; load<u8>(at) != QUOTE; at++) at += usize(load<u8>(at) == BACKSLASH);
  return at;
}

function endOfItem(at: usize): usize {
  for (let depth = 0;; at++) {
    const byte = load<u8>(at);
    if (byte == QUOTE) at = closingQuote(at);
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
