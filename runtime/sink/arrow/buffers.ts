/** Writes one column of a record batch as Arrow's buffers: an array's own, and then those of its children. */
import { SinkError } from "../../base/errors.ts";
import { type ArrowArray, cast, castValidity, VALUE_BITS } from "../../columns/cast.ts";
import type { HeapColumn } from "../../columns/kernels.ts";
import { childrenOf, nestingOf } from "../../columns/nesting.ts";
import { split } from "../../columns/split.ts";
import type { ColumnType } from "../../columns/types.ts";
import { groupEncoder } from "../columnar/encode.ts";

/** Offsets are signed 32-bit integers. */
const LONGEST_TEXT = 2 ** 31 - 1;
const ZEROS = new Uint8Array(8);

/** What a record batch's metadata says of a column. It is plain JSON. */
export interface Chunk {
  nodes: [length: number, nulls: number][];
  /** Each buffer's size, without its padding. */
  sizes: number[];
}

/** The zeros that fill something of this size up to a multiple of eight bytes. */
export function paddingOf(size: number): Uint8Array {
  return ZEROS.subarray(0, -size & 7);
}

export const encodeGroup = groupEncoder((heap, column, type, output): Chunk => {
  const chunk: Chunk = { nodes: [], sizes: [] };

  function addBuffer(address: number, size: number): void {
    chunk.sizes.push(size);
    output.write(heap.bytes(address, size));
    output.write(paddingOf(size));
  }

  /** An array without nulls needs no bitmap. */
  function addNode({ length, nulls, validity }: ArrowArray): void {
    chunk.nodes.push([length, nulls]);
    addBuffer(validity, nulls > 0 ? Math.ceil(length / 8) : 0);
  }

  function addLeaf(column: HeapColumn, type: ColumnType): void {
    const array = cast(heap, column, type);
    const { length, offsets, values } = array;
    addNode(array);
    if (!offsets) return addBuffer(values, Math.ceil(length * VALUE_BITS[type.base] / 8));
    const [size] = heap.words(offsets + 4 * length, 1);
    if (size > LONGEST_TEXT) {
      throw new SinkError("a value is too large for Arrow, which takes 2 GiB of text in a batch's column", {
        hint: "select smaller records, or write JSONL",
      });
    }
    addBuffer(offsets, 4 * length + 4);
    addBuffer(values, size);
  }

  function addArray(column: HeapColumn, type: ColumnType): void {
    const nesting = nestingOf(type);
    if (!nesting) return addLeaf(column, type);
    addNode(castValidity(heap, column));
    const [{ offsets, length, eachChild }, children] = [split(heap, column, type), childrenOf(type)];
    if (offsets) addBuffer(offsets, 4 * column.length + 4);
    // A map is a list of structs, each with a key and a value.
    if (nesting === "map") addNode({ length, nulls: 0, validity: 0 });
    eachChild((child, index) => addArray(child, children[index].declared));
  }

  addArray(column, type);
  return chunk;
});
