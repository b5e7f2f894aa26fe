/** The object path: applies rules to records as objects, from the first function on, and to those that the kernels leave. */
import { ValueError } from "../base/errors.ts";
import type { Value, XmlRecord } from "../base/value.ts";
import { asValueError } from "../base/value_error.ts";
import type { Job } from "../plan/job.ts";
import { type Decimals, decimalsOf } from "../rules/decimals.ts";
import type { Rule, RuleResult } from "../rules/rule.ts";
import { type BatchEvent, originOf, PART_SIZE, type ReadEvent, RECORD_OVERHEAD, refusal } from "./events.ts";
import { parseLines } from "./json_lines.ts";
import { LineEncoder } from "./line_encoder.ts";

/**
 * A series of events whose total size is bounded. The caller must use it up, and await each promise in it, before
 * asking for the next series.
 */
export type ChunkEvents = Iterable<ReadEvent | Promise<void>>;

/** Ends a `ChunkEvents` that has grown large. */
const FULL = Symbol("full");
type Finished = ReadEvent | Promise<void> | typeof FULL;

/** The most bytes of one record's results to hold while the rest of them are checked. */
const MOST_HELD = 8 * PART_SIZE;
const NO_RECORD: XmlRecord = {};

class RuleFailure extends Error {
  readonly rule: Rule;

  constructor(rule: Rule, cause: unknown) {
    super("a rule failed", { cause });
    this.rule = rule;
  }
}

function applyRule(rule: Rule, record: XmlRecord): RuleResult | Promise<RuleResult> {
  try {
    return rule.apply(record);
  } catch (error) {
    throw new RuleFailure(rule, error);
  }
}

/** Adds what the rules from `index` on make of a record to `results`. Gives a promise only if a rule does. */
function applyRules(rules: Rule[], index: number, record: XmlRecord, results: XmlRecord[]): void | Promise<void> {
  for (; index < rules.length; index++) {
    const rule = rules[index];
    const result = applyRule(rule, record);
    if (result instanceof Promise) {
      const next = index + 1;
      return result.then((value) => applyToAll(rules, next, [value ?? []].flat(), results), (error) => {
        throw new RuleFailure(rule, error);
      });
    }
    if (result === null) return;
    if (Array.isArray(result)) return applyToAll(rules, index + 1, result, results);
    record = result;
  }
  results.push(record);
}

function applyToAll(rules: Rule[], index: number, records: XmlRecord[], results: XmlRecord[]): void | Promise<void> {
  for (let at = 0; at < records.length; at++) {
    const waiting = applyRules(rules, index, records[at], results);
    if (waiting) return finishAfter(waiting, at + 1);
  }

  async function finishAfter(waiting: Promise<void>, at: number): Promise<void> {
    for (await waiting; at < records.length; at++) await applyRules(rules, index, records[at], results);
  }
}

function* applyLazily(rule: Rule, records: Iterable<XmlRecord>): Generator<XmlRecord> {
  for (const record of records) {
    const result = rule.each ? undefined : applyRule(rule, record) as XmlRecord | null;
    if (result) yield result;
    else if (rule.each) yield* rule.each(record);
  }
}

/** What built-in rules make of some records, made only as it is asked for. */
function lazily(rules: Rule[], records: Iterable<XmlRecord>): Iterable<XmlRecord> {
  return rules.reduce((before, rule) => applyLazily(rule, before), records);
}

/**
 * Like `lazily`, but throws at once if a rule refuses any of the results, since a record is kept whole or not at all.
 * If the results are too large to hold until that is known, they are made a second time.
 */
function checkedFirst(rules: Rule[], records: XmlRecord[]): Iterable<XmlRecord> {
  const held: XmlRecord[] = [];
  let size = 0;
  for (const record of lazily(rules, records)) {
    if (size <= MOST_HELD && (size += sizeOf(record)) <= MOST_HELD) held.push(record);
  }
  return size <= MOST_HELD ? held : lazily(rules, records);
}

/** About how long a value is as JSON. */
function sizeOf(value: Value): number {
  if (typeof value === "string") return value.length + 3;
  let size = 8;
  if (Array.isArray(value)) { for (let index = 0; index < value.length; index++) size += sizeOf(value[index]); }
  else if (typeof value === "object") { for (const key in value) size += key.length + sizeOf(value[key]); }
  return size;
}

/**
 * Gives an extractor's events with every rule applied. Each part is lazy, and yields a promise wherever a rule does.
 * `wanted` tells how many records may still be of use.
 */
export function* finishRules(parts: Iterable<ReadEvent[]>, job: Job, wanted: () => number): Generator<ChunkEvents> {
  for (const events of parts) {
    const results = new Results(job);
    const work = { finished: finishEvents(events, job, results, wanted), isDone: false };
    while (!work.isDone) yield untilFull(work, results);
  }
}

/**
 * Yields events until they fill one `ChunkEvents`. It is not a closure in `finishRules`, because V8 frees a generator
 * function late, and with it all the records that it can reach.
 */
function* untilFull(work: { finished: Generator<Finished>; isDone: boolean }, results: Results): ChunkEvents {
  results.clear();
  for (let next = work.finished.next(); !next.done; next = work.finished.next()) {
    if (next.value === FULL) return;
    yield next.value;
  }
  work.isDone = true;
}

function* finishEvents(events: ReadEvent[], job: Job, results: Results, wanted: () => number): Generator<Finished> {
  for (const event of events) {
    const rules = event.kind === "records" ? job.recipe.tables[event.table].rules : [];
    if (event.kind !== "records" || event.rulesDone === rules.length) yield event;
    else yield* finishRecords(event, rules, results, wanted);
  }
}

function* finishRecords(event: BatchEvent, rules: Rule[], results: Results, wanted: () => number): Generator<Finished> {
  // A function must see each record just once, so only the rules after the last one can be run lazily.
  const lastCode = rules.findLastIndex((rule) => rule.isCode);
  const firstLazy = rules.findIndex((rule, index) => rule.each && index > lastCode && index >= event.rulesDone);
  const [eager, lazy] = firstLazy < 0 ? [rules, []] : [rules.slice(0, firstLazy), rules.slice(firstLazy)];
  const inputs = parseLines(event);
  // Drops any counts that are left. They belong to a range that a worker gave up.
  takeOmissions(rules);
  let most = wanted();
  for (let index = 0; index < inputs.length; index++) {
    let failure: { error: unknown } | undefined;
    let waiting: void | Promise<void> = undefined;
    try {
      const input = inputs[index];
      if (input instanceof ValueError) throw input;
      // Rules may add much to the record in place, so it is let go now and not when the whole event is done.
      inputs[index] = NO_RECORD;
      const made: XmlRecord[] = [];
      waiting = applyRules(eager, event.rulesDone, input, made);
      if (waiting) yield waiting.catch((error) => void (failure = { error }));
      if (failure) throw failure.error;
      for (const record of lazy.length > 0 ? checkedFirst(lazy, made) : made) {
        results.add(record, event, index);
        if (results.size <= PART_SIZE) continue;
        yield* results.take(event, rules.length);
        yield FULL;
        most = wanted();
      }
    } catch (error) {
      failure = { error };
    }
    if (!failure && !waiting && results.length < most) continue;
    yield* takeOmissions(rules);
    yield* results.take(event, rules.length);
    if (failure) yield refusalOf(event, index, failure.error);
    most = wanted();
  }
  yield* results.take(event, rules.length);
}

/** The rules' counts since the last call. Only an async rule has any, so they are taken after each of its records. */
function takeOmissions(rules: Rule[]): ReadEvent[] {
  const omitted = rules.flatMap(({ omissions }) => [...omissions ?? []]);
  for (const { omissions } of rules) omissions?.clear();
  return omitted.length > 0 ? [{ kind: "tally", unmapped: [], nulled: [], omitted }] : [];
}

/** A record error, or a failure if the error is a bug of ours. */
function refusalOf(event: BatchEvent, index: number, error: unknown): ReadEvent {
  const rule = error instanceof RuleFailure ? error.rule : undefined;
  try {
    const why = asValueError(error instanceof RuleFailure ? error.cause : error);
    return refusal(originOf(event, index), why, rule && [`rule: ${rule.where ?? rule.name}`]);
  } catch (bug) {
    return { kind: "failure", error: bug };
  }
}

/**
 * One encoder for each job, since fresh memory is slow. That is safe because each `ChunkEvents` is used up before the
 * next is made.
 */
const encoders = new WeakMap<Job, LineEncoder>();

/** Gathers the records that rules have made. */
class Results {
  /** About how many bytes the records take that were added since `clear`. */
  size = 0;
  readonly #needsOrigins: boolean;
  readonly #lines: LineEncoder | undefined;
  /** By table. */
  readonly #decimals: (Decimals | undefined)[];
  #objects: XmlRecord[] = [];
  #points: number[] = [];
  #xml: string[] = [];

  constructor(job: Job) {
    if (job.needsJson && !encoders.has(job)) encoders.set(job, new LineEncoder());
    this.#lines = encoders.get(job);
    this.#decimals = job.recipe.tables.map(({ columns }) => decimalsOf(columns));
    this.#needsOrigins = job.needsOrigins;
  }

  /** How many records wait for `take`. */
  get length(): number {
    return this.#objects.length;
  }

  /** Reuses the memory of all that `take` has given. */
  clear(): void {
    this.#lines?.clear();
    this.size = 0;
  }

  /** Adds a record that came from the one at an index of an event. */
  add(record: XmlRecord, { table, points, xml }: BatchEvent, index: number): void {
    this.size += RECORD_OVERHEAD +
      (this.#lines?.add(this.#decimals[table]?.forJson(record) ?? record) ?? sizeOf(record));
    this.#objects.push(record);
    if (!this.#needsOrigins) return;
    this.#points.push(points[3 * index], points[3 * index + 1], points[3 * index + 2]);
    if (xml.length > 0) this.#xml.push(xml[index]);
  }

  /** The records added since the last call, if there are any, as an event like the one they came from. */
  take(event: BatchEvent, rulesDone: number): BatchEvent[] {
    const { length } = this;
    if (length === 0) return [];
    const made = {
      length,
      json: this.#lines?.finish(),
      objects: this.#objects,
      points: Float64Array.from(this.#points),
      xml: this.#xml,
    };
    [this.#objects, this.#points, this.#xml] = [[], [], []];
    return [{ ...event, ...made, rulesDone, needsExactParse: true }];
  }
}
