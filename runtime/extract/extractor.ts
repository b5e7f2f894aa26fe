import { InputError, quote } from "../base/errors.ts";
import { asValueError } from "../base/value_error.ts";
import * as P from "../kernels/protocol.ts";
import { OutOfMemory, Workspace } from "../kernels/workspace.ts";
import { parseSelect, type Step, testsValue } from "../paths/path.ts";
import type { Job } from "../plan/job.ts";
import type { Field } from "../recipe/checked.ts";
import type { Origin } from "../sink/core/sink.ts";
import type { Handler } from "../xml/handler.ts";
import { TagRepairer } from "../xml/repair.ts";
import { CHUNK_SIZE, type Scan, Scanner, type ScannerState } from "../xml/scanner.ts";
import { Collector } from "./collector.ts";
import { type BatchEvent, PART_SIZE, type ReadEvent, refusal } from "./events.ts";
import { type Context, type FieldPlan, planFields } from "./fields.ts";
import { firstUnsettled } from "./mapping.ts";
import { JsonWriter, NEWLINE, type Trace } from "./output.ts";
import { RecordWriter } from "./record_writer.ts";
import { type Frame, Selector, type SelectorState } from "./selector.ts";
import { SourceText } from "./source_text.ts";
import { type Rehearsal, Stencils } from "./stencils.ts";
import { type Level, Survey } from "./survey.ts";
import { Tree } from "./tree.ts";
import { ITS_NAME, WHOLE } from "./tree_path.ts";

/** An extractor between two records, as plain data. */
export interface ExtractorState {
  scanner: ScannerState;
  selector: SelectorState;
  /** For each table, whether it has had a record. */
  matched: boolean[];
}

function someField(fields: Field[] | undefined, test: (field: Field) => boolean): boolean {
  return fields?.some((field) => test(field) || someField(field.fields, test)) ?? false;
}

/**
 * Turns the UTF-8 of one input into JSON lines: runs the scanner and the paths, keeps each record in the tree until it
 * ends, and has it written. It buffers one record, and never throws: an error comes after the records before it.
 */
export class Extractor implements Handler {
  readonly scanner: Scanner;
  readonly survey: Survey;
  readonly #job: Job;
  readonly #space = Workspace.acquire();
  readonly #output = new JsonWriter(this.#space);
  readonly #tree: Tree;
  readonly #sourceText: SourceText | undefined;
  readonly #selector: Selector;
  readonly #fields: (FieldPlan[] | undefined)[];
  /** The names and constants that the plan holds on to. */
  readonly #pinned: { names: number; constants: number };
  #writers: RecordWriter[] = [];
  #collector!: Collector;
  #root = "";
  /** Of the tree's outermost element: its depth, and the bytes read or expanded before it. */
  #heldDepth = 0;
  #heldFrom = 0;
  /** Absent where more than an element's shape decides what becomes of it. */
  readonly #stencils: Stencils | undefined;
  readonly #mindsBlanks: boolean;
  /** Objects are best made a few at a time, and JSON is best handed on in bulk. */
  readonly #staysBytes: boolean;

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
      structure: input.mode === "repair" ? (scanner) => this.#tagRepairer(scanner, selects.flat()) : undefined,
      onRepair: ({ reason, at }) => this.#collector.add({ kind: "repair", reason, at }),
    });
    this.#tree = new Tree(space, Object.keys(namespaces).length > 0);
    const keepsSource = errors.rejects !== undefined ||
      tables.some(({ fields }) => someField(fields, ({ take }) => take === "xml"));
    this.#sourceText = keepsSource ? new SourceText(this.scanner, this.#tree) : undefined;
    this.#fields = tables.map(({ fields }, index) =>
      fields && planFields(fields, index, contexts, vocabulary, this.#output)
    );
    this.#selector = new Selector(selects, contexts, vocabulary, (context) => this.#warnLate(context));
    const testsValues = tables.some(({ select, fields }) =>
      testsValue(select) || someField(fields, ({ path }) => testsValue(path))
    );
    this.#stencils = tables.length > 1 || testsValues ? undefined : new Stencils(space, this.#output);
    this.#mindsBlanks = tables.some(({ fields }) => !fields || someField(fields, ({ take }) => take === "object"));
    this.#staysBytes = !job.needsOrigins && !tables.some(firstUnsettled);
    this.survey = new Survey(this.scanner, tables.length);
    this.#pinned = { names: space.names.count, constants: this.#output.constantsTop };
    this.#makeWriters();
  }

  /** How many bytes to give at once. */
  get chunkSize(): number {
    return this.#staysBytes ? 4 * CHUNK_SIZE : CHUNK_SIZE;
  }

  get #partSize(): number {
    return this.#staysBytes ? 8 * PART_SIZE : PART_SIZE;
  }

  /** The outermost open element below the root whose own values records take. */
  outermostAncestor(): Level | undefined {
    const depth = this.#selector.outermostAncestor();
    return depth > 0 ? { depth, name: this.scanner.nesting.nameAt(depth) } : undefined;
  }

  /** Gives what these bytes complete, in parts of bounded size. Each is valid until the next is asked for. */
  push(bytes: Uint8Array): Generator<ReadEvent[]> {
    this.#stencils?.earn(bytes.length);
    return this.#chunkEvents(this.scanner.scanBytes(bytes));
  }

  /** Like `push`, but `read` fills the scanner's own buffer with a part of `length` bytes, and more are sure to follow. */
  pull(length: number, read: (room: Uint8Array, at: number) => void): Generator<ReadEvent[]> {
    this.#stencils?.earn(length);
    return this.#chunkEvents(this.#scanFrom(length, read));
  }

  *#scanFrom(length: number, read: (room: Uint8Array, at: number) => void): Scan {
    for (let at = 0; at < length; at += CHUNK_SIZE) {
      const wholeName = this.#stencils && this.survey.repeating?.name;
      yield* this.scanner.scanFrom(Math.min(CHUNK_SIZE, length - at), (room) => read(room, at), wholeName);
    }
  }

  end(): Generator<ReadEvent[]> {
    return this.#chunkEvents(this.scanner.scanEnd(), () => {
      const unmatched = this.survey.unmatched();
      if (unmatched) this.#collector.add(unmatched);
    });
  }

  /** Ends an input that couldn't be read on, and gives an error without a position the one reached. */
  interrupt(error: unknown): Iterable<ReadEvent[]> {
    if (!(error instanceof InputError) || error.line !== undefined) return [[{ kind: "failure", error }]];
    const { reason, hint, notes, cause } = error;
    return this.#chunkEvents(this.scanner.scanRest(), () => {
      throw new InputError(reason, { at: this.scanner.interrupt(), hint, notes, cause });
    });
  }

  /** Finishes the bytes so far, which a `<` must follow. `onState` gets the state there, if that is between records. */
  pause(onState: (state: ExtractorState) => void): Generator<ReadEvent[]> {
    return this.#chunkEvents(this.scanner.pause(), (scanner) => {
      if (!scanner || this.#tree.current >= 0) return;
      onState({ scanner, selector: this.#selector.snapshot(), matched: [...this.survey.matched] });
    });
  }

  /** Goes on from a state, whatever was read before. */
  restore({ scanner, selector, matched }: ExtractorState): void {
    // Where nothing has changed but the place, the stencils still hold.
    const here = [this.scanner.nesting.snapshot().elements, this.#selector.snapshot()];
    if (JSON.stringify(here) !== JSON.stringify([scanner.elements, selector])) this.#selector.restore(selector);
    this.scanner.restore(scanner);
    this.#tree.current = -1;
    this.#space.clearText();
    this.survey.restore(matched);
    this.#root = scanner.elements[0]?.name ?? "";
  }

  /** Frees the workspace for another input. The last events are no longer valid. */
  release(): void {
    this.#space.release();
  }

  open(name: number, attributesFrom: number, attributesTo: number): void {
    const { nesting, input, entities } = this.scanner;
    const tree = this.#tree;
    const { depth, scope } = nesting;
    if (depth === 1 && nesting.nameAt(1) !== this.#root) {
      this.#collector.add({ kind: "root", name: this.#root = nesting.nameAt(1) });
    }
    this.survey.noteElement(depth);
    const frame = this.#selector.open(name, attributesFrom, attributesTo, scope);
    const isWanted = frame !== undefined && this.#begin(frame, name, attributesFrom, attributesTo);
    if (tree.current < 0) {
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

  close(): void {
    const selector = this.#selector;
    let node = -1;
    if (this.#tree.current >= 0) {
      node = this.#tree.close();
      this.#sourceText?.closed(node);
      if (node === 0) this.#checkSize(this.scanner.input.tokenTo);
    }
    if (selector.idle > 0) return void selector.idle--;
    if (node >= 0) this.#finish(selector.frame, node);
    selector.close();
  }

  absorb(token: number, end: number): number {
    const selector = this.#selector;
    if (this.#sourceText || this.survey.wantsPaths) return token;
    if (this.#tree.current < 0) {
      return this.#stencils && selector.idle === 0 ? this.#stamp(this.#stencils, token, end) : token;
    }
    if (!selector.isQuiet) return token;
    const { nesting, settings } = this.scanner;
    const { depth } = nesting;
    token = this.#tree.absorb(token, end, nesting, settings.limits.depth - depth);
    selector.idle += nesting.depth - depth;
    return token;
  }

  releaseText(): number {
    if (this.#tree.current >= 0) this.#checkSize(this.scanner.input.at);
    this.#tree.releaseText();
    const renew = this.scanner.forgetNames(this.#pinned.names);
    if (renew) {
      this.#tree.renewNames(renew);
      this.#makeWriters();
      this.#selector.change(0);
    }
    return this.#sourceText?.start ?? Infinity;
  }

  /** Writes the elements that have stencils, and makes one for each shape that proves common. */
  #stamp(stencils: Stencils, token: number, end: number): number {
    const { input, nesting, settings: { limits } } = this.scanner;
    const { setting } = this.#selector;
    const longest = Math.min(limits.record, 2 ** 30);
    const levelsLeft = Math.min(limits.depth - nesting.depth, 2 ** 30);
    while (true) {
      const start = this.#output.at;
      token = stencils.stamp(token, end, setting, levelsLeft, longest, this.#mindsBlanks);
      const count = this.#space.registers[P.RECORD_COUNT];
      const records = count > 0 && this.#addRecords(count, start, 0, this.#writers[0].settled);
      if (records) stencils.recordStarts.forEach((at) => this.#collector.addOrigin(records, input.locate(at)));
      const { newShapeEnd } = stencils;
      if (newShapeEnd === 0) return token;
      stencils.add(token, newShapeEnd, this.#replay(token, newShapeEnd));
      if (this.#selector.setting !== setting) return token;
    }
  }

  /** Runs the plan on an element and undoes it. Undefined if anything came of it but finished records. */
  #replay(token: number, end: number): Rehearsal | undefined {
    const { input, settings: { source } } = this.scanner;
    const selector = this.#selector;
    const [collector, before, setting] = [this.#collector, selector.snapshot(), selector.setting];
    const { events } = this.#collector = new Collector(source, true);
    let trace: Trace | undefined;
    try {
      trace = this.#output.trace(() => this.scanner.replay(token, end));
    } finally {
      this.#collector = collector;
    }
    if (selector.setting !== setting) return void selector.restore(before);
    const [records = { kind: "records", rulesDone: this.#writers[0].settled, points: [] }, ...others] = events;
    if (records.kind !== "records" || records.rulesDone !== this.#writers[0].settled || others.length > 0) return;
    const offsets = records.points.filter((_, index) => index % 3 === 2);
    return trace && { ...trace, recordStarts: offsets.map((offset) => offset - input.base) };
  }

  #tagRepairer(scanner: Scanner, selects: Step[][]): TagRepairer {
    const names = selects.map((steps) => steps.at(-1)!.name).filter((name) => !name.includes("*"));
    const isRecord = (): boolean => this.#job.recipe.tables.some((_, table) => this.#selector.isRecordOf(table));
    return new TagRepairer(scanner, { names, isRecord });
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
    for (let at = 0; at < threadCount; at += 2) {
      const { matcher, context, table } = states[threads[at]];
      if (matcher || context) continue;
      this.survey.noteRecord(table);
      if (!this.#output.isTraceLost) this.#writeRecord(table, node);
      if (this.#collector.size > this.#partSize) this.scanner.requestBreak();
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

  #writeRecord(table: number, node: number): void {
    const start = this.#output.at;
    let rulesDone: number;
    try {
      rulesDone = this.#writers[table].write(node);
    } catch (error) {
      if (error instanceof OutOfMemory) throw error;
      return this.#collector.add(refusal(this.#originOf(node), asValueError(error)));
    }
    this.#output.byte(NEWLINE);
    const records = this.#addRecords(1, start, table, rulesDone);
    if (records) this.#collector.addOrigin(records, this.#originOf(node));
  }

  /** Counts the records written from `start` on. Gives their event if it needs their origins. */
  #addRecords(count: number, start: number, table: number, rulesDone: number): BatchEvent | undefined {
    const { name = this.#root, rules } = this.#job.recipe.tables[table];
    const records = this.#collector.addRecords(count, start, this.#output.at, table, name, rulesDone);
    return this.#collector.needsOrigins || rulesDone < rules.length ? records : undefined;
  }

  #originOf(node: number): Origin {
    const at = this.scanner.input.placeOf(this.scanner.nesting.depth);
    return this.#job.recipe.errors.rejects === undefined ? at : { ...at, xml: this.#sourceText!.outer(node) };
  }

  #warnLate({ field, up }: Context): void {
    const advice = up === Infinity ? "; a path within the record starts with a name or .//" : "";
    const reason =
      `field ${quote(field.fullName)}: ${quote(field.path)} turns up only after a record that needed it, ` +
      `and a record gets only what came before it${advice}`;
    this.#collector.add({ kind: "warning", reason, at: this.scanner.input.locate() });
  }

  #checkSize(end: number): void {
    const { input, entities, faults, settings } = this.scanner;
    const size = input.base + Math.min(end, input.filled) + entities.expanded - this.#heldFrom;
    if (size > settings.limits.record) throw faults.limit(input.placeOf(this.#heldDepth), "record");
  }

  /** Gives the events at each break of a scan and at its end, where `finish` may add some. */
  *#chunkEvents<Result>(scan: Scan<Result>, finish?: (result: Result) => void): Generator<ReadEvent[]> {
    for (let isDone = false; !isDone;) {
      const collector = this.#collector = new Collector(this.scanner.settings.source, this.#job.needsOrigins);
      this.#output.at = 0;
      try {
        const step = scan.next();
        isDone = step.done === true;
        if (step.done) finish?.(step.value);
      } catch (error) {
        collector.add({ kind: "failure", error });
        isDone = true;
      }
      yield collector.finish(this.#space.output.bytes, this.#output.needsExactParse);
    }
  }
}
