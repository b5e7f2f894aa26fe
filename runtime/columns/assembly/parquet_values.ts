// Parquet's values: without the nulls, their dictionary, their bounds and their plain encoding.
// Strings and decimals are `offsets` into `values`. For every other type `offsets` is 0, and `values` has eight bytes for each.
import { appendBit, bitAt, compareSpans, copyBytes, setWord, wordAt } from "./memory";

const MULTIPLIER: u64 = u64(0x9e3779b9) << 32 | 0x7f4a7c15;

/** Leaves out the nulls of an Arrow array whose values take 1, 32 or 64 `bits`. */
export function dropNullNumbers(validity: usize, source: usize, rows: usize, bits: u32, values: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    if (bits == 64) store<i64>(values, load<i64>(source + row * 8));
    else store<i64>(values, bits == 32 ? i64(load<i32>(source + row * 4)) : i64(bitAt(source, row)));
    values += bitAt(validity, row) * 8;
  }
}

/** A null takes no bytes, so only the offsets change. */
export function dropNullStrings(validity: usize, source: usize, rows: usize, offsets: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    setWord(offsets, 0, wordAt(source, row));
    offsets += bitAt(validity, row) * 4;
  }
  setWord(offsets, 0, wordAt(source, rows));
}

/** Makes each decimal128 a string of 16 bytes, big-endian and with its sign flipped, so that they sort as strings do. */
export function dropNullDecimals(validity: usize, source: usize, rows: usize, offsets: usize, values: usize): void {
  let count: usize = 0;
  setWord(offsets, 0, 0);
  for (let row: usize = 0; row < rows; row++) {
    if (!bitAt(validity, row)) continue;
    store<u64>(values + count * 16, bswap<u64>(load<u64>(source + row * 16, 8)) ^ 0x80);
    store<u64>(values + count * 16, bswap<u64>(load<u64>(source + row * 16)), 8);
    count++;
    setWord(offsets, count, count * 16);
  }
}

// @inline
function lengthAt(offsets: usize, index: usize): usize {
  return wordAt(offsets, index + 1) - wordAt(offsets, index);
}

// @inline
function compareStrings(offsets: usize, values: usize, a: usize, b: usize): i32 {
  const aStart = values + wordAt(offsets, a);
  return compareSpans(aStart, lengthAt(offsets, a), values + wordAt(offsets, b), lengthAt(offsets, b));
}

// @inline
function hashOf(offsets: usize, values: usize, index: usize): usize {
  if (!offsets) return mix(mix(load<u64>(values + index * 8))) as usize;
  let at = values + wordAt(offsets, index);
  let left = lengthAt(offsets, index);
  let hash = u64(left);
  for (; left >= 8; left -= 8, at += 8) hash = mix(hash ^ load<u64>(at));
  return mix(mix(hash ^ load<u64>(at) & (u64(1) << u64(left * 8)) - 1)) as usize;
}

// @inline
function mix(hash: u64): u64 {
  hash *= MULTIPLIER;
  return hash ^ hash >> 32;
}

/**
 * Gives each value the index of its entry, and each entry the index of its first value in `firsts`. Gives the number
 * of entries, or 0 if there are too many or they take too many bytes. `table` has `slots` words, a power of two.
 */
export function buildDictionary(
  offsets: usize,
  values: usize,
  count: usize,
  mostEntries: usize,
  mostBytes: usize,
  table: usize,
  slots: usize,
  firsts: usize,
  indexes: usize,
): usize {
  let entries: usize = 0;
  let bytes: usize = 0;
  memory.fill(table, 0, slots * 4);
  for (let index: usize = 0; index < count; index++) {
    let slot = hashOf(offsets, values, index) & slots - 1;
    // A slot holds an entry's index plus one.
    for (; wordAt(table, slot); slot = slot + 1 & slots - 1) {
      const first = wordAt(firsts, wordAt(table, slot) - 1);
      if (
        offsets
          ? !compareStrings(offsets, values, first, index)
          : load<u64>(values + first * 8) == load<u64>(values + index * 8)
      ) break;
    }
    if (!wordAt(table, slot)) {
      bytes += offsets ? 4 + lengthAt(offsets, index) : 8;
      if (entries == mostEntries || bytes > mostBytes) return 0;
      setWord(firsts, entries, index);
      setWord(table, slot, ++entries);
    }
    setWord(indexes, index, wordAt(table, slot) - 1);
  }
  return entries;
}

// @inline
function isBefore(offsets: usize, values: usize, areDoubles: bool, a: usize, b: usize): bool {
  if (offsets) return compareStrings(offsets, values, a, b) < 0;
  if (areDoubles) return load<f64>(values + a * 8) < load<f64>(values + b * 8);
  return load<i64>(values + a * 8) < load<i64>(values + b * 8);
}

/** Stores in `bounds` the indexes of the least and the greatest value. With `picks`, only those values are looked at. */
export function findBounds(
  offsets: usize,
  values: usize,
  areDoubles: bool,
  picks: usize,
  count: usize,
  bounds: usize,
): void {
  let least: usize = 0;
  let greatest: usize = 0;
  for (let at: usize = 1; at < count; at++) {
    const index = picks ? wordAt(picks, at) : at;
    if (isBefore(offsets, values, areDoubles, index, least)) least = index;
    else if (isBefore(offsets, values, areDoubles, greatest, index)) greatest = index;
  }
  setWord(bounds, 0, least);
  setWord(bounds, 1, greatest);
}

/** Writes the values from `from` up to `to`, or those at these places in `picks`. Gives the end. */
export function writePlain(
  offsets: usize,
  values: usize,
  bits: u32,
  picks: usize,
  from: usize,
  to: usize,
  top: usize,
): usize {
  for (let at = from; at < to; at++) {
    const index = picks ? wordAt(picks, at) : at;
    if (bits == 128) {
      v128.store(top, v128.load(values + index * 16));
      store<u8>(top, load<u8>(top) ^ 0x80);
      top += 16;
    } else if (offsets) {
      store<u32>(top, lengthAt(offsets, index));
      top = copyBytes(top + 4, values + wordAt(offsets, index), lengthAt(offsets, index));
    } else if (bits == 1) appendBit(top, at - from, load<u8>(values + index * 8) != 0);
    else {
      store<u64>(top, load<u64>(values + index * 8));
      top += bits >> 3;
    }
  }
  return bits == 1 ? top + ((to - from + 7) >> 3) : top;
}
