/**
 * Parquet stores only the leaves of a nested type, each as a column chunk. Two levels beside each entry say where it
 * belongs: the definition level counts the optional and repeated ancestors that are there, and the repetition level
 * says in which list it is a further item.
 */
import { cast, castValidity } from "../../columns/cast.ts";
import type { Heap, HeapColumn } from "../../columns/kernels.ts";
import { childrenOf, nestingOf } from "../../columns/nesting.ts";
import { split } from "../../columns/split.ts";
import type { ColumnType } from "../../columns/types.ts";
import { groupEncoder } from "../columnar/encode.ts";
import { type Chunk, type Levels, writeChunk } from "./pages.ts";

/** Levels on their way down a type. */
interface Descent extends Levels {
  /** For each entry, its row in the column at hand. It is all ones once a null or an empty list has ended the entry. */
  rows: number;
}

/** A column's description is its leaves' chunks, in the schema's order. */
export const encodeGroup = groupEncoder((heap, column, type, output): Chunk[] => {
  const chunks: Chunk[] = [];

  function descend(column: HeapColumn, type: ColumnType, above: Descent, isRequired = false): void {
    if (!nestingOf(type)) {
      const array = cast(heap, column, type);
      const levels = isRequired ? above : withOptional(heap, above, array.validity);
      return void chunks.push(writeChunk(heap, array, levels, type.base, output));
    }
    const present = withOptional(heap, above, castValidity(heap, column).validity);
    const [{ offsets, length, eachChild }, children] = [split(heap, column, type), childrenOf(type)];
    const levels = offsets ? withRepeated(heap, present, offsets, length) : present;
    const isMap = nestingOf(type) === "map";
    eachChild((child, index) => descend(child, children[index].declared, levels, isMap && index === 0));
  }

  const top = { entries: column.length, repetitions: 0, definitions: 0, rows: 0, maxRepetition: 0, maxDefinition: 0 };
  descend(column, type, top);
  return chunks;
});

function withOptional(heap: Heap, above: Descent, validity: number): Descent {
  const { entries, maxDefinition } = above;
  const [definitions, rows] = [heap.allocate(4 * entries), heap.allocate(4 * entries)];
  heap.kernels.optionalLevels(above.definitions, above.rows, entries, validity, definitions, rows);
  return { ...above, definitions, rows, maxDefinition: maxDefinition + 1 };
}

function withRepeated(heap: Heap, above: Descent, offsets: number, items: number): Descent {
  const [repetitions, definitions, rows] = [0, 1, 2].map(() => heap.allocate(4 * (above.entries + items)));
  const maxRepetition = above.maxRepetition + 1;
  const from = [above.repetitions, above.definitions, above.rows, above.entries];
  const entries = heap.kernels.repeatedLevels(...from, offsets, maxRepetition, repetitions, definitions, rows);
  return { entries, repetitions, definitions, rows, maxRepetition, maxDefinition: above.maxDefinition + 1 };
}
