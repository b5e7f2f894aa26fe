/** The contract between a run and its destinations. */
import type { Position, ValueError } from "../../base/errors.ts";
import type { XmlRecord } from "../../base/value.ts";
import type { ColumnBatch } from "../../columns/batch.ts";
import type { Columns } from "../../columns/types.ts";

/** A validated entry of `sinks`. The other keys are its format's options. */
export interface SinkSpec {
  /** A file's name, a URL, `-` for standard output, or in TypeScript a function or a stream. */
  to: string | ((record: XmlRecord, table: string) => unknown) | WritableStream<XmlRecord>;
  format?: string;
  [option: string]: unknown;
}

/** Consecutive records of one table. Never empty. It is valid until the `write` it was given to has finished. */
export interface Batch {
  table: string;
  columns: Columns;
  length: number;
  /** True if each record starts with `_table` already, and `table` is only the first's. */
  isLabelled?: boolean;
  /** The records as JSON lines. On the byte path this costs nothing. */
  json(): Uint8Array;
  /** The records as objects, made once and shared by all sinks, which must not change them. */
  records(): XmlRecord[];
  /** The records as columns, shared like those, if there is a quicker way to them than through the objects. */
  columnar?(): ColumnBatch;
  /** True if the records were made as columns, so that the other forms are slow. */
  isColumnar?: boolean;
  /** Where a record came from. Unlike the batch, the result may be kept. */
  origin(index: number): Origin;
}

export interface Origin extends Position {
  /** The record as written, if the run keeps rejects. */
  xml?: string;
  /** Its number in reading order, where the batches don't come in that order. */
  turn?: number;
}

/** One of a recipe's `tables`. */
export interface NamedTable {
  name: string;
  columns: Columns;
  /** The columns that identify a row. */
  key?: string[];
  references?: [column: string, table: string][];
}

/** What a sink may ask of the run. */
export interface SinkContext {
  /** The names under `tables`. If there are any, records in a shared sink start with `_table`. */
  tables: NamedTable[];
  /** Without `tables`, what every batch's `columns` will be. With it, a run with no records still has its header. */
  columns?: Columns;
  /** Without `tables`, the names of the root elements so far. Each names a table, even one without records. */
  roots?(): string[];
  /** The local input files, none of which may be written. */
  inputs: string[];
  /** The names of all files that the run writes, this sink's among them. */
  outputs?: string[];
  /** Present in a shard. `hasOwnName` says whether a sink's `to` is this shard's alone. */
  shard?: { index: number; count: number; hasOwnName(to: string): boolean };
  /** How many records the run has skipped so far, for whatever reason. */
  skipped?(): number;
  /** The most threads that may encode an output, the sink's own included. Default: 1. */
  jobs?: number;
  /** Has `release` called once the sinks have finished or are aborted. `openSinks` provides it. */
  atEnd?(release: () => void): void;
  signal?: AbortSignal;
  /** Present under `--resume`. `state` is what the last saved checkpoint holds, so absent on the first attempt. */
  resume?: { state?: unknown };
  /**
   * Says that this run is one of several that fill the same SQL tables and are finished in order. `placed` gathers the
   * tables put in place so far, which later runs add to. Only the last run makes a table that has no rows.
   */
  shardGroup?: { placed: Set<string>; isLast: boolean };
  warn(message: string): void;
  /** Reports a record that can't be stored. Throws a `RecordError` unless the policy skips it. */
  refuse(origin: Origin, why: ValueError): void;
}

/** A destination. Calls never overlap. */
export interface Sink {
  /** Takes what one chunk of input gave. The reader waits for it. */
  write(batches: Batch[]): void | Promise<void>;
  /** Does all that can still fail, short of making the result visible. */
  finish(): void | Promise<void>;
  /** Renames or commits, once every sink of the run has finished. */
  commit(): void | Promise<void>;
  /** Leaves the destination as it was. Standard output keeps the records so far, and `resume` the staged work. */
  abort(): void | Promise<void>;
  /**
   * Only under `resume`, first before any record and never after `finish`. Makes all that was written durable and
   * gives small JSON. Opening with it returns to this point, whatever happened since, `commit` included.
   * A file may be added to `unsynced` instead, for the caller to make durable while the writing goes on.
   */
  checkpoint(unsynced?: string[]): Promise<unknown>;
  /** Only under `resume`, after `commit`, once the saved checkpoint is deleted. Removes what was kept to return to it. */
  forget?(): void | Promise<void>;
}

/** What the module of a format that is no plain file exports as `open`. */
export type OpenSink = (spec: SinkSpec, context: SinkContext) => Sink | Promise<Sink>;
