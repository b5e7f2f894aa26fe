/** The limit on a row's bytes that both databases have. */
import { Buffer } from "node:buffer";
import { ValueError } from "../../base/errors.ts";
import { type ColumnBatch, sizeOfColumns } from "../../columns/batch.ts";

/** SQLite's limit, and a little under PostgreSQL's. */
const MOST_ROW_BYTES = 1e9;
/** A row with less text than this fits, however its values are escaped. */
const LONG_ROW_BYTES = MOST_ROW_BYTES / 8;

/** The rows that `checkRowSize` may refuse. */
export function longRows(batch: ColumnBatch): number[] {
  if (sizeOfColumns(batch) < LONG_ROW_BYTES) return [];
  const bytesOf = (row: number) => batch.columns.reduce((sum, { offsets }) => sum + offsets[row + 1] - offsets[row], 0);
  return Array.from({ length: batch.length }, (_, row) => row).filter((row) => bytesOf(row) >= LONG_ROW_BYTES);
}

export function checkRowSize(cells: unknown[], product: string): void {
  let length = 0;
  for (const cell of cells) if (typeof cell === "string") length += cell.length;
  if (length < MOST_ROW_BYTES / 4) return;
  // No cell takes more than 18 bytes beyond its text.
  const bytes = cells.reduce(
    (sum: number, cell) => sum + 18 + (typeof cell === "string" ? Buffer.byteLength(cell) : 0),
    0,
  );
  if (bytes > MOST_ROW_BYTES) {
    throw new ValueError(`the row takes ${bytes} bytes, and ${product} holds ${MOST_ROW_BYTES}`);
  }
}
