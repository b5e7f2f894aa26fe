/** What reading an input gives, in reading order. All but a failure is plain data, which a worker can send. */
import { reasonOf, XmladleError } from "../errors.ts";
import type { Origin } from "../sink/sink.ts";
import type { XmlRecord } from "../value.ts";

/** Consecutive records of one table, as JSON lines, as objects or as both. */
export interface Records {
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
  /** Whether `json` may hold integers that `JSON.parse` would round. */
  hasBigints: boolean;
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

/** Ends the reading. */
export interface Failure {
  kind: "failure";
  error: unknown;
}

export type Piece = Records | Refusal | Notice | Unmatched | Failure;

export function originOf({ source, points, xml }: Records, index: number): Origin {
  return {
    source,
    line: points[3 * index],
    column: points[3 * index + 1],
    offset: points[3 * index + 2],
    xml: xml[index],
  };
}

export function noteOrigin(records: Records, { line, column, offset, xml }: Origin): void {
  records.points.push(line, column, offset);
  if (xml !== undefined) records.xml.push(xml);
}

export function refusal(at: Origin, error: unknown, notes: string[] = []): Refusal {
  const known = error instanceof XmladleError ? error : undefined;
  return { kind: "refusal", at, reason: reasonOf(error), hint: known?.hint, notes: [...known?.notes ?? [], ...notes] };
}
