/** Splits a column of lists, structs or maps, whose cells are JSON, into a text column for each child of its type. */
import type { Heap, HeapColumn } from "./kernels.ts";
import { childrenOf, nestingOf } from "./nesting.ts";
import type { ColumnType } from "./types.ts";

export interface Split {
  /**
   * For a list or a map, `length + 1` words that count its items or entries. For a struct 0: its children have its
   * rows.
   */
  offsets: number;
  /** The number of each child's rows. */
  length: number;
  /**
   * Gives `visit` each child in the order of `childrenOf`, one at a time, and takes back the heap's memory after each.
   * The result is false if an object has a key that its struct lacks.
   */
  eachChild(visit: (child: HeapColumn, index: number) => void): boolean;
}

/** The entries of some objects, one object after the other. */
interface Entries {
  /** For each object and the end, the index of its first entry. */
  offsets: number;
  keys: HeapColumn;
  /** For each entry, the addresses at which its value starts and ends. */
  spans: number;
}

/** Every cell must be null, or else a list for a list, and an object for a struct or a map. */
export function split(heap: Heap, column: HeapColumn, type: ColumnType): Split {
  const children = childrenOf(type);
  const keepsJson = (index: number) => children[index].declared.base === "json" && !nestingOf(children[index].declared);
  if (type.list) {
    const { offsets, items } = splitLists(heap, column, keepsJson(0));
    return withChildren(heap, offsets, [items]);
  }
  const entries = splitObjects(heap, column);
  const { keys } = entries;
  if (type.values) {
    const values = readValues(heap, entries.spans, keys.length, column.size, keepsJson(1));
    return withChildren(heap, entries.offsets, [keys, values]);
  }
  const { length, size } = column;
  return {
    offsets: 0,
    length,
    eachChild(visit) {
      let found = 0;
      children.forEach(({ key }, index) =>
        heap.borrow(() => {
          const name = new TextEncoder().encode(key);
          const [nameAt, spans] = [heap.put(name), heap.allocate(8 * length)];
          const from = [entries.offsets, length, keys.offsets, keys.data, entries.spans];
          found += heap.kernels.findField(...from, nameAt, name.length, index, spans);
          visit(readValues(heap, spans, length, size, keepsJson(index)), index);
        })
      );
      return found === keys.length;
    },
  };
}

function withChildren(heap: Heap, offsets: number, children: HeapColumn[]): Split {
  return {
    offsets,
    length: children[0].length,
    eachChild(visit) {
      children.forEach((child, index) => heap.borrow(() => visit(child, index)));
      return true;
    },
  };
}

/** Has `fill` write at most so many cells and bytes. It is given the column's arrays, and gives the number of cells. */
function newColumn(
  heap: Heap,
  mostCells: number,
  mostBytes: number,
  fill: (tags: number, offsets: number, data: number) => number,
): HeapColumn {
  const [tags, offsets, data] = [4 * mostCells, 4 * mostCells + 4, mostBytes].map((size) => heap.allocate(size));
  const length = fill(tags, offsets, data);
  return { length, tags, offsets, data, size: heap.words(offsets + 4 * length, 1)[0] };
}

function splitLists(heap: Heap, lists: HeapColumn, keepsJson: boolean): { offsets: number; items: HeapColumn } {
  const offsets = heap.allocate(4 * lists.length + 4);
  const fill = (...into: number[]) =>
    heap.kernels.splitLists(lists.offsets, lists.data, lists.length, keepsJson, offsets, ...into);
  // An item takes at least a digit and a comma.
  return { offsets, items: newColumn(heap, Math.ceil(lists.size / 2), lists.size, fill) };
}

function splitObjects(heap: Heap, objects: HeapColumn): Entries {
  const most = Math.ceil(objects.size / '"":0,'.length);
  const [offsets, spans] = [heap.allocate(4 * objects.length + 4), heap.allocate(8 * most)];
  const fill = (...into: number[]) =>
    heap.kernels.splitObjects(objects.offsets, objects.data, objects.length, offsets, spans, ...into);
  return { offsets, spans, keys: newColumn(heap, most, objects.size, fill) };
}

function readValues(heap: Heap, spans: number, count: number, mostBytes: number, keepsJson: boolean): HeapColumn {
  return newColumn(heap, count, mostBytes, (...into) => heap.kernels.readValues(spans, count, keepsJson, ...into));
}
