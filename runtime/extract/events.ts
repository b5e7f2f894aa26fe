/** What reading an input gives, in reading order. All but a failure is plain data, which a worker can send. */
import type { ValueError } from "../base/errors.ts";
import type { XmlRecord } from "../base/value.ts";
import type { Origin } from "../sink/core/sink.ts";

/** Consecutive records of one table, as JSON lines, as objects or as both. */
export interface BatchEvent {
  kind: "records";
  /** The table's index in the recipe. */
  table: number;
  /** The table's name, or else the root element's. */
  name: string;
  source: string;
  length: number;
  /** Valid until the next bytes are read. */
  json?: Uint8Array;
  objects?: XmlRecord[];
  /** Whether `json` may hold integers that `JSON.parse` would round, or keys of digits that it would move. */
  needsExactParse: boolean;
  /** How many of the table's rules have been applied. */
  rulesDone: number;
  /** Line, column and offset of each record, if they are wanted. */
  points: number[];
  /** Each record as written, if the run keeps rejects. */
  xml: string[];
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
  /** Some that the input does have. */
  paths: string[];
}

/** Says that a root element has opened whose name differs from the last one's. Without `tables` it names a table. */
export interface Root {
  kind: "root";
  name: string;
}

/** Ends the reading. */
export interface Failure {
  kind: "failure";
  error: unknown;
}

export type ReadEvent = BatchEvent | Refusal | Notice | Unmatched | Root | Failure;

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
  if (event.kind !== "records") return NOTICE_SIZE + (event.kind === "refusal" ? event.at.xml?.length ?? 0 : 0);
  return event.xml.reduce((size, xml) => size + xml.length, (event.json?.length ?? 0) + event.length * RECORD_OVERHEAD);
}

export function refusal(at: Origin, { reason, hint, notes }: ValueError, moreNotes: string[] = []): Refusal {
  return { kind: "refusal", at, reason, hint, notes: [...notes, ...moreNotes] };
}
