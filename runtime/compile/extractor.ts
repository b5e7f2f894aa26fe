import { InputError, Misfit, quote } from "../errors.ts";
import * as P from "../kernels/protocol.ts";
import { OutOfMemory, Workspace } from "../kernels/workspace.ts";
import type { CheckedRecipe, Field } from "../recipe/checked.ts";
import type { Origin } from "../sink/sink.ts";
import type { Handler, ScannerSettings } from "../xml/handler.ts";
import { Mender } from "../xml/repair.ts";
import { Scanner, type ScannerState } from "../xml/scanner.ts";
import { type Context, type FieldPlan, planFields } from "./fields.ts";
import { NEWLINE, Output } from "./output.ts";
import { parseSelect, type Step } from "./path.ts";
import { type Piece, type Records, refusal } from "./pieces.ts";
import { RecordWriter } from "./record_writer.ts";
import { type Frame, Selector, type SelectorState } from "./selector.ts";
import { SourceText } from "./source_text.ts";
import { Survey } from "./survey.ts";
import { Tree } from "./tree.ts";
import { ITS_NAME, WHOLE } from "./tree_path.ts";

/** A recipe, and what a run needs of its records. */
export interface Job {
  recipe: CheckedRecipe;
  dtd?: ScannerSettings["dtd"];
  /** Whether every record needs its position, since a sink may refuse it. */
  needsOrigins: boolean;
  /** Whether records that rules have made must be JSON, so that one that can't be is a record error. */
  needsJson: boolean;
}

/** An extractor between two records, as plain data. */
export interface ExtractorState {
  scanner: ScannerState;
  selector: SelectorState;
  /** For each table, whether it has had a record. */
  matched: boolean[];
}

/** How much input after the first record is still surveyed, for the sake of tables that have none. */
const SURVEYED_BYTES = 2 ** 20;

/** What a `RangeError` of the runtime's means while a record is written. */
const TOO_LARGE = new Misfit("the record nests too deep for the stack, or a value in it is too long for a string", {
  hint: "select smaller records, or take what you need of them with fields",
});

const ROW = P.START_TAG | P.SELF_CLOSING;

const takesMarkup = (field: Field): boolean => field.take === "xml" || (field.fields?.some(takesMarkup) ?? false);

/**
 * Turns the UTF-8 of one input into JSON lines: runs the scanner and the paths, keeps each record in the tree until it
 * ends, and has it written. It buffers one record, and never throws: an error comes after the records before it.
 */
export class Extractor implements Handler {
  readonly scanner: Scanner;
  /** The outermost level at which elements with records have repeated, and the name of the latest one there. */
  repeating: { depth: number; name: string } | undefined;
  readonly #job: Job;
  readonly #space = Workspace.acquire();
  readonly #output = new Output(this.#space);
  readonly #tree: Tree;
  readonly #sourceText: SourceText | undefined;
  readonly #selector: Selector;
  readonly #fields: (FieldPlan[] | undefined)[];
  /** The names and constants that the plan holds on to. */
  readonly #pinned: { names: number; constants: number };
  #writers: RecordWriter[] = [];
  #matched: boolean[];
  #survey: Survey | undefined = new Survey();
  #surveyEnd = Infinity;
  #pieces: Piece[] = [];
  /** Where each of the pieces that are records starts in the output. */
  #starts: number[] = [];
  /** The last piece, if more records may join it. */
  #records: Records | undefined;
  #recordsEnd = 0;
  #root = "";
  /** Of the tree's outermost element: its depth, and the bytes read or expanded before it. */
  #heldDepth = 0;
  #heldFrom = 0;
  #shallowestSinceRecord = 0;
  /** The name of the record that has just ended, if the same name in the same place is sure to be one. */
  #row = -1;

  constructor(job: Job, source: string) {
    const { recipe: { tables, input, namespaces, errors } } = this.#job = job;
    const space = this.#space;
    const vocabulary = { space, namespaces };
    const selects = tables.map((table) => parseSelect(table.select));
    const contexts: Context[] = [];
    this.scanner = new Scanner(space, this, {
      source,
      mode: input.mode,
      limits: input.limits,
      escapeJson: true,
      dtd: job.dtd,
      ignoreEncoding: input.encoding !== undefined,
      structure: input.mode === "repair" ? (scanner) => this.#mender(scanner, selects.flat()) : undefined,
      onRepair: ({ reason, at }) => this.#add({ kind: "repair", reason, at }),
    });
    this.#tree = new Tree(space, Object.keys(namespaces).length > 0);
    const keepsSource = errors.rejects !== undefined || tables.some((table) => table.fields?.some(takesMarkup));
    this.#sourceText = keepsSource ? new SourceText(this.scanner, this.#tree) : undefined;
    this.#fields = tables.map(({ fields }, index) =>
      fields && planFields(fields, index, contexts, vocabulary, this.#output)
    );
    this.#selector = new Selector(selects, contexts, vocabulary, (context) => this.#warnLate(context));
    this.#matched = tables.map(() => false);
    this.#pinned = { names: space.names.count, constants: this.#output.constantsTop };
    this.#makeWriters();
  }

  /** Whether the input so far has shown enough that the rest may be read elsewhere. */
  get isUnderWay(): boolean {
    return this.#survey === undefined || this.scanner.input.base > this.#surveyEnd;
  }

  /** The outermost open element below the root whose own values records take. */
  outermostGiver(): Extractor["repeating"] {
    const depth = this.#selector.outermostGiver();
    return depth > 0 ? { depth, name: this.scanner.nesting.nameAt(depth) } : undefined;
  }

  /** Gives what these bytes complete. It is valid until the next call. */
  push(bytes: Uint8Array): Piece[] {
    return this.#harvest(() => this.scanner.push(bytes));
  }

  /** Like `push`, but `read` fills the scanner's own buffer with exactly `length` bytes. */
  pull(length: number, read: (room: Uint8Array) => void): Piece[] {
    return this.#harvest(() => this.scanner.pull(length, read));
  }

  end(): Piece[] {
    return this.#harvest(() => {
      this.scanner.end();
      const tables = this.#matched.flatMap((isMatched, table) => isMatched ? [] : [table]);
      const { source } = this.scanner.settings;
      if (tables.length > 0) this.#add({ kind: "unmatched", source, tables, paths: this.#survey?.paths() ?? [] });
    });
  }

  /** Ends an input that couldn't be read on, and gives an error without a position the one reached. */
  interrupt(error: unknown): Piece[] {
    return this.#harvest(() => {
      if (!(error instanceof InputError) || error.line !== undefined) throw error;
      const { reason, hint, notes, cause } = error;
      throw new InputError(reason, { at: this.scanner.interrupt(), hint, notes, cause });
    });
  }

  /** Finishes the bytes so far, which a `<` must follow. Gives the state there, unless it is inside markup or a record. */
  pause(): { pieces: Piece[]; state?: ExtractorState } {
    let state: ExtractorState | undefined;
    const pieces = this.#harvest(() => {
      const scanner = this.scanner.pause();
      if (!scanner || this.#tree.current >= 0) return;
      state = { scanner, selector: this.#selector.snapshot(), matched: [...this.#matched] };
    });
    return { pieces, state };
  }

  /** Goes on from a state, whatever was read before. */
  restore({ scanner, selector, matched }: ExtractorState): void {
    this.scanner.restore(scanner);
    this.#selector.restore(selector);
    this.#tree.current = -1;
    this.#space.clearText();
    this.#matched = [...matched];
    this.#root = scanner.elements[0]?.name ?? "";
    this.#surveyEnd = -Infinity;
    this.#shallowestSinceRecord = 0;
  }

  /** Frees the workspace for another input. The last pieces are no longer valid. */
  release(): void {
    this.#space.release();
  }

  open(name: number, attributesFrom: number, attributesTo: number): void {
    const { nesting, input, entities } = this.scanner;
    const tree = this.#tree;
    const { depth, scope } = nesting;
    this.#row = -1;
    if (depth === 1) this.#root = nesting.nameAt(1);
    if (this.#isSurveying) this.#survey!.note(nesting.nameAt(depth), depth);
    const frame = this.#selector.open(name, attributesFrom, attributesTo, scope);
    const isWanted = frame !== undefined && this.#begin(frame, name, attributesFrom, attributesTo);
    if (tree.current < 0) {
      if (depth < this.#shallowestSinceRecord) this.#shallowestSinceRecord = depth;
      if (!isWanted) return;
      this.#heldDepth = depth;
      this.#heldFrom = input.base + input.tokenFrom + entities.expanded;
    }
    tree.open(name, attributesFrom, attributesTo, scope);
    this.#sourceText?.opened(tree.current);
  }

  text(from: number, to: number): void {
    if (this.#tree.current >= 0) this.#tree.text(from, to);
  }

  close(name: number): void {
    const selector = this.#selector;
    let node = -1;
    if (this.#tree.current >= 0) {
      node = this.#tree.close();
      this.#sourceText?.closed(node);
      if (node === 0) this.#checkSize(this.scanner.input.tokenTo);
    }
    this.#row = -1;
    if (selector.idle > 0) return void selector.idle--;
    if (node >= 0) this.#finish(selector.frame, node);
    // The roots are the prolog's business, and what a tag declares may be what made it a record.
    const { nesting } = this.scanner;
    const isRow = node === 0 && selector.goesByName && nesting.depth > 1 && !nesting.declares && this.repeating;
    if (isRow) this.#row = name;
    selector.close();
  }

  absorb(token: number, end: number): number {
    const row = this.#row;
    if (this.#sourceText) return token;
    if (this.#tree.current < 0) return row < 0 ? token : this.#absorbRows(row, token, end);
    const selector = this.#selector;
    if (!selector.isQuiet || this.#isSurveying) return token;
    const { nesting, settings } = this.scanner;
    const { depth } = nesting;
    token = this.#tree.absorb(token, end, nesting, settings.limits.depth - depth);
    selector.idle += nesting.depth - depth;
    return token;
  }

  settle(): number {
    if (this.#tree.current >= 0) this.#checkSize(this.scanner.input.end);
    this.#tree.settle();
    const renew = this.scanner.forgetNames(this.#pinned.names);
    if (renew) {
      this.#tree.renewNames(renew);
      this.#makeWriters();
    }
    return this.#sourceText?.start ?? Infinity;
  }

  get #isSurveying(): boolean {
    return this.#survey !== undefined && this.scanner.input.base + this.scanner.input.tokenFrom < this.#surveyEnd;
  }

  /** After a record that is one tag, the same tag again must be a record too, so the paths need not run. */
  #absorbRows(name: number, token: number, end: number): number {
    const { input, nesting, settings } = this.scanner;
    const tree = this.#tree;
    for (; token < end; token += P.TOKEN_SIZE) {
      const { tape } = this.#space;
      if (tape[token + P.KIND] === P.TEXT) continue;
      if (tape[token + P.KIND] !== ROW || tape[token + P.TAG_NAME] !== name) break;
      input.tokenFrom = tape[token + P.INPUT_FROM];
      if (tape[token + P.INPUT_TO] - input.tokenFrom > settings.limits.record) break;
      tree.open(name, tape[token + P.SPAN_FROM], tape[token + P.SPAN_TO], nesting.scope);
      this.#writeRecord(0, tree.close(), 0);
    }
    return token;
  }

  #mender(scanner: Scanner, selects: Step[][]): Mender {
    const names = selects.map((steps) => steps.at(-1)!.name).filter((name) => !name.includes("*"));
    const isRecord = (): boolean => this.#job.recipe.tables.some((_, table) => this.#selector.isRecordOf(table));
    return new Mender(scanner, { names, isRecord });
  }

  /** Writers remember names by their ids, so they are made anew when those change. */
  #makeWriters(): void {
    this.#output.constantsTop = this.#pinned.constants;
    const bench = {
      space: this.#space,
      tree: this.#tree,
      output: this.#output,
      sourceText: this.#sourceText,
      lookUp: (context: Context) => this.#selector.lookUp(context),
    };
    this.#writers = this.#job.recipe.tables.map((table, index) => new RecordWriter(table, this.#fields[index], bench));
  }

  /** Captures what paths take from a start tag. Tells whether any needs the whole element. */
  #begin({ threads, threadCount }: Frame, name: number, from: number, to: number): boolean {
    const selector = this.#selector;
    let isWanted = false;
    for (let at = 0; at < threadCount; at += 2) {
      const { matcher, context, take, attribute } = selector.states[threads[at]];
      if (matcher) continue;
      if (!context || (take === "element" && context.field.take !== "exists")) isWanted = true;
      else if (attribute) {
        const { scope } = this.scanner.nesting;
        for (let part = from; (part = attribute.findAttribute(part, to, scope)) < to; part += P.ATTRIBUTE_SIZE) {
          this.#capture(context, threads[at + 1], -1, part, name);
        }
      } else if (take === "name" || !this.#selector.isRecordOf(context.table)) {
        this.#capture(context, threads[at + 1], -1, ITS_NAME, name);
      } else isWanted = true;
    }
    return isWanted;
  }

  /** Writes the element as a record, and only then keeps it for the records that follow. */
  #finish({ threads, threadCount }: Frame, node: number): void {
    const { states } = this.#selector;
    const { nesting } = this.scanner;
    for (let at = 0; at < threadCount; at += 2) {
      const { matcher, context, table } = states[threads[at]];
      if (matcher || context) continue;
      if (!this.#matched[table]) this.#noteFirstRecord(table);
      this.#noteRepeat();
      this.#writeRecord(table, node, nesting.depth);
    }
    for (let at = 0; at < threadCount; at += 2) {
      const { matcher, context, take } = states[threads[at]];
      if (matcher || !context || take !== "element") continue;
      if (context.field.take !== "exists" || this.#selector.isRecordOf(context.table)) {
        this.#capture(context, threads[at + 1], node, WHOLE, 0);
      }
    }
  }

  #capture(context: Context, anchor: number, node: number, part: number, name: number): void {
    this.#selector.store(context, anchor, this.#writers[context.table].capture(context.field, node, part, name));
  }

  /** `depth` is the record's among the open elements, or 0 if it is the current token alone. */
  #writeRecord(table: number, node: number, depth: number): void {
    const { source } = this.scanner.settings;
    const { recipe: { tables }, needsOrigins } = this.#job;
    const output = this.#output;
    const start = output.at;
    let rulesDone: number;
    try {
      rulesDone = this.#writers[table].write(node);
    } catch (error) {
      if (error instanceof OutOfMemory) throw error;
      return this.#add(refusal(this.#originOf(node, depth), error instanceof RangeError ? TOO_LARGE : error));
    }
    output.byte(NEWLINE);
    this.#recordsEnd = output.at;
    const name = tables[table].name ?? this.#root;
    let records = this.#records;
    if (!records || records.table !== table || records.rulesDone !== rulesDone || records.name !== name) {
      records = { kind: "records", table, name, source, length: 0, hasBigints: false, rulesDone, points: [], xml: [] };
      this.#add(records);
      this.#starts.push(start);
      this.#records = records;
    }
    records.length++;
    if (!needsOrigins && rulesDone === tables[table].rules.length) return;
    const { line, column, offset, xml } = this.#originOf(node, depth);
    records.points.push(line, column, offset);
    if (xml !== undefined) records.xml.push(xml);
  }

  #originOf(node: number, depth: number): Origin {
    const { input } = this.scanner;
    const at = depth > 0 ? input.placeOf(depth) : input.locate();
    return this.#job.recipe.errors.rejects === undefined ? at : { ...at, xml: this.#sourceText!.outer(node) };
  }

  #noteFirstRecord(table: number): void {
    const { input } = this.scanner;
    this.#matched[table] = true;
    this.#surveyEnd = Math.min(this.#surveyEnd, input.base + input.tokenFrom + SURVEYED_BYTES);
    if (this.#matched.every(Boolean)) this.#survey = undefined;
  }

  #noteRepeat(): void {
    const { nesting } = this.scanner;
    const depth = this.#shallowestSinceRecord;
    this.#shallowestSinceRecord = nesting.depth + 1;
    if (depth === 0 || depth > nesting.depth || (this.repeating && depth >= this.repeating.depth)) return;
    this.repeating = { depth, name: nesting.nameAt(depth) };
  }

  #warnLate({ field, up }: Context): void {
    const advice = up === Infinity ? "; a path within the record starts with a name or .//" : "";
    const reason =
      `field ${quote(field.fullName)}: ${quote(field.path)} turns up only after a record that needed it, ` +
      `and a record gets only what came before it${advice}`;
    this.#add({ kind: "warning", reason, at: this.scanner.input.locate() });
  }

  #checkSize(end: number): void {
    const { input, entities, faults, settings } = this.scanner;
    const size = input.base + Math.min(end, input.filled) + entities.expanded - this.#heldFrom;
    if (size > settings.limits.record) throw faults.limit(input.placeOf(this.#heldDepth), "record");
  }

  #add(piece: Piece): void {
    this.#pieces.push(piece);
    this.#records = undefined;
  }

  #harvest(work: () => void): Piece[] {
    const pieces: Piece[] = this.#pieces = [];
    const starts: number[] = this.#starts = [];
    this.#records = undefined;
    this.#output.at = this.#recordsEnd = 0;
    try {
      work();
    } catch (error) {
      pieces.push({ kind: "failure", error });
    }
    let index = 0;
    for (const piece of pieces) {
      if (piece.kind !== "records") continue;
      piece.json = this.#space.output.bytes.subarray(starts[index], starts[++index] ?? this.#recordsEnd);
      piece.hasBigints = this.#output.hasBigints;
    }
    return pieces;
  }
}
