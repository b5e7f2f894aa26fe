// Parquet's repetition and definition levels, with a word for each entry, and the run-length encoding that they take.
import { bitAt, setWord, wordAt } from "./memory";

/** The row of an entry that a null or an empty list has ended. */
const ENDED: usize = 0xffffffff;

/**
 * Takes entries down into an optional node: one whose row is valid gains a definition level, and any other has ended.
 * At the top of a column `definitions` and `rows` are 0, and there is an entry for each row.
 */
export function optionalLevels(
  definitions: usize,
  rows: usize,
  entries: usize,
  validity: usize,
  newDefinitions: usize,
  newRows: usize,
): void {
  for (let entry: usize = 0; entry < entries; entry++) {
    const row = rows ? wordAt(rows, entry) : entry;
    const isValid: usize = row == ENDED ? 0 : bitAt(validity, row);
    setWord(newDefinitions, entry, (rows ? wordAt(definitions, entry) : 0) + isValid);
    setWord(newRows, entry, isValid ? row : ENDED);
  }
}

/**
 * Takes entries down into a repeated node, whose repetition level is `level`. Each becomes one entry for each of its
 * items, or ends if it has none. `repetitions` is 0 above the first such node. Gives the number of entries.
 */
export function repeatedLevels(
  repetitions: usize,
  definitions: usize,
  rows: usize,
  entries: usize,
  offsets: usize,
  level: usize,
  newRepetitions: usize,
  newDefinitions: usize,
  newRows: usize,
): usize {
  let count: usize = 0;
  for (let entry: usize = 0; entry < entries; entry++) {
    const row = wordAt(rows, entry);
    const first: usize = row == ENDED ? 0 : wordAt(offsets, row);
    const end: usize = row == ENDED ? 0 : wordAt(offsets, row + 1);
    let item = first;
    do {
      setWord(newRepetitions, count, item > first ? level : repetitions ? wordAt(repetitions, entry) : 0);
      setWord(newDefinitions, count, wordAt(definitions, entry) + usize(first < end));
      setWord(newRows, count++, first < end ? item : ENDED);
    } while (++item < end);
  }
  return count;
}

/**
 * Moves `cursor`, the indexes of an entry and of a value, to the end of a page: the first start of a row after `size`
 * bytes. An entry counts for eight, and its text too if there are `offsets`. `repetitions` is 0 without lists, and
 * `valueLevel` is the definition level of an entry that has a value.
 */
export function advancePage(
  repetitions: usize,
  definitions: usize,
  valueLevel: usize,
  entries: usize,
  offsets: usize,
  size: usize,
  cursor: usize,
): void {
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
