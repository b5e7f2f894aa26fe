/** The contract between the sink that handles files and the formats that fill them. */
import type { Columns } from "../../columns/types.ts";
import type { GrowingFile } from "./growing_file.ts";
import type { Batch, SinkContext, SinkSpec } from "./sink.ts";
import type { Spool, SpoolPlace } from "./spool.ts";

/** Where one file's bytes go. */
export interface Output {
  /** True where a reader sees the bytes at once, and `abort` can't take them back. */
  readonly live: boolean;
  write(bytes: Uint8Array): void;
  /** Passes on what has gathered, and holds neither a buffer nor a file handle until the next write. */
  rest(): void;
  /** Makes the bytes durable, and gives the state that reopens the output at this point. */
  checkpoint(unsynced?: string[]): unknown;
  /** Where that is possible, empties the output once, and gives what it held. That can be read until `finish`. */
  takeBack?(): Pick<GrowingFile, "read">;
  finish(): void;
  commit(): void;
  abort(): void;
  /** Removes what `abort` kept for resuming. */
  forget?(): void;
}

/** What a format is given for each file. */
export interface OpenFile {
  output: Output;
  /** What the recipe tells about the file's records. Absent if only the records can tell. */
  columns?: Columns;
  /** Whether the encoder may keep many records in memory: there are few files, and no checkpoint will be asked for. */
  mayBuffer: boolean;
  /** What the encoder's `checkpoint` gave, when resuming. */
  state?: unknown;
  /** The file's scratch space on disk, made at the first call. */
  spool(): Spool;
}

/** Writes one file. */
export interface Encoder {
  /** Gives the number of records taken, which is all but the refused. */
  write(batch: Batch): number;
  finish(): void | Promise<void>;
  /** The state from which the encoder can resume. The caller saves the output's and the spool's. */
  checkpoint?(): unknown;
  /** Writes the records it holds back, when a run to a live output fails. */
  salvage?(): void;
}

export interface FileFormat {
  open(file: OpenFile): Encoder;
  /** Present in the formats that use a spool, so that the others don't load its code. */
  openSpool?(place: SpoolPlace | undefined, length: number | undefined): Spool;
  /** Gives the warnings that sum up all files, once they are finished. */
  report?(): void;
}

/** What a file format's module exports as `prepare`. */
export type PrepareFormat = (spec: SinkSpec, context: SinkContext) => FileFormat;
