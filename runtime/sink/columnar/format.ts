/**
 * What Parquet and Arrow each add to the encoder that they share. `Chunk` describes one encoded column of a row group.
 */
import type { Output } from "../core/file_format.ts";
import type { Encode } from "../pool/task.ts";
import type { EncodedColumn, GroupSettings } from "./encode.ts";
import type { NamedType } from "./names.ts";

export interface ColumnarFormat<Chunk> {
  /** For messages. */
  product: string;
  /** Whether objects are structs and maps where the recipe gives their shape. Otherwise they are JSON. */
  nests: boolean;
  /** Whether a null takes as much room as a value. */
  storesNulls: boolean;
  /** Whether a reader can use the groups that were written before a run failed. */
  streams: boolean;
  /** A module that serves `encode`. */
  worker: URL;
  encode: Encode<GroupSettings>;
  /** Starts a file. The columns and their types are final. */
  openWriter(output: Output, columns: NamedType[]): GroupWriter<Chunk>;
}

export interface GroupWriter<Chunk> {
  addGroup(rows: number, columns: EncodedColumn<Chunk>[]): void;
  finish(): void;
}
