/**
 * Runs all of a recipe's streaming paths at once: each table's `select`, and the fields that reach outside the record.
 *
 * A thread is a step waiting for an element, and each open element has a frame with the threads alive inside it.
 * A field's threads start at every element that may turn out to be the record's ancestor, their anchor, and what they
 * find is kept in that element's frame.
 */
import type { Path, Step } from "../paths/path.ts";
import type { Scope } from "../xml/namespaces.ts";
import type { Captured, Context } from "./fields.ts";
import { NameMatcher, StepMatcher, type Vocabulary } from "./matchers.ts";

/** A step of a path, or with no matcher its end. The next state is the next in the list. */
interface State {
  matcher: StepMatcher | undefined;
  table: number;
  /** Undefined for a `select`. */
  context: Context | undefined;
  take: Path["take"];
  attribute: NameMatcher | undefined;
  firstCounter: number;
  /** The last element tested and the result, since a position must count each element once. */
  tested: number;
  passed: boolean;
}

interface Cell {
  values: Captured[];
  /** A record has looked here in vain. */
  isMissed: boolean;
}

/** Plain data, as are all its parts. */
export interface Frame {
  /** Pairs of a state's index and the anchor's depth. Those that have ended are this element's matches. */
  threads: number[];
  threadCount: number;
  counters: number[];
  /** By the index of a context. */
  cells: (Cell | null)[];
  /** The cells set aside while this element is open. */
  hidden: { anchor: number; context: number; cell: Cell; isSeen: boolean }[];
}

export interface SelectorState {
  frames: Frame[];
  idle: number;
}

const copyCell = ({ values, isMissed }: Cell): Cell => ({ values: [...values], isMissed });

function copyFrame({ threads, threadCount, counters, cells, hidden }: Frame): Frame {
  return {
    threads: threads.slice(0, threadCount),
    threadCount,
    counters: [...counters],
    cells: cells.map((cell) => cell && copyCell(cell)),
    hidden: hidden.map((entry) => ({ ...entry, cell: copyCell(entry.cell) })),
  };
}

const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);
const emptyCell = (): Cell => ({ values: [], isMissed: false });

/** No two settings of any selectors have the same number, so a stencil left in a workspace is never used again. */
let settingsSoFar = 0;

export class Selector {
  readonly states: State[] = [];
  /** The innermost frame's index, which is its element's depth. */
  depth = 0;
  /** The open elements below it, in which no thread is alive. */
  idle = 0;
  #frames: Frame[] = [];
  readonly #contexts: Context[];
  /** The first states of each context's paths. */
  readonly #starts: number[][];
  readonly #onLate: (context: Context) => void;
  /** By depth, what `setting` has given since the last change at that depth or above, or 0. */
  readonly #settings: number[] = [];
  #counterCount = 0;
  #elements = 0;

  constructor(selects: Step[][][], contexts: Context[], vocabulary: Vocabulary, onLate: (context: Context) => void) {
    this.#contexts = contexts;
    this.#onLate = onLate;
    const add = ({ steps, take, attribute }: Omit<Path, "up">, table: number, context?: Context): number => {
      const first = this.states.length;
      for (const step of [...steps, undefined]) {
        const matcher = step && new StepMatcher(step, vocabulary);
        const name = attribute === undefined ? undefined : new NameMatcher(attribute, true, vocabulary);
        const firstCounter = this.#counterCount;
        this.states.push({ matcher, table, context, take, attribute: name, firstCounter, tested: 0, passed: false });
        this.#counterCount += matcher?.counterCount ?? 0;
      }
      return first;
    };
    const roots = selects.flatMap((paths, table) => paths.map((steps) => add({ steps, take: "element" }, table)));
    this.#starts = contexts.map((context) => context.paths.map((path) => add(path, context.table, context)));
    const document = this.#enter(0);
    for (const state of roots) this.#add(document, state, 0);
    for (const context of contexts) this.#anchor(document, context);
  }

  get frame(): Frame {
    return this.#frames[this.depth];
  }

  /** Gives the element's frame, unless no path has anything to do with it. */
  open(name: number, attributesFrom: number, attributesTo: number, scope: Scope): Frame | undefined {
    if (this.idle > 0) return void this.idle++;
    const { states } = this;
    const parent = this.#frames[this.depth];
    const element = ++this.#elements;
    let frame: Frame | undefined;
    for (let at = 0; at < parent.threadCount; at += 2) {
      const index = parent.threads[at];
      const anchor = parent.threads[at + 1];
      const state = states[index];
      const { matcher } = state;
      if (!matcher) continue;
      if (matcher.isDescendant) this.#add(frame ??= this.#enter(this.depth + 1), index, anchor);
      if (state.tested !== element) {
        state.tested = element;
        const counted = matcher.counterCount > 0 ? sum(parent.counters) : -1;
        state.passed = matcher.name.matches(name, scope) &&
          matcher.passes(attributesFrom, attributesTo, scope, parent.counters, state.firstCounter);
        if (counted >= 0 && counted < sum(parent.counters)) this.change(this.depth);
      }
      if (!state.passed) continue;
      this.#add(frame ??= this.#enter(this.depth + 1), index + 1, anchor);
      if (state.context && (states[index + 1].matcher || state.take !== "element")) {
        this.#hide(frame, anchor, state.context, state.context.up === Infinity);
      }
    }
    if (!frame) return void this.idle++;
    this.depth++;
    if (frame.threadCount > 2) this.#keepOutermost(frame);
    if (this.#contexts.length > 0) this.#anchorContexts(frame);
    return frame;
  }

  /** A number that stays the same for as long as all that bears on the innermost frame's next child does. */
  get setting(): number {
    return this.#settings[this.depth] ||= ++settingsSoFar;
  }

  /** Notes a change to the frame at a depth, which bears on those inside it too. */
  change(depth: number): void {
    do this.#settings[depth++] = 0; while (depth <= this.depth);
  }

  /** Whether no path can match anything inside the innermost open element. */
  get isQuiet(): boolean {
    if (this.idle > 0) return true;
    const { threads, threadCount } = this.frame;
    for (let at = 0; at < threadCount; at += 2) if (this.states[threads[at]].matcher) return false;
    return true;
  }

  /** Whether the innermost open element is a record of a table. */
  isRecordOf(table: number): boolean {
    return this.idle === 0 && this.#has(this.frame, table, false);
  }

  /** Leaves the innermost frame. */
  close(): void {
    const { hidden } = this.#frames[this.depth--];
    while (hidden.length > 0) {
      const { anchor, context, cell } = hidden.pop()!;
      const { cells } = this.#frames[anchor];
      const { values } = cells[context]!;
      cells[context] = cell;
      for (const value of values) this.store(this.#contexts[context], anchor, value);
    }
  }

  store(context: Context, anchor: number, value: Captured): void {
    const cell = this.#frames[anchor].cells[context.index]!;
    this.change(anchor);
    if (cell.isMissed) this.#onLate(context);
    cell.isMissed = false;
    if (context.field.list) cell.values.push(value);
    else cell.values[0] = value;
  }

  /** The values for the record in the innermost frame. */
  lookUp(context: Context): readonly Captured[] {
    const anchor = context.up === Infinity ? 0 : this.depth - context.up;
    let cell = this.#frames[anchor]?.cells[context.index];
    for (const hidden of this.frame.hidden) {
      if (hidden.context === context.index && hidden.anchor === anchor && !hidden.isSeen) cell = hidden.cell;
    }
    if (cell?.values.length === 0 && !cell.isMissed) {
      cell.isMissed = true;
      this.change(anchor);
    }
    return cell?.values ?? [];
  }

  /** The depth of the outermost open element below the root whose own values records take, or 0. */
  outermostAncestor(): number {
    const gives = ({ cells, hidden }: Frame): boolean =>
      hidden.length > 0 || cells.some((cell) => cell && (cell.isMissed || cell.values.length > 0));
    return Math.max(0, this.#frames.findIndex((frame, depth) => depth > 1 && depth <= this.depth && gives(frame)));
  }

  snapshot(): SelectorState {
    return { frames: this.#frames.slice(0, this.depth + 1).map(copyFrame), idle: this.idle };
  }

  restore({ frames, idle }: SelectorState): void {
    this.#frames = frames.map(copyFrame);
    this.depth = frames.length - 1;
    this.idle = idle;
    this.change(0);
  }

  #enter(depth: number): Frame {
    const frame = this.#frames[depth] ??= {
      threads: [],
      threadCount: 0,
      counters: new Array(this.#counterCount).fill(0),
      cells: this.#contexts.map(() => null),
      hidden: [],
    };
    this.#settings[depth] = 0;
    frame.threadCount = 0;
    for (let index = 0; index < frame.counters.length; index++) frame.counters[index] = 0;
    for (let index = 0; index < frame.cells.length; index++) frame.cells[index] = null;
    return frame;
  }

  /** Adds a thread unless the frame has it, or has a match that would do the same. */
  #add(frame: Frame, index: number, anchor: number): void {
    const state = this.states[index];
    for (let at = 0; at < frame.threadCount; at += 2) {
      if (frame.threads[at + 1] !== anchor) continue;
      const other = this.states[frame.threads[at]];
      const areMatches = !state.matcher && !other.matcher && state.take === "element" && other.take === "element";
      if (other === state || (areMatches && other.table === state.table && other.context === state.context)) return;
    }
    frame.threads[frame.threadCount++] = index;
    frame.threads[frame.threadCount++] = anchor;
  }

  /**
   * While a path runs through an element, its cell starts afresh, so that a record inside doesn't get the values of
   * that element's earlier siblings. With `isSeen` that holds even if the element is the record.
   */
  #hide(frame: Frame, anchor: number, { index }: Context, isSeen: boolean): void {
    if (frame.hidden.some((hidden) => hidden.context === index && hidden.anchor === anchor)) return;
    const { cells } = this.#frames[anchor];
    frame.hidden.push({ anchor, context: index, cell: cells[index]!, isSeen });
    cells[index] = emptyCell();
  }

  /** Inside a record, its table's `select` is over, and what its fields find there did not come before it. */
  #keepOutermost(frame: Frame): void {
    const { states } = this;
    const { threads, threadCount } = frame;
    let kept = 0;
    for (let at = 0; at < threadCount; at += 2) {
      const { matcher, table, context } = states[threads[at]];
      const isInside = matcher !== undefined && this.#has(frame, table, false);
      if (isInside && context) this.#hide(frame, threads[at + 1], context, false);
      if (isInside && !context) continue;
      threads[threadCount + kept++] = threads[at];
      threads[threadCount + kept++] = threads[at + 1];
    }
    for (let at = 0; at < kept; at++) threads[at] = threads[threadCount + at];
    frame.threadCount = kept;
  }

  /** Whether a table's `select` is still under way in a frame, or else whether it has ended there. */
  #has(frame: Frame, table: number, isUnderWay: boolean): boolean {
    for (let at = 0; at < frame.threadCount; at += 2) {
      const state = this.states[frame.threads[at]];
      if (state.table === table && !state.context && (state.matcher !== undefined) === isUnderWay) return true;
    }
    return false;
  }

  #anchorContexts(frame: Frame): void {
    for (const context of this.#contexts) {
      if (context.up < Infinity && this.#has(frame, context.table, true)) this.#anchor(frame, context);
    }
  }

  #anchor(frame: Frame, context: Context): void {
    frame.cells[context.index] = emptyCell();
    for (const state of this.#starts[context.index]) this.#add(frame, state, this.depth);
  }
}
