// Reads the text of cells as decimals.
import { DOT, MINUS, ZERO } from "../../kernels/assembly/ascii";
import { KINDS } from "../../kernels/program";
import { digitAt, setWord, wordAt } from "./memory";

/** Gives Arrow's decimal128. Every cell must be plain and fit, though zeros may follow the last place. A null gives 0. */
export function castDecimals(offsets: usize, data: usize, rows: usize, values: usize, scale: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    let at = data + wordAt(offsets, row);
    const to = data + wordAt(offsets, row + 1);
    const isNegative = at < to && load<u8>(at) == MINUS;
    at += usize(isNegative);
    let point = at;
    while (point < to && load<u8>(point) != DOT) point++;
    let low: u64 = 0;
    let high: u64 = 0;
    for (; at <= point + scale; at++) {
      if (at == point) continue;
      const lower = (low & 0xffffffff) * 10 + u64(at < to ? digitAt(at) : 0);
      const upper = (low >> 32) * 10 + (lower >> 32);
      low = upper << 32 | lower & 0xffffffff;
      high = high * 10 + (upper >> 32);
    }
    store<u64>(values + row * 16, isNegative ? 0 - low : low);
    store<u64>(values + row * 16, isNegative ? ~high + u64(low == 0) : high, 8);
  }
}

/**
 * Lists the rows that are no plain decimal, or have more digits than these: before the point, after it, and after it
 * with the zeros at the end. Gives their number.
 */
export function findLongDecimals(
  tags: usize,
  offsets: usize,
  data: usize,
  rows: usize,
  whole: usize,
  places: usize,
  writtenPlaces: usize,
  found: usize,
): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    if (!(wordAt(tags, row) & KINDS)) continue;
    const from = data + wordAt(offsets, row);
    if (!fits(from, data + wordAt(offsets, row + 1), whole, places, writtenPlaces)) setWord(found, count++, row);
  }
  return count;
}

function fits(at: usize, to: usize, whole: usize, places: usize, writtenPlaces: usize): bool {
  at += usize(load<u8>(at) == MINUS);
  let point = at;
  while (point < to && digitAt(point) <= 9) point++;
  if (point == at || (load<u8>(at) == ZERO ? point > at + 1 : point - at > whole)) return false;
  if (point == to) return true;
  if (load<u8>(point) != DOT || point + 1 == to || to - point - 1 > writtenPlaces) return false;
  for (at = point + 1; at < to; at++) if (digitAt(at) > (at - point > places ? 0 : 9)) return false;
  return true;
}
