/** Reads the records that the kernels have written (kernels/assembly/record_buffers.ts). Views last until the next call of a kernel. */
import type { ColumnBatch, TextColumn } from "../columns/batch.ts";
import { BUFFER_LENGTH, BUFFER_START, type ValueStore } from "../kernels/value_store.ts";
import type { Workspace } from "../kernels/workspace.ts";

// The words of a record buffer and of a column.
const [ROWS, JSON_LINES, ORIGINS, COLUMNS] = [2, 3, 4, 5];
const [NEXT, KEY, ROOM, TAGS, OFFSETS, DATA] = [0, 1, 3, 4, 5, 6];

export class RecordBuffer {
  readonly address: number;
  readonly #space: Workspace;
  readonly #values: ValueStore;

  constructor(space: Workspace, values: ValueStore, address: number) {
    this.address = address;
    this.#space = space;
    this.#values = values;
  }

  get rows(): number {
    return this.#word(this.address, ROWS);
  }

  get jsonLength(): number {
    return this.#word(this.#word(this.address, JSON_LINES), BUFFER_LENGTH);
  }

  json(from: number, to: number): Uint8Array {
    const start = this.#start(this.address, JSON_LINES);
    return this.#space.bytes.subarray(start + from, start + to);
  }

  /** A copy of the lines, columns and offsets of some rows. Empty if the program notes none. */
  points(first: number, end: number): Float64Array {
    const start = this.#start(this.address, ORIGINS) / 8;
    return start > 0 ? this.#space.doubles.slice(start + 3 * first, start + 3 * end) : new Float64Array();
  }

  /** Must come before `columns`, and before any view is made, since it may grow the memory. */
  padColumns(): void {
    this.#space.kernels.padColumns(this.address);
  }

  columns(): ColumnBatch {
    const { bytes, words } = this.#space;
    const length = this.rows;
    const columns: TextColumn[] = [];
    for (let column = this.#word(this.address, COLUMNS); column > 0; column = this.#word(column, NEXT)) {
      if (this.#word(column, ROOM) === 0) continue;
      const [tags, offsets, data] = [TAGS, OFFSETS, DATA].map((buffer) => this.#start(column, buffer));
      columns.push({
        key: this.#values.nameOf(this.#word(column, KEY)),
        tags: words.subarray(tags / 4, tags / 4 + length),
        offsets: words.subarray(offsets / 4, offsets / 4 + length + 1),
        data: bytes.subarray(data, data + words[offsets / 4 + length]),
      });
    }
    return { length, columns: columns.reverse() };
  }

  #word(structure: number, index: number): number {
    return this.#space.words[structure / 4 + index];
  }

  #start(structure: number, buffer: number): number {
    return this.#word(this.#word(structure, buffer), BUFFER_START);
  }
}
