/** The task that turns a row group's segments into column chunks, on whichever thread. */
import { type Heap, type HeapColumn, withHeap } from "../../columns/kernels.ts";
import type { ColumnType } from "../../columns/types.ts";
import type { SharedBytes } from "../pool/shared_bytes.ts";
import type { Encode } from "../pool/task.ts";
import { readSegments, type Segment } from "./segments.ts";

export interface GroupSettings {
  rows: number;
  /** By the columns' indexes. Only those with a type are encoded. */
  types: (ColumnType | undefined)[];
}

export interface EncodedColumn<Chunk> {
  bytes: Uint8Array;
  /** What the file's metadata needs to know of the bytes. It is plain JSON. */
  chunk: Chunk;
}

export interface EncodedGroup<Chunk> {
  /** The columns' bytes, one column after the other. */
  bytes: Uint8Array;
  /** By the columns' indexes. */
  chunks: ({ size: number; chunk: Chunk } | null)[];
}

/** A task that has `writeColumn` write each column, and then writes their descriptions as JSON, and its length. */
export function groupEncoder<Chunk>(
  writeColumn: (heap: Heap, column: HeapColumn, type: ColumnType, output: SharedBytes) => Chunk,
): Encode<GroupSettings> {
  return (input, { rows, types }, output) => {
    const segments = types.map((): Segment[] => []);
    for (const segment of readSegments(input)) segments[segment.index].push(segment);
    const chunks = types.map((type, index) => {
      if (!type) return null;
      const start = output.length;
      const chunk = withHeap((heap) => writeColumn(heap, join(heap, segments[index], rows), type, output));
      return { size: output.length - start, chunk };
    });
    const json = new TextEncoder().encode(JSON.stringify(chunks));
    output.write(json);
    output.write(new Uint8Array(Uint32Array.of(json.length).buffer));
  };
}

/** Reads what such a task wrote. The result shares its memory. */
export function readGroup<Chunk>(output: Uint8Array): EncodedGroup<Chunk> {
  const jsonStart = output.length - 4 - new Uint32Array(output.slice(-4).buffer)[0];
  return {
    bytes: output.subarray(0, jsonStart),
    chunks: JSON.parse(new TextDecoder().decode(output.slice(jsonStart, -4))),
  };
}

/** The columns in order. Each is in exactly one of `parts`, and the first part has a place for all. */
export function columnsIn<Chunk>(parts: EncodedGroup<Chunk>[]): EncodedColumn<Chunk>[] {
  const starts = parts.map(() => 0);
  return parts[0].chunks.map((_, index) => {
    const part = parts.findIndex(({ chunks }) => chunks[index]);
    const { size, chunk } = parts[part].chunks[index]!;
    return { bytes: parts[part].bytes.subarray(starts[part], starts[part] += size), chunk };
  });
}

/** One column of all its segments. The rows between them are absent. */
function join(heap: Heap, segments: Segment[], length: number): HeapColumn {
  const size = segments.reduce((sum, { data }) => sum + data.length, 0);
  const column = {
    length,
    size,
    tags: heap.allocate(4 * length),
    offsets: heap.allocate(4 * length + 4),
    data: heap.allocate(size),
  };
  const [tags, offsets] = [heap.words(column.tags, length).fill(0), heap.words(column.offsets, length + 1)];
  let [row, at] = [0, 0];
  for (const segment of segments) {
    offsets.fill(at, row, segment.firstRow);
    row = segment.firstRow;
    tags.set(segment.tags, row);
    offsets.set(segment.offsets, row);
    heap.kernels.shiftWords(column.offsets + 4 * row, segment.tags.length, at);
    heap.bytes(column.data + at, segment.data.length).set(segment.data);
    row += segment.tags.length;
    at += segment.data.length;
  }
  offsets.fill(at, row);
  return column;
}
