/** The object path: makes objects of JSON lines, and applies the rules that couldn't be settled. */
import { Misfit, RecordError } from "../errors.ts";
import { parseJson } from "../json.ts";
import { Workspace } from "../kernels/workspace.ts";
import type { Rule, RuleResult } from "../recipe/checked.ts";
import type { XmlRecord } from "../value.ts";
import type { Job } from "./extractor.ts";
import { LineEncoder } from "./line_encoder.ts";
import { NEWLINE } from "./output.ts";
import { originOf, type Piece, type Records, refusal } from "./pieces.ts";

/** Lines that are longer in all, because one record is, are parsed one by one. */
const LONGEST_ARRAY = 2 ** 21;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * JSON lines as one array, which parses much faster than each line does. The runtimes are also quicker with ASCII, so
 * other characters are escaped while they are few.
 */
function asArray(lines: Uint8Array): string {
  const space = Workspace.acquire();
  const escapes = lines.length >> 6;
  space.reserve(space.input, lines.length);
  space.reserve(space.text, lines.length + 8 * escapes + 1);
  space.input.bytes.set(lines);
  const array = space.text.read(0, space.kernels.linesToArray(lines.length, escapes));
  space.release();
  return array;
}

/** Each line's record, or what kept it from being made. */
function parseLines({ json, hasBigints }: Records): (XmlRecord | Misfit)[] {
  if (json!.length < LONGEST_ARRAY) return parseJson(asArray(json!), hasBigints) as XmlRecord[];
  const records: (XmlRecord | Misfit)[] = [];
  for (let start = 0, end; (end = json!.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
    try {
      records.push(parseJson(decoder.decode(json!.subarray(start, end)), hasBigints) as XmlRecord);
    } catch (cause) {
      const hint = "select smaller records, or write JSON with rules that `xmladle explain` puts on the byte path";
      records.push(new Misfit(`the record, ${end - start} bytes as JSON, is too long for a string`, { hint, cause }));
    }
  }
  return records;
}

export function objectsOf(records: Records): XmlRecord[] {
  return records.objects ??= parseLines(records).map((record, index) => {
    if (!(record instanceof Misfit)) return record;
    throw new RecordError(record.reason, { hint: record.hint, at: originOf(records, index) });
  });
}

export function jsonOf(records: Records): Uint8Array {
  if (records.json) return records.json;
  const lines = new LineEncoder();
  lines.add(records.objects!, 0);
  return records.json = lines.finish();
}

/** Adds what the rules from `index` on make of a record to `results`. Gives a promise only if a rule does. */
function applyRules(rules: Rule[], index: number, record: XmlRecord, results: XmlRecord[]): void | Promise<void> {
  for (; index < rules.length; index++) {
    const rule = rules[index];
    let result: RuleResult | Promise<RuleResult>;
    try {
      result = rule.apply(record);
    } catch (error) {
      throw new RuleFailure(rule, error);
    }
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
    if (waiting) return waiting.then(() => applyToAll(rules, index, records.slice(at + 1), results));
  }
}

class RuleFailure extends Error {
  readonly rule: Rule;

  constructor(rule: Rule, cause: unknown) {
    super("a rule failed", { cause });
    this.rule = rule;
  }
}

/**
 * Gives the pieces with every rule applied. It is lazy, and yields a promise wherever a rule does: the caller must wait
 * for it before asking for more. `wanted` tells how many records may still be of use.
 */
export function* finishRules(pieces: Piece[], job: Job, wanted: () => number): Generator<Piece | Promise<void>> {
  encoders.get(job)?.clear();
  for (const piece of pieces) {
    const rules = piece.kind === "records" ? job.recipe.tables[piece.table].rules : [];
    if (piece.kind !== "records" || piece.rulesDone === rules.length) yield piece;
    else yield* finishRecords(piece, rules, job, wanted);
  }
}

function* finishRecords(
  piece: Records,
  rules: Rule[],
  job: Job,
  wanted: () => number,
): Generator<Piece | Promise<void>> {
  const inputs = parseLines(piece);
  let results = new Results(piece, job);
  let most = wanted();
  for (let index = 0; index < inputs.length; index++) {
    let failure: { error: unknown } | undefined;
    let waiting: void | Promise<void> = undefined;
    try {
      const input = inputs[index];
      if (input instanceof Misfit) throw input;
      waiting = applyRules(rules, piece.rulesDone, input, results.objects);
      if (waiting) yield waiting.catch((error) => void (failure = { error }));
      if (!failure) results.accept(index);
    } catch (error) {
      failure = { error };
    }
    if (!failure && !waiting && results.objects.length < most) continue;
    yield* results.finish(rules.length);
    if (failure) yield refusalOf(piece, index, failure.error);
    results = new Results(piece, job);
    most = wanted();
  }
  yield* results.finish(rules.length);
}

function refusalOf(piece: Records, index: number, error: unknown): Piece {
  if (!(error instanceof RuleFailure)) return refusal(originOf(piece, index), error);
  const { where, name } = error.rule;
  return refusal(originOf(piece, index), error.cause, [`rule: ${where ?? name}`]);
}

/** A job's pieces are used up before it is given more, so one buffer serves them all. Fresh memory is slow. */
const encoders = new WeakMap<Job, LineEncoder>();

function encoderOf(job: Job): LineEncoder {
  if (!encoders.has(job)) encoders.set(job, new LineEncoder());
  return encoders.get(job)!;
}

/** Gathers what rules make of a piece's records. Those of one record are kept together or not at all. */
class Results {
  readonly objects: XmlRecord[] = [];
  readonly #piece: Records;
  readonly #job: Job;
  readonly #lines: LineEncoder | undefined;
  readonly #points: number[] = [];
  readonly #xml: string[] = [];
  #accepted = 0;

  constructor(piece: Records, job: Job) {
    this.#piece = piece;
    this.#job = job;
    this.#lines = job.needsJson ? encoderOf(job) : undefined;
  }

  /** Keeps the objects added since the last call, as coming from the record at an index. */
  accept(index: number): void {
    const { points, xml } = this.#piece;
    this.#lines?.add(this.objects, this.#accepted);
    for (let at = this.#accepted; at < this.objects.length && this.#job.needsOrigins; at++) {
      this.#points.push(points[3 * index], points[3 * index + 1], points[3 * index + 2]);
      if (xml.length > 0) this.#xml.push(xml[index]);
    }
    this.#accepted = this.objects.length;
  }

  *finish(rulesDone: number): Generator<Records> {
    const length = this.objects.length = this.#accepted;
    if (length === 0) return;
    const made = { length, json: this.#lines?.finish(), objects: this.objects, points: this.#points, xml: this.#xml };
    yield { ...this.#piece, ...made, rulesDone, hasBigints: true };
  }
}
