/**
 * Text columns as bytes, for a worker or a spool. A segment is some consecutive cells of one column: four words (the
 * column's index, the first row, the number of rows, the data's size), then the tags, the offsets and the padded data.
 */
import { kindsIn, type TextColumn } from "../../columns/batch.ts";
import type { Rows } from "../core/layout.ts";
import type { SharedBytes } from "../pool/shared_bytes.ts";

const HEADER_WORDS = 4;

export interface Segment extends Omit<TextColumn, "key"> {
  index: number;
  firstRow: number;
  /** The whole segment as it is stored. */
  bytes: Uint8Array;
}

function sizeOf(rows: number, dataSize: number): number {
  return 4 * (HEADER_WORDS + 2 * rows + 1 + Math.ceil(dataSize / 4));
}

/** Appends the rows from `first` up to `end` as the rows from `firstRow` on. A column with only nulls is left out. */
export function writeSegments(
  into: SharedBytes,
  { columns }: Rows,
  first: number,
  end: number,
  firstRow: number,
): void {
  const rows = end - first;
  columns.forEach((column, index) => {
    if (!column) return;
    const [tags, from, to] = [column.tags.subarray(first, end), column.offsets[first], column.offsets[end]];
    if (from === to && kindsIn(tags) === 0) return;
    const size = sizeOf(rows, to - from);
    into.reserve(size);
    const words = new Uint32Array(into.buffer, into.length, HEADER_WORDS + 2 * rows + 1);
    words.set([index, firstRow, rows, to - from]);
    words.set(tags, HEADER_WORDS);
    words.set(column.offsets.subarray(first, end + 1), HEADER_WORDS + rows);
    if (from > 0) { for (let at = HEADER_WORDS + rows; at < words.length; at++) words[at] -= from; }
    new Uint8Array(into.buffer, into.length + words.byteLength).set(column.data.subarray(from, to));
    into.length += size;
  });
}

/** `bytes` must start at a multiple of four. The segments share its memory. */
export function* readSegments(bytes: Uint8Array): Generator<Segment> {
  const words = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  for (let at = 0; at < bytes.length;) {
    const tags = at / 4 + HEADER_WORDS;
    const [index, firstRow, rows, dataSize] = words.subarray(at / 4, tags);
    const data = 4 * (tags + 2 * rows + 1);
    yield {
      index,
      firstRow,
      tags: words.subarray(tags, tags + rows),
      offsets: words.subarray(tags + rows, data / 4),
      data: bytes.subarray(data, data + dataSize),
      bytes: bytes.subarray(at, at += sizeOf(rows, dataSize)),
    };
  }
}
