/** Ties the scanner to a recipe's program, for one input. */
import { InputError, type Position } from "../base/errors.ts";
import { type IdRange, idsOfInput } from "../base/ids.ts";
import { INPUT_FROM } from "../kernels/protocol.ts";
import { bufferAt } from "../kernels/value_store.ts";
import type { Workspace } from "../kernels/workspace.ts";
import { type Job, needsObjects } from "../plan/job.ts";
import { Program } from "../plan/program.ts";
import type { Source } from "../source/source.ts";
import type { Handler } from "../xml/handler.ts";
import { MADE_UP } from "../xml/input_buffer.ts";
import type { Scope } from "../xml/namespaces.ts";
import { TagRepairer } from "../xml/repair.ts";
import { CHUNK_SIZE, type Scan, Scanner, type ScannerState } from "../xml/scanner.ts";
import { type Capture, openCaptures, takeNewMatch } from "./captures.ts";
import { Collector } from "./collector.ts";
import { PART_SIZE, type ReadEvent } from "./events.ts";
import {
  ELEMENT_NAME,
  ELEMENT_SIZE,
  ELEMENT_TAG_FROM,
  initialState,
  openFrames,
  outermostAncestor,
  type PathState,
  restore,
  snapshot,
} from "./path_state.ts";
import { ProgramHost } from "./program_host.ts";
import { type Level, Survey } from "./survey.ts";
import { TallyCounter } from "./tallies.ts";

/** An extractor between two records, as plain data. */
export interface ExtractorState {
  scanner: ScannerState;
  paths: PathState;
  /** The last id that `generate-id()` gave. It is left out if it follows from the offset, as it usually does. */
  lastId?: number;
  /** Set if the root is a record. What it has taken is not in the state, but stays with the extractor that opened it. */
  isInRoot?: true;
  /** For each table, whether it has had a record. */
  matched: boolean[];
}

/** What an extractor is told of its input. */
export type InputFacts = Pick<Source, "name"> & Partial<Pick<Source, "ids" | "charset">>;

// The doubles of the kernels' `InputState`.
const [BASE, EXPANDED, REWRITES, RECORD_LIMIT, INDEX, LINE, COLUMN, OFFSET] = [0, 1, 2, 3, 4, 5, 6, 7];
const [PINNED_OFFSET, FIRST_ID] = [8, 9];
const LARGEST_INT = 2 ** 31 - 1;
/** With more keys than this, the keys are probably data. They are then forgotten, so that they don't pile up. */
const MANY_KEYS = 2 ** 17;

/** A number for each set of namespaces, by which the kernels tell whether a name's test still holds. */
const scopeNumbers = new WeakMap<Scope, number>();
let scopeCount = 0;

function isSamePlace(a: Position, b: Position | undefined): boolean {
  return a.line === b?.line && a.column === b.column;
}

/**
 * Turns the UTF-8 of one input into records: runs the scanner, and the recipe's program on what it finds. It keeps what
 * the open records take, and never throws: an error comes after the records before it.
 */
export class Extractor implements Handler {
  readonly scanner: Scanner;
  readonly survey: Survey;
  /** How many bytes to give at once. Objects are best made a few at a time, and bytes are best handed on in bulk. */
  readonly chunkSize: number;
  readonly #partSize: number;
  readonly #program: Program;
  readonly #space: Workspace;
  readonly #collector: Collector;
  readonly #tallies: TallyCounter;
  readonly #host: ProgramHost;
  readonly #ids: IdRange;
  /** Whether the kernels are taking tokens off the tape, so that the scanner's nesting may be behind. */
  #isAbsorbing = false;
  #mustForgetKeys = false;
  /** Set if the root is a record whose capture another extractor holds. It says whether the root has ended. */
  #foreignRoot: "open" | "closed" | undefined;
  /** The positions of the start tags of the elements that were open in the last state that was given or restored. */
  #places: Position[] = [];

  constructor(job: Job, { name: source, ids = idsOfInput(0, 1), charset }: InputFacts) {
    const { tables, input } = job.recipe;
    const program = this.#program = Program.acquire(job);
    const space = this.#space = program.space;
    const collector = this.#collector = new Collector(program, source);
    this.scanner = new Scanner(space, this, {
      source,
      mode: input.mode,
      limits: input.limits,
      escapeJson: program.values.isEscaped,
      dtd: job.dtd,
      ignoreEncoding: input.encoding !== undefined,
      structure: input.mode === "repair" ? (scanner) => this.#tagRepairer(scanner) : undefined,
      onRepair: ({ reason, at }) => collector.add({ kind: "repair", reason, at }),
    });
    this.scanner.prolog.state.charset = charset;
    this.#tallies = new TallyCounter(program);
    this.#ids = ids;
    space.doubles.set([ids.first, ids.count], space.statics.reading / 8 + FIRST_ID);
    const survey = this.survey = new Survey(this.scanner, tables.length);
    space.host = this.#host = new ProgramHost({
      program,
      source,
      collector,
      survey,
      tallies: this.#tallies,
      scanner: () => this.#catchUp(),
    });
    this.chunkSize = needsObjects(job) ? CHUNK_SIZE : 4 * CHUNK_SIZE;
    this.#partSize = needsObjects(job) ? PART_SIZE : 8 * PART_SIZE;
    this.#restorePaths(initialState(program));
  }

  /** The outermost open element below the root whose own values records take. */
  outermostAncestor(): Level | undefined {
    const depth = outermostAncestor(snapshot(this.#program));
    return depth > 0 ? { depth, name: this.scanner.nesting.nameAt(depth) } : undefined;
  }

  /** Gives what these bytes complete, in parts of bounded size. Each is valid until the next is asked for. */
  push(bytes: Uint8Array): Generator<ReadEvent[]> {
    return this.#chunkEvents(this.scanner.scanBytes(bytes));
  }

  /** Like `push`, but `read` fills the scanner's own buffer with each part of `length` bytes. */
  pull(length: number, read: (room: Uint8Array, at: number) => void): Generator<ReadEvent[]> {
    return this.#chunkEvents(this.#scanFrom(length, read));
  }

  *#scanFrom(length: number, read: (room: Uint8Array, at: number) => void): Scan {
    for (let at = 0; at < length; at += CHUNK_SIZE) {
      yield* this.scanner.scanFrom(Math.min(CHUNK_SIZE, length - at), (room) => read(room, at));
    }
  }

  /**
   * Ends the document. It also takes the ids that the document has used off the input's range, and so leaves the rest
   * for an archive's next member.
   */
  end(): Generator<ReadEvent[]> {
    return this.#chunkEvents(this.scanner.scanEnd(), () => {
      const unmatched = this.survey.unmatched();
      if (unmatched) this.#collector.add(unmatched);
      const { base, filled } = this.scanner.input;
      const used = Math.max(this.#space.kernels.getLastId(), base + filled);
      this.#ids.first += used;
      this.#ids.count -= used;
    });
  }

  /** Ends an input that can't be read any further. An error without a position gets the position reached. */
  interrupt(error: unknown): Iterable<ReadEvent[]> {
    if (!(error instanceof InputError) || error.line !== undefined) return [[{ kind: "failure", error }]];
    const { code, reason, hint, notes, cause } = error;
    return this.#chunkEvents(this.scanner.scanRest(), () => {
      throw new InputError(reason, { code, at: this.scanner.interrupt(), hint, notes, cause });
    });
  }

  /**
   * Finishes the bytes so far, which a `<` must follow. `onState` gets the state there, if that is between records.
   * With `keepsRoot` the root may be an open record, and this extractor must then be the one that reads its end.
   */
  pause(onState: (state: ExtractorState) => void, keepsRoot = false): Generator<ReadEvent[]> {
    return this.#chunkEvents(this.scanner.pause(), (scanner) => {
      const captures = openCaptures(this.#space);
      if (!scanner || (captures.length > 0 && !(keepsRoot && this.#canWait(captures)))) return;
      if (this.#foreignRoot === "closed" || this.#space.kernels.takeForeignMatch()) return;
      const isInRoot = captures.length > 0 || this.#foreignRoot === "open" || undefined;
      const id = this.#space.kernels.getLastId();
      const lastId = id > scanner.point.offset ? id : undefined;
      this.#places = scanner.places;
      onState({ scanner, paths: snapshot(this.#program), lastId, isInRoot, matched: [...this.survey.matched] });
    });
  }

  /**
   * Whether the open captures can stay open while other threads read. They must all be the root's, and must not be in
   * the middle of keeping an element.
   */
  #canWait(captures: Capture[]): boolean {
    return captures.every(({ depth, table, isKeeping }) => depth === 1 && table !== undefined && !isKeeping) &&
      openFrames(this.#program) !== undefined;
  }

  /** After a pause inside a root that is a record: whether that has taken anything since the last call. */
  takeRootMatch(): boolean {
    return takeNewMatch(this.#space);
  }

  /** Goes on from a state, whatever was read before. */
  restore({ scanner, paths, lastId, isInRoot, matched }: ExtractorState): void {
    const keepsRoot = isInRoot === true && openCaptures(this.#space).length > 0;
    const sameDepth = keepsRoot ? scanner.places.filter((at, index) => isSamePlace(at, this.#places[index])).length : 0;
    this.#foreignRoot = isInRoot && !keepsRoot ? "open" : undefined;
    this.#places = scanner.places;
    this.scanner.restore(scanner);
    this.#space.clearText();
    this.survey.restore(matched);
    this.#collector.root = scanner.elements[0]?.name ?? "";
    this.#restorePaths(paths, lastId, sameDepth);
  }

  /** Frees the program for another input. The last events are no longer valid. */
  release(): void {
    this.#program.release();
  }

  open(name: number, attributesFrom: number, attributesTo: number): void {
    const { nesting } = this.scanner;
    if (nesting.depth === 1 && nesting.nameAt(1) !== this.#collector.root) {
      this.#collector.add({ kind: "root", name: nesting.nameAt(1) });
      this.#collector.root = nesting.nameAt(1);
    }
    this.survey.noteElement(nesting.depth);
    this.#describeTag(true);
    this.#space.kernels.openElement(name, this.#numberOf(nesting.scope), attributesFrom, attributesTo);
  }

  text(from: number, to: number): void {
    this.#space.kernels.addText(from, to);
  }

  close(): void {
    if (this.#foreignRoot && this.scanner.nesting.depth === 1) this.#foreignRoot = "closed";
    this.#describeTag(false);
    this.#space.kernels.closeElement();
    this.#breakIfFull();
  }

  absorb(token: number, end: number): number {
    if (token === end || this.survey.wantsPaths) return token;
    const space = this.#space;
    this.#describeInput(this.scanner.faults.rewrites, space.tape[token + INPUT_FROM]);
    this.#isAbsorbing = true;
    token = space.kernels.runTape(
      token,
      end,
      Math.min(this.scanner.settings.limits.depth, LARGEST_INT),
      this.#partSize,
    );
    this.#catchUp();
    this.#isAbsorbing = false;
    this.#breakIfFull();
    return token;
  }

  releaseText(): number {
    const { input, entities, settings } = this.scanner;
    const space = this.#space;
    const captures = openCaptures(space);
    const reached = input.base + Math.min(input.at, input.filled) + entities.expanded;
    for (const capture of captures) {
      if (reached - capture.start > settings.limits.record) this.#host.refuseIfLarge(capture);
    }
    space.clearText();
    const renew = this.scanner.forgetNames(this.#program.pinnedNames);
    if (renew) this.#host.renewNames(renew);
    // The columns that have been written still need their keys.
    this.#mustForgetKeys ||= renew !== undefined || space.kernels.keyCount() > MANY_KEYS;
    return captures.reduce((least, { sourceFrom }) => Math.min(least, sourceFrom), Infinity);
  }

  #tagRepairer(scanner: Scanner): TagRepairer {
    const names = this.#program.selects.flat().map((steps) => steps.at(-1)!.name).filter((name) => !name.includes("*"));
    const isRecord = (): boolean =>
      openCaptures(this.#space).some(({ table, depth }) => table !== undefined && depth === scanner.nesting.depth);
    return new TagRepairer(scanner, { names, isRecord });
  }

  #restorePaths(state: PathState, lastId = 0, sameDepth = 0): void {
    this.#space.kernels.setLastId(lastId);
    // An extractor that was left in the middle of a chunk may have left counts behind.
    this.#tallies.take();
    const { nesting } = this.scanner;
    const { matched, repeating } = this.survey;
    restore(
      this.#program,
      state,
      state.map((_, depth) => [nesting.names[depth - 1] ?? -1, this.#numberOf(nesting.scopeAt(depth))]),
      sameDepth,
    );
    matched.forEach((isMatched, table) => this.#program.setMatched(table, isMatched));
    this.#space.kernels.watchRepeats(repeating?.depth ?? LARGEST_INT);
  }

  #numberOf(scope: Scope): number {
    if (!scopeNumbers.has(scope)) scopeNumbers.set(scope, scopeCount++ % LARGEST_INT + 1);
    return scopeNumbers.get(scope)!;
  }

  /**
   * Tells the kernels where the current tag stands in the input. It stands nowhere if a repair made it up or an entity
   * gave it.
   */
  #describeTag(isStart: boolean): void {
    const { input: { tokenFrom, tokenTo, filled }, faults } = this.scanner;
    const isInInput = tokenTo !== MADE_UP && tokenTo <= filled;
    const from = Math.min(tokenFrom, filled);
    this.#space.kernels.setTag(from, isInInput ? tokenTo : from);
    this.#describeInput(isInInput || !isStart ? faults.rewrites : -1, isStart ? from : undefined);
  }

  /** Tells the kernels where they are. If they note origins, they count lines on from `index`. */
  #describeInput(rewrites: number, index: number | undefined): void {
    const { input, entities, settings } = this.scanner;
    const at = this.#program.notesOrigins && index !== undefined ? input.locate(index) : undefined;
    const { doubles, statics } = this.#space;
    const reading = statics.reading / 8;
    doubles[reading + BASE] = input.base;
    doubles[reading + EXPANDED] = entities.expanded;
    doubles[reading + REWRITES] = rewrites;
    doubles[reading + RECORD_LIMIT] = settings.limits.record;
    doubles[reading + PINNED_OFFSET] = input.pinned?.offset ?? -1;
    if (!at) return;
    doubles[reading + INDEX] = index!;
    doubles[reading + LINE] = at.line;
    doubles[reading + COLUMN] = at.column;
    doubles[reading + OFFSET] = at.offset;
  }

  /** Tells the scanner of the tags that the kernels have taken off the tape. */
  #catchUp(): Scanner {
    if (!this.#isAbsorbing) return this.scanner;
    const { nesting, input } = this.scanner;
    const { kernels, statics, words } = this.#space;
    nesting.leaveTo(kernels.takeLeastDepth());
    const [start, end] = bufferAt(this.#space, statics.elements);
    for (let at = start / 4 + (nesting.depth + 1) * ELEMENT_SIZE; at < end / 4; at += ELEMENT_SIZE) {
      nesting.adopt(words[at + ELEMENT_NAME], words[at + ELEMENT_TAG_FROM]);
    }
    input.tokenFrom = kernels.currentTagFrom();
    return this.scanner;
  }

  #breakIfFull(): void {
    if (this.#space.kernels.addOutputSize(0) >>> 0 >= this.#partSize) this.scanner.requestBreak();
  }

  /** Gives the events at each break of a scan and at its end, where `finish` may add some. */
  *#chunkEvents<Result>(scan: Scan<Result>, finish?: (result: Result) => void): Generator<ReadEvent[]> {
    for (let isDone = false; !isDone;) {
      this.#collector.begin();
      if (this.#mustForgetKeys) this.#program.forgetKeys();
      this.#mustForgetKeys = false;
      try {
        const step = scan.next();
        isDone = step.done === true;
        const tally = this.#tallies.take();
        if (tally) this.#collector.add(tally);
        if (step.done) finish?.(step.value);
      } catch (error) {
        this.#isAbsorbing = false;
        this.#collector.add({ kind: "failure", error });
        isDone = true;
      }
      yield this.#collector.finish();
    }
  }
}
