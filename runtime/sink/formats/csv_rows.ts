/** Makes the bytes of CSV rows. What `write` is given is valid until it returns. */
import { withHeap } from "../../columns/kernels.ts";
import { LONGEST_TEXT } from "../core/batches.ts";
import type { Rows } from "../core/layout.ts";

export interface Dialect {
  /** Its character code. */
  separator: number;
  guardsFormulas: boolean;
}

/** The most that a cell takes beyond twice its text: a separator, and quotes or the zeros of a large number. */
const CELL_OVERHEAD = 16;

/** Gives the number of cells that were kept from running as a formula. */
export function writeRows({ length, columns }: Rows, dialect: Dialect, write: (csv: Uint8Array) => void): number {
  const width = columns.length;
  // Absent columns take no room in a batch, but do here.
  const step = Math.ceil(LONGEST_TEXT / (width + 1));
  let formulas = 0;
  for (let first = 0; first < length; first += step) {
    const end = Math.min(first + step, length);
    withHeap((heap) => {
      const addresses = new Uint32Array(3 * width);
      let most = (end - first) * (width * CELL_OVERHEAD + 2);
      columns.forEach((column, index) => {
        if (!column) return;
        const { tags, offsets, data, size } = heap.putColumn({
          tags: column.tags.subarray(first, end),
          offsets: column.offsets.subarray(first, end + 1),
          data: column.data,
        });
        addresses.set([tags, offsets, data], 3 * index);
        most += 2 * size;
      });
      const [table, start] = [heap.put(addresses), heap.allocate(most)];
      const top = heap.kernels.writeCsv(table, width, end - first, dialect.separator, dialect.guardsFormulas, start);
      formulas += heap.kernels.guardedFormulas();
      write(heap.span(start, top));
    });
  }
  return formulas;
}

/** Adds empty cells to each of some whole rows. */
export function widenRows(rows: Uint8Array, cells: number, dialect: Dialect, write: (csv: Uint8Array) => void): void {
  withHeap((heap) => {
    const [csv, ends] = [heap.put(rows), heap.allocate(2 * rows.length)];
    const count = heap.kernels.findCsvRowEnds(csv, rows.length, ends);
    const step = Math.ceil(LONGEST_TEXT / cells);
    const start = heap.allocate(rows.length + step * cells);
    for (let first = 0; first < count; first += step) {
      const from = first === 0 ? 0 : heap.words(ends, count)[first - 1] + "\r\n".length;
      const some = Math.min(step, count - first);
      write(
        heap.span(start, heap.kernels.widenCsv(csv, from, ends + 4 * first, some, dialect.separator, cells, start)),
      );
    }
  });
}
