/** The task that turns a row group's segments into column chunks, on whichever thread. */
import { cast } from "../../columns/cast.ts";
import { type Heap, type HeapColumn, withHeap } from "../../columns/kernels.ts";
import type { ColumnType } from "../../columns/types.ts";
import type { Encode } from "../pool/task.ts";
import { type Chunk, writeChunk } from "./pages.ts";
import { readSegments, type Segment } from "./segments.ts";

export interface GroupSettings {
  rows: number;
  /** By the columns' indexes. Only those with a type are encoded. */
  types: (ColumnType | undefined)[];
}

export interface EncodedGroup {
  /** The chunks' pages, one chunk after the other. */
  bytes: Uint8Array;
  /** By the columns' indexes. */
  chunks: (Chunk | null)[];
}

/** Writes the chunks, their descriptions as JSON, and the length of that JSON. */
export const encodeGroup: Encode<GroupSettings> = (input, { rows, types }, output) => {
  const segments = types.map((): Segment[] => []);
  for (const segment of readSegments(input)) segments[segment.index].push(segment);
  const chunks = types.map((type, index) =>
    type && withHeap((heap) => writeChunk(heap, cast(heap, join(heap, segments[index], rows), type), type, output))
  );
  const json = new TextEncoder().encode(JSON.stringify(chunks));
  output.write(json);
  output.write(new Uint8Array(Uint32Array.of(json.length).buffer));
};

/** Reads what `encodeGroup` wrote. The result shares its memory. */
export function readGroup(output: Uint8Array): EncodedGroup {
  const jsonStart = output.length - 4 - new Uint32Array(output.slice(-4).buffer)[0];
  return {
    bytes: output.subarray(0, jsonStart),
    chunks: JSON.parse(new TextDecoder().decode(output.slice(jsonStart, -4))),
  };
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
