/** Calls the column kernels that screen cells for PostgreSQL, and write its `COPY` lines. */
import type { TextColumn } from "../../columns/batch.ts";
import { type Heap, withHeap } from "../../columns/kernels.ts";
import type { Rows } from "../core/layout.ts";

/** Which cells a column takes as they are spelt. */
export interface PlainCells {
  /** The kinds that it takes whatever their text. */
  always?: number;
  /** The kinds that it takes if their text has the `form`. */
  allowed?: number;
  /** From columns/forms.ts, which says what `size` and `scale` mean for each. */
  form?: number;
  size?: number;
  scale?: number;
}

/** A row's number and the tab after it. */
const NUMBER_BYTES = 17;

/** Copies columns into the heap. Gives the address of their descriptions, and the bytes of their cells. */
function putColumns(heap: Heap, columns: Rows["columns"], isArray: boolean[] = []): [address: number, size: number] {
  const placed = columns.map((column) => column && heap.putColumn(column));
  const words = placed.flatMap((column, index) =>
    column ? [column.tags, column.offsets, column.data, Number(isArray[index] ?? false)] : [0, 0, 0, 0]
  );
  return [heap.put(Uint32Array.from(words)), placed.reduce((sum, column) => sum + (column?.size ?? 0), 0)];
}

/** The rows whose cells are neither plain nor null. */
export function screen(column: TextColumn, plain: PlainCells): number[] {
  const { always = 0, allowed = 0, form = 0, size = 2 ** 31 - 1, scale = 0 } = plain;
  const { length } = column.tags;
  return withHeap((heap) => {
    const [address] = putColumns(heap, [column]);
    const output = heap.allocate(4 * length);
    const count = heap.kernels.screen(address, length, output, always, allowed, form, size, scale);
    return Array.from(heap.words(output, count));
  });
}

/** The rows as lines of `COPY`, each cell as it is spelt, but for lists in the columns that `isArray` marks. */
export function writeLines({ length, columns }: Rows, isArray: boolean[], firstNumber = 0): Uint8Array {
  return withHeap((heap) => {
    const [address, size] = putColumns(heap, columns, isArray);
    const output = heap.allocate(2 * size + length * (3 * columns.length + NUMBER_BYTES));
    return heap.span(output, heap.kernels.writeCopyLines(address, columns.length, length, output, firstNumber)).slice();
  });
}
