import { formatPosition, InputError, type Position, quote, RecordError } from "../base/errors.ts";
import { sliceRows } from "../columns/batch.ts";
import { type BatchEvent, originOf, type ReadEvent, type Refusal, type Unmatched } from "../extract/events.ts";
import { columnsOf, jsonOf, objectsOf } from "../extract/json_lines.ts";
import type { Job } from "../plan/job.ts";
import { cutAtClashes } from "../sink/core/shared_tables.ts";
import type { Batch } from "../sink/core/sink.ts";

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

/** All that a run has counted, as plain data. */
export interface Totals extends Omit<Report, "seconds"> {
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

/** Where the events of a run meet: it counts them, gives the warnings, and applies the limit and the errors policy. */
export class RunCounts {
  totals: Totals;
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
  #held: Refusal[] | undefined;
  readonly #warn: (message: string) => void;

  constructor(job: Job, limit: number | undefined, warn: (message: string) => void) {
    const unmatched = job.recipe.tables.map(() => ({ count: 0, paths: [] }));
    this.totals = {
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
  readonly wanted = (): number => this.#limit - this.totals.offered + this.#repeated;

  get isFull(): boolean {
    return this.totals.offered === this.#limit;
  }

  get isRepeating(): boolean {
    return this.#repeated > 0;
  }

  /** Takes up an earlier attempt's totals, for input that is read again from where they had the counts `from`. */
  resume(totals: Totals, from: Pick<Totals, "events" | "bytes" | "sources">): void {
    this.totals = { ...totals };
    this.rewind(from);
  }

  /** Prepares for input to be read again from where the run had these counts. Events are not handled twice. */
  rewind({ events, bytes, sources }: Pick<Totals, "events" | "bytes" | "sources">): void {
    this.#repeated += this.totals.events - events;
    Object.assign(this.totals, { events, bytes, sources });
  }

  /** Adds an event's records, if it has any, to `batches`. Throws what ends the run. */
  accept(event: ReadEvent, batches: Batch[]): void {
    if (event.kind === "failure") throw this.#relocated(event.error);
    if (event.kind === "root") return this.noteRoot(event.name);
    const count = event.kind === "records" ? event.length : event.kind === "tables" ? event.order.length : 1;
    const repeated = Math.min(count, this.#repeated);
    const turn = this.totals.events;
    this.totals.events += count;
    this.#repeated -= repeated;
    if (repeated === count) return;
    const end = Math.min(count, repeated + this.wanted());
    switch (event.kind) {
      case "records":
        return this.#addBatch(slice(event, repeated, end), (index) => turn + repeated + index, batches);
      case "tables":
        for (const part of event.parts) this.#addPart(part, event.order, repeated, end, turn, batches);
        return;
      case "refusal":
        return this.#refuse(event);
      case "unmatched":
        return this.#noteUnmatched(event);
      case "repair":
        this.totals.repairs++;
        break;
      case "warning":
        if (this.totals.warned.includes(event.reason)) return;
        this.totals.warned.push(event.reason);
    }
    this.#warn(`${formatPosition(this.relocate(event.at))}: ${event.reason}`);
  }

  noteRoot(name: string): void {
    const roots = this.totals.roots ??= [];
    if (roots.length < MOST_ROOTS && !roots.includes(name)) roots.push(name);
  }

  /** Notes that a sink has refused a record it was given. */
  takeBack(refusal: Refusal): void {
    this.totals.records--;
    if (this.#held) this.#held.push(refusal);
    else this.#refuse(refusal);
  }

  /** Runs a sink's `write`. If that takes the tables one after the other, its refusals are put back in reading order. */
  async inReadingOrder(write: () => void | Promise<void>): Promise<void> {
    if (this.#job.order !== "apart") return await write();
    const held: Refusal[] = this.#held = [];
    try {
      await write();
    } finally {
      this.#held = undefined;
    }
    for (const refusal of held.sort((a, b) => a.at.turn! - b.at.turn!)) this.#refuse(refusal);
  }

  #relocated(error: unknown): unknown {
    if (!(error instanceof InputError) || error.line === undefined) return error;
    const { code, reason, hint, notes, cause } = error;
    const at = this.relocate(error as Position);
    return at === error ? error : new InputError(reason, { code, at, hint, notes, cause });
  }

  #refuse({ at: origin, reason, hint, notes }: Refusal): void {
    const at = this.relocate(origin);
    const { policy, max } = this.#job.recipe.errors;
    if (policy === "fail") {
      throw new RecordError(reason, { at, notes, hint: hint ?? "--on-error skip drops and counts such records" });
    }
    if (this.totals.skipped === max) {
      const passed = `more records don't fit than errors.max allows (${max})`;
      throw new RecordError(reason, { code: "too-many-skipped", at, notes: [...notes, passed], hint });
    }
    if (++this.totals.skipped <= SKIPS_SHOWN) this.#warn(`${formatPosition(at)}: ${reason}; the record is skipped`);
    this.onReject?.(`${JSON.stringify({ source: at.source, line: at.line, error: reason, xml: origin.xml })}\n`);
  }

  /** Gives the warnings that need the whole run. */
  close(): void {
    const { skipped, sources, unmatched } = this.totals;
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
    const { unmatched } = this.totals;
    for (const table of tables) {
      unmatched[table].count++;
      if (tables.length === unmatched.length) this.#warn(`${source}: ${this.#noMatch(table, paths)}`);
      else if (unmatched[table].paths.length === 0) unmatched[table].paths = paths;
    }
  }

  #noMatch(table: number, paths: string[]): string {
    return `select ${quote(this.#job.recipe.tables[table].select)} matches nothing; the input has ${paths.join(", ")}`;
  }

  /** Adds those of a table's records that are among the records of all tables from `first` up to `end`. */
  #addPart(part: BatchEvent, order: Uint32Array, first: number, end: number, turn: number, batches: Batch[]): void {
    let turns: number[] | undefined;
    const turnsOf = (): number[] => turns ??= [...order.keys()].filter((index) => order[index] === part.table);
    const before = (limit: number): number =>
      limit === 0 ? 0 : limit === order.length ? part.length : turnsOf().filter((index) => index < limit).length;
    const [from, to] = [before(first), before(end)];
    if (from < to) this.#addBatch(slice(part, from, to), (index) => turn + turnsOf()[from + index], batches);
  }

  #addBatch(records: BatchEvent, turnOf: (index: number) => number, batches: Batch[]): void {
    const { recipe: { tables }, order } = this.#job;
    this.totals.records += records.length;
    this.totals.offered += records.length;
    const batch: Batch = {
      table: records.name,
      columns: tables[records.table].columns,
      length: records.length,
      isLabelled: records.isLabelled,
      json: () => jsonOf(records),
      records: () => objectsOf(records),
      isColumnar: records.columns !== undefined,
      columnar: () => columnsOf(records),
      origin: (index) =>
        order === "apart" ? { ...originOf(records, index), turn: turnOf(index) } : originOf(records, index),
    };
    const mayClash = tables[0].name !== undefined && order !== "apart" && !records.isLabelled;
    for (const part of mayClash ? cutAtClashes(batch) : [batch]) batches.push(part);
  }
}

function slice(records: BatchEvent, first: number, end: number): BatchEvent {
  if (end - first === records.length) return records;
  const { json, columns, objects, points, xml } = records;
  const starts = [0];
  while (json && starts.length <= end) starts.push(json.indexOf(NEWLINE, starts.at(-1)) + 1);
  return {
    ...records,
    length: end - first,
    json: json?.subarray(starts[first], starts[end]),
    columns: columns && sliceRows(columns, first, end),
    objects: objects?.slice(first, end),
    points: points.subarray(3 * first),
    xml: xml.slice(first),
  };
}
