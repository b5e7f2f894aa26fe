import type { Job } from "../compile/extractor.ts";
import { jsonOf, objectsOf } from "../compile/json_lines.ts";
import { originOf, type Piece, type Records, type Refusal, type Unmatched } from "../compile/pieces.ts";
import { formatPosition, InputError, type Position, quote, RecordError } from "../errors.ts";
import { cutAtClashes } from "../sink/shared_tables.ts";
import type { Batch } from "../sink/sink.ts";

/** What a run has done. */
export interface Report {
  /** Written to the sinks. */
  records: number;
  /** Records left out under the policy `skip`. */
  skipped: number;
  /** Made in repair mode. */
  repairs: number;
  /** Of XML, unpacked and as UTF-8. */
  bytes: number;
  /** From start to end. */
  seconds: number;
}

/** All that a ledger has noted, as plain data. */
export interface Entries extends Omit<Report, "seconds"> {
  /** The records that went to the sinks, those they refused included. */
  offered: number;
  /** Every record and notice so far. Their order doesn't depend on how the input is cut. */
  events: number;
  /** The warnings that are given only once. */
  warned: string[];
  /** The inputs that have been read to their end. */
  sources: number;
  /** For each table, in how many of them it had no record, and paths that the first of those had. */
  unmatched: { count: number; paths: string[] }[];
  /** The names of the root elements. Version 0.1.0 didn't store them. */
  roots?: string[];
}

/** After this many, skipped records are only counted. */
const SKIPS_SHOWN = 10;
/** More names of roots than this are data, and must not pile up. */
const MOST_ROOTS = 1000;
const NEWLINE = 0x0a;

/** Where the pieces of a run meet: it counts them, gives the warnings, and applies the limit and the errors policy. */
export class Ledger {
  entries: Entries;
  /** Gets a JSON line for each skipped record. */
  onReject: ((line: string) => void) | undefined;
  /** Corrects the positions that messages give. */
  relocate: (at: Position) => Position = (at) => at;
  /** Milliseconds that the sinks have taken. */
  sinkTime = 0;
  readonly #job: Job;
  readonly #limit: number;
  /** The events still to come that an earlier attempt has handled. */
  #repeated = 0;
  readonly #warn: (message: string) => void;

  constructor(job: Job, limit: number | undefined, warn: (message: string) => void) {
    const unmatched = job.recipe.tables.map(() => ({ count: 0, paths: [] }));
    this.entries = {
      records: 0,
      skipped: 0,
      repairs: 0,
      bytes: 0,
      offered: 0,
      events: 0,
      warned: [],
      sources: 0,
      unmatched,
    };
    this.#job = job;
    this.#limit = limit ?? Infinity;
    this.#warn = warn;
  }

  /** How many more records the limit allows. */
  readonly wanted = (): number => this.#limit - this.entries.offered + this.#repeated;

  get isFull(): boolean {
    return this.entries.offered === this.#limit;
  }

  get isRepeating(): boolean {
    return this.#repeated > 0;
  }

  /** Takes up an earlier attempt's entries, for input that is read again from where they had the counts `from`. */
  resume(entries: Entries, { events, bytes, sources }: Pick<Entries, "events" | "bytes" | "sources">): void {
    this.entries = { ...entries, events, bytes, sources };
    this.#repeated = entries.events - events;
  }

  /** Adds a piece's records, if it has any, to `batches`. Throws what ends the run. */
  accept(piece: Piece, batches: Batch[]): void {
    if (piece.kind === "failure") throw this.#relocated(piece.error);
    if (piece.kind === "root") return this.noteRoot(piece.name);
    const count = piece.kind === "records" ? piece.length : 1;
    const repeated = Math.min(count, this.#repeated);
    this.entries.events += count;
    this.#repeated -= repeated;
    if (repeated === count) return;
    switch (piece.kind) {
      case "records": {
        const end = Math.min(count, repeated + this.wanted());
        const batch = this.#batch(end - repeated < count ? slice(piece, repeated, end) : piece);
        const isNamed = this.#job.recipe.tables[piece.table].name !== undefined;
        for (const part of isNamed ? cutAtClashes(batch) : [batch]) batches.push(part);
        return;
      }
      case "refusal":
        return this.#refuse(piece);
      case "unmatched":
        return this.#noteUnmatched(piece);
      case "repair":
        this.entries.repairs++;
        break;
      case "warning":
        if (this.entries.warned.includes(piece.reason)) return;
        this.entries.warned.push(piece.reason);
    }
    this.#warn(`${formatPosition(this.relocate(piece.at))}: ${piece.reason}`);
  }

  noteRoot(name: string): void {
    const roots = this.entries.roots ??= [];
    if (roots.length < MOST_ROOTS && !roots.includes(name)) roots.push(name);
  }

  /** Notes that a sink has refused a record it was given. */
  takeBack(refusal: Refusal): void {
    this.entries.records--;
    this.#refuse(refusal);
  }

  #relocated(error: unknown): unknown {
    if (!(error instanceof InputError) || error.line === undefined) return error;
    const { reason, hint, notes, cause } = error;
    const at = this.relocate(error as Position);
    return at === error ? error : new InputError(reason, { at, hint, notes, cause });
  }

  #refuse({ at: origin, reason, hint, notes }: Refusal): void {
    const at = this.relocate(origin);
    const { policy, max } = this.#job.recipe.errors;
    if (policy === "fail") {
      throw new RecordError(reason, { at, notes, hint: hint ?? "--on-error skip drops and counts such records" });
    }
    if (this.entries.skipped === max) {
      const passed = `more records don't fit than errors.max allows (${max})`;
      throw new RecordError(reason, { at, notes: [...notes, passed], hint });
    }
    if (++this.entries.skipped <= SKIPS_SHOWN) this.#warn(`${formatPosition(at)}: ${reason}; the record is skipped`);
    this.onReject?.(`${JSON.stringify({ source: at.source, line: at.line, error: reason, xml: origin.xml })}\n`);
  }

  /** Gives the warnings that need the whole run. */
  close(): void {
    const { skipped, sources, unmatched } = this.entries;
    const { tables, errors: { rejects } } = this.#job.recipe;
    unmatched.forEach(({ count, paths }, table) => {
      if (count === sources && paths.length > 0) {
        this.#warn(`table ${tables[table].name}: ${this.#noMatch(table, paths)}`);
      }
    });
    if (skipped === 0) return;
    const where = rejects === undefined ? "--rejects FILE keeps such records" : `see ${rejects}`;
    this.#warn(`skipped ${skipped} ${skipped === 1 ? "record" : "records"} that didn't fit; ${where}`);
  }

  /** An input without any record is worth a warning. A table without one is only if no other input has one either. */
  #noteUnmatched({ source, tables, paths }: Unmatched): void {
    const { unmatched } = this.entries;
    for (const table of tables) {
      unmatched[table].count++;
      if (tables.length === unmatched.length) this.#warn(`${source}: ${this.#noMatch(table, paths)}`);
      else if (unmatched[table].paths.length === 0) unmatched[table].paths = paths;
    }
  }

  #noMatch(table: number, paths: string[]): string {
    return `select ${quote(this.#job.recipe.tables[table].select)} matches nothing; the input has ${paths.join(", ")}`;
  }

  #batch(records: Records): Batch {
    this.entries.records += records.length;
    this.entries.offered += records.length;
    return {
      table: records.name,
      columns: this.#job.recipe.tables[records.table].columns,
      length: records.length,
      json: () => jsonOf(records),
      records: () => objectsOf(records),
      origin: (index) => originOf(records, index),
    };
  }
}

function slice(records: Records, first: number, end: number): Records {
  const { json, objects, points, xml } = records;
  const starts = [0];
  while (json && starts.length <= end) starts.push(json.indexOf(NEWLINE, starts.at(-1)) + 1);
  return {
    ...records,
    length: end - first,
    json: json?.subarray(starts[first], starts[end]),
    objects: objects?.slice(first, end),
    points: points.slice(3 * first),
    xml: xml.slice(first),
  };
}
