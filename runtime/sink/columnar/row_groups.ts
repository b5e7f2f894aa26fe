/** Gathers rows into row groups. Where a group ends depends on the rows alone, and not on how they were batched. */
import { KINDS } from "../../kernels/program.ts";
import type { Rows } from "../core/layout.ts";
import type { SharedBytes } from "../pool/shared_bytes.ts";
import { writeSegments } from "./segments.ts";

const [SMALLEST_GROUP, LARGEST_GROUP, ALL_GROUPS] = [2 * 2 ** 20, 8 * 2 ** 20, 24 * 2 ** 20];
/** Each cell counts for this beside its text, up to the last column that has had a value. */
const CELL_BYTES = 8;

/** A group ends with the row that brings it to this size. Files that are filled side by side share the memory. */
export function groupBytesFor(files: number): number {
  return Math.max(SMALLEST_GROUP, Math.min(LARGEST_GROUP, Math.floor(ALL_GROUPS / files)));
}

export interface GroupSize {
  bytes: number;
  /** A row counts for at least so many cells. */
  leastCells: number;
}

export class RowGroups {
  readonly #groupBytes: number;
  readonly #leastCells: number;
  readonly #newBuffer: () => SharedBytes;
  readonly #take: (segments: SharedBytes, rows: number) => void;
  #segments?: SharedBytes;
  #rows = 0;
  #size = 0;
  /** The columns up to the last that has had a value. */
  #width = 0;

  /** `take` is given each full group, and keeps its buffer. */
  constructor(size: GroupSize, newBuffer: () => SharedBytes, take: (segments: SharedBytes, rows: number) => void) {
    this.#groupBytes = size.bytes;
    this.#leastCells = size.leastCells;
    this.#newBuffer = newBuffer;
    this.#take = take;
  }

  add(rows: Rows): void {
    const firstValues = rows.columns.slice(this.#width).map((column, index) => ({
      width: this.#width + index + 1,
      row: column?.tags.findIndex((tag) => (tag & KINDS) > 0) ?? -1,
    }));
    let first = 0;
    for (const { width, row } of firstValues.filter(({ row }) => row >= 0).sort((a, b) => a.row - b.row)) {
      this.#addRange(rows, first, first = row);
      this.#width = Math.max(this.#width, width);
    }
    this.#addRange(rows, first, rows.length);
  }

  #addRange(rows: Rows, first: number, end: number): void {
    while (first < end) {
      const stop = this.#endOfFitting(rows, first, end);
      const segments = this.#segments ??= this.#newBuffer();
      if (this.#rows === 0) segments.reserve(1.25 * this.#groupBytes);
      writeSegments(segments, rows, first, stop, this.#rows);
      this.#rows += stop - first;
      this.#size += this.#sizeOf(rows, first, stop);
      first = stop;
      if (this.#size >= this.#groupBytes) this.flush();
    }
  }

  /** The end of the row that fills the group, or `end` if none does. */
  #endOfFitting(rows: Rows, first: number, end: number): number {
    const fills = (stop: number) => this.#size + this.#sizeOf(rows, first, stop) >= this.#groupBytes;
    for (let tooFew = fills(end) ? first : end; end - tooFew > 1;) {
      const middle = (tooFew + end) >>> 1;
      if (fills(middle)) end = middle;
      else tooFew = middle;
    }
    return end;
  }

  #sizeOf({ columns }: Rows, first: number, end: number): number {
    let size = (end - first) * Math.max(this.#width, this.#leastCells) * CELL_BYTES;
    for (const column of columns) if (column) size += column.offsets[end] - column.offsets[first];
    return size;
  }

  /** Ends the group, if it has any rows. */
  flush(): void {
    const [segments, rows] = [this.#segments, this.#rows];
    this.#segments = undefined;
    this.#rows = this.#size = 0;
    if (segments) this.#take(segments, rows);
  }
}
