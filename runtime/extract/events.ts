/** What reading an input gives, in reading order. All but a failure is plain data, which a worker can send. */
import type { ValueError } from "../base/errors.ts";
import type { XmlRecord } from "../base/value.ts";
import { type ColumnBatch, sizeOfColumns } from "../columns/batch.ts";
import type { Origin } from "../sink/core/sink.ts";

/** Consecutive records of one table, as JSON lines, columns or objects. It gets the other forms when they are needed. */
export interface BatchEvent {
  kind: "records";
  /** The table's index in the recipe. */
  table: number;
  /** The table's name, or else the root element's. */
  name: string;
  source: string;
  length: number;
  /** `json` and `columns` are valid only until the next bytes are read. */
  json?: Uint8Array;
  columns?: ColumnBatch;
  objects?: XmlRecord[];
  /** Whether `json` may hold what `JSON.parse` would misread, such as an integer beyond 2^53. */
  needsExactParse: boolean;
  /** How many of the table's rules have been applied. */
  rulesDone: number;
  /** True if each record starts with `_table` already. They may then be of any tables, and `table` is the first's. */
  isLabelled: boolean;
  /** Line, column and offset of each record, if they are wanted. */
  points: Float64Array;
  /** Each record as written, if the run keeps rejects. */
  xml: string[];
}

/** Consecutive records of several tables, with each table's apart. */
export interface TablesEvent {
  kind: "tables";
  parts: BatchEvent[];
  /** The index of each record's table, in reading order. */
  order: Uint32Array;
}

/** A record error. */
export interface Refusal {
  kind: "refusal";
  at: Origin;
  reason: string;
  hint?: string;
  notes: string[];
}

export interface Notice {
  kind: "repair" | "warning";
  at: Origin;
  reason: string;
}

/** Ends an input in which some tables had no record. */
export interface Unmatched {
  kind: "unmatched";
  source: string;
  tables: number[];
  /** Some paths that the input does have, for the warning. */
  paths: string[];
}

/** Says that a root element has opened whose name differs from the last one's. Without `tables` it names a table. */
export interface Root {
  kind: "root";
  name: string;
}

/** Counts for the warnings at a run's end. Where these events fall depends on the chunks, but their sums don't. */
export interface Tally {
  kind: "tally";
  /** The values that nothing takes, by their path. */
  unmapped: [path: string, count: number][];
  /** The values that lenient fields made null. */
  nulled: [field: string, count: number][];
  /** What the rule `wikitext` left out of its text. */
  omitted?: [what: string, count: number][];
}

/** Ends the reading. */
export interface Failure {
  kind: "failure";
  error: unknown;
}

export type ReadEvent = BatchEvent | TablesEvent | Refusal | Notice | Unmatched | Root | Tally | Failure;

export function batchesIn(event: ReadEvent): BatchEvent[] {
  return event.kind === "records" ? [event] : event.kind === "tables" ? event.parts : [];
}

export function originOf({ source, points, xml }: BatchEvent, index: number): Origin {
  return {
    source,
    line: points[3 * index],
    column: points[3 * index + 1],
    offset: points[3 * index + 2],
    xml: xml[index],
  };
}

/** Events are handed on once they take this many bytes, since a little input may give any amount of output. */
export const PART_SIZE: number = 512 * 1024;
/** About what a record takes beside its JSON. */
export const RECORD_OVERHEAD = 8;
const NOTICE_SIZE = 128;

/** About how many bytes an event takes, not counting its objects. */
export function sizeOfEvent(event: ReadEvent): number {
  const batches = batchesIn(event);
  if (batches.length === 0) return NOTICE_SIZE + (event.kind === "refusal" ? event.at.xml?.length ?? 0 : 0);
  let size = 0;
  for (const { json, columns, xml, length } of batches) {
    size += (json?.length ?? 0) + (columns ? sizeOfColumns(columns) : 0) + length * RECORD_OVERHEAD;
    for (const text of xml) size += text.length;
  }
  return size;
}

export function refusal(at: Origin, { reason, hint, notes }: ValueError, moreNotes: string[] = []): Refusal {
  return { kind: "refusal", at, reason, hint, notes: [...notes, ...moreNotes] };
}
