// Parquet's repetition and definition levels, with a word for each entry, and the run-length encoding that they take.
import { bitAt, setWord, wordAt } from "./memory";

/** A value has the level 1, and a null 0. */
export function flatLevels(validity: usize, rows: usize, definitions: usize): void {
  for (let row: usize = 0; row < rows; row++) setWord(definitions, row, bitAt(validity, row));
}

/** A null list has the level 0, an empty list 1, a null item 2 and a value 3. Gives the number of entries. */
export function listLevels(
  validity: usize,
  offsets: usize,
  rows: usize,
  itemValidity: usize,
  repetitions: usize,
  definitions: usize,
): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const first = wordAt(offsets, row);
    const end = wordAt(offsets, row + 1);
    if (first == end) {
      setWord(repetitions, count, 0);
      setWord(definitions, count++, bitAt(validity, row));
    }
    for (let item = first; item < end; item++) {
      setWord(repetitions, count, usize(item > first));
      setWord(definitions, count++, 2 + bitAt(itemValidity, item));
    }
  }
  return count;
}

/**
 * Moves `cursor`, the indexes of an entry and of a value, to the end of a page: the first start of a row after `size`
 * bytes. An entry counts for eight, and its text too if there are `offsets`. `repetitions` is 0 without lists.
 */
export function advancePage(
  repetitions: usize,
  definitions: usize,
  entries: usize,
  offsets: usize,
  size: usize,
  cursor: usize,
): void {
  const valueLevel: usize = repetitions ? 3 : 1;
  let entry = wordAt(cursor, 0);
  let value = wordAt(cursor, 1);
  for (let taken: usize = 0; entry < entries; entry++) {
    if (taken >= size && !(repetitions && wordAt(repetitions, entry))) break;
    taken += 8;
    if (wordAt(definitions, entry) != valueLevel) continue;
    if (offsets) taken += wordAt(offsets, value + 1) - wordAt(offsets, value);
    value++;
  }
  setWord(cursor, 0, entry);
  setWord(cursor, 1, value);
}

/** Writes words of `bits` bits in Parquet's hybrid of runs and packed groups of eight. Gives the end. */
export function writeHybrid(words: usize, count: usize, bits: u32, top: usize): usize {
  let unwritten: usize = 0;
  for (let at: usize = 0; at < count;) {
    const word = wordAt(words, at);
    let end = at + 1;
    while (end < count && wordAt(words, end) == word) end++;
    if (end - at < 8) {
      at += 8;
      continue;
    }
    top = writeVarint(writePacked(words, unwritten, at, bits, top), (end - at) << 1);
    store<u32>(top, word);
    top += (bits + 7) >> 3;
    at = unwritten = end;
  }
  return writePacked(words, unwritten, count, bits, top);
}

/** The last group is filled up with zeros. */
function writePacked(words: usize, from: usize, to: usize, bits: u32, top: usize): usize {
  if (from == to) return top;
  const groups = (to - from + 7) >> 3;
  top = writeVarint(top, groups << 1 | 1);
  const end = top + groups * bits;
  let pending: u64 = 0;
  let pendingBits: u32 = 0;
  for (; from < to; from++) {
    pending |= u64(wordAt(words, from)) << pendingBits;
    pendingBits += bits;
    if (pendingBits < 32) continue;
    store<u32>(top, u32(pending));
    top += 4;
    pending >>= 32;
    pendingBits -= 32;
  }
  for (; top < end; top += 4) {
    store<u32>(top, u32(pending));
    pending = 0;
  }
  return end;
}

function writeVarint(top: usize, number: usize): usize {
  for (; number > 127; number >>= 7) store<u8>(top++, number | 128);
  store<u8>(top, number);
  return top + 1;
}
