/** Counts a run's events, and applies the limit and the errors policy to them. */
import { formatPosition, InputError, type Position, RecordError } from "../base/errors.ts";
import type { ReadEvent, Refusal } from "../extract/events.ts";
import type { Job } from "../plan/job.ts";
import type { Batch } from "../sink/core/sink.ts";
import { batchesOf } from "./batches.ts";
import { addTallies, type Tallies, tallyWarnings } from "./tallies.ts";
import { emptyTables, noteUnmatched, type UnmatchedTotals } from "./unmatched.ts";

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
  unmatched: UnmatchedTotals;
  /** The names of the root elements. Version 0.1.0 didn't store them. */
  roots?: string[];
  /** This object is replaced and never changed in place, so a resume point may share it. */
  tallies?: Tallies;
}

/** The counts that go back when input is read again. */
export type CountsMark = Pick<Totals, "events" | "bytes" | "sources" | "tallies">;

/** After this many, skipped records are only counted. */
const SKIPS_SHOWN = 10;
/** An input may have any number of roots with different names, so only this many are kept. */
const MOST_ROOTS = 1000;

/** Every event of a run passes through here, in reading order and on the main thread. */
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
  /**
   * How many of the coming events were already handled, by an earlier attempt or from a worker. They are passed over.
   */
  #repeated = 0;
  /** What a sink has refused during the current `inReadingOrder`. */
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

  /** Takes over an earlier attempt's totals. Reading starts again at an earlier place, where the counts were `from`. */
  resume(totals: Totals, from: CountsMark): void {
    this.totals = { ...totals };
    this.rewind(from);
  }

  mark(): CountsMark {
    const { events, bytes, sources, tallies } = this.totals;
    return { events, bytes, sources, tallies };
  }

  /** Prepares for input to be read again from where the run had these counts. Events are not handled twice. */
  rewind({ events, bytes, sources, tallies }: CountsMark): void {
    this.#repeated += this.totals.events - events;
    Object.assign(this.totals, { events, bytes, sources, tallies });
  }

  /** Adds an event's records, if it has any, to `batches`. Throws what ends the run. */
  accept(event: ReadEvent, batches: Batch[]): void {
    if (event.kind === "failure") throw this.#relocated(event.error);
    if (event.kind === "tally") return this.addTallies(event);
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
      case "tables":
        this.totals.records += end - repeated;
        this.totals.offered += end - repeated;
        for (const batch of batchesOf(event, repeated, end, turn, this.#job)) batches.push(batch);
        return;
      case "refusal":
        return this.#refuse(event);
      case "unmatched":
        return noteUnmatched(event, this.totals.unmatched, this.#job.recipe.tables).forEach((text) => this.#warn(text));
      case "repair":
        this.totals.repairs++;
        break;
      case "warning":
        if (this.totals.warned.includes(event.reason)) return;
        this.totals.warned.push(event.reason);
    }
    this.#warn(`${formatPosition(this.relocate(event.at))}: ${event.reason}`);
  }

  addTallies(tallies: Tallies): void {
    this.totals.tallies = addTallies(this.totals.tallies, tallies);
  }

  noteRoot(name: string): void {
    const roots = this.totals.roots ??= [];
    if (roots.length < MOST_ROOTS && !roots.includes(name)) roots.push(name);
  }

  /** Notes that a sink has refused a record it was given. */
  noteSinkRefusal(refusal: Refusal): void {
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
    const { tables, unmapped, errors: { rejects } } = this.#job.recipe;
    // A schema's tables are often empty. Where values are watched, a wrong select shows in those that it leaves out.
    const isAllTaken = unmapped !== "ignore" && !this.totals.tallies?.unmapped.length;
    for (const text of isAllTaken ? [] : emptyTables(unmatched, sources, tables)) this.#warn(text);
    if (this.totals.tallies) tallyWarnings(this.totals.tallies).forEach((warning) => this.#warn(warning));
    if (skipped === 0) return;
    const where = rejects === undefined ? "--rejects FILE keeps such records" : `see ${rejects}`;
    this.#warn(`skipped ${skipped} ${skipped === 1 ? "record" : "records"} that didn't fit; ${where}`);
  }
}
