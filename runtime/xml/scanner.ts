/** The scanner: takes bytes in chunks, runs the lexer over them, and hands each of its stops to the right part. */
import { InputError, type Position, quote } from "../base/errors.ts";
import * as P from "../kernels/protocol.ts";
import { TooLarge, type Workspace } from "../kernels/workspace.ts";
import { checkCharacters } from "./characters.ts";
import { Entities } from "./entities.ts";
import { Expansion } from "./expansion.ts";
import { Faults } from "./faults.ts";
import type { Handler, Scan, ScannerSettings, Structure } from "./handler.ts";
import { InputBuffer, type Point } from "./input_buffer.ts";
import { INCOMPLETE, Markup } from "./markup.ts";
import { Nesting, type OpenElement } from "./nesting.ts";
import { Prolog, type PrologState } from "./prolog.ts";
import { TagRepairer } from "./repair.ts";
import { TapePlayer } from "./tape_player.ts";
import { TextStore } from "./text_store.ts";

export type { Scan };

/** The most bytes to scan at once: few enough that input, text and output stay in the processor's cache. */
export const CHUNK_SIZE: number = 256 * 1024;
/** Repairing a byte moves those behind it, so repair mode takes less at once. */
const REPAIR_CHUNK_SIZE = 4096;
/** Unfinished markup longer than this is tried again only once it has doubled, which keeps time linear. */
const LONG_MARKUP = 16 * 1024;
/** The record limit also bounds unfinished markup, but never below this. */
const LEAST_MARKUP_LIMIT = 2 ** 24;
/** More names than this are data, such as `<id123>`, and must not pile up. */
const MANY_NAMES = 2 ** 16;

const CLOSE_BRACKET = 0x5d;

export interface ScannerOptions extends ScannerSettings {
  /** Takes the place of the mode's own check or repair of nesting. */
  structure?(scanner: Scanner): Structure;
}

/** A scanner between two tokens, as plain data. */
export interface ScannerState {
  prolog: PrologState;
  elements: OpenElement[];
  /** Of the elements' start tags. */
  places: Position[];
  point: Point;
  expanded: number;
  /** Whether lines are counted from some later place than the input's start. */
  isRelative?: boolean;
}

/**
 * Checks UTF-8 and well-formedness, and tells a handler of elements and text. It does no I/O: it is given bytes, which
 * may end anywhere, and keeps only those of an unfinished tag, instruction or DOCTYPE.
 *
 * The lexer, a Wasm kernel, cuts plain tags and text into tokens and stops at anything else. `TapePlayer` passes the
 * tokens on, and `Markup` and `Expansion` read what the lexer stopped at.
 */
export class Scanner {
  readonly space: Workspace;
  readonly settings: ScannerSettings;
  readonly handler: Handler;
  readonly input: InputBuffer;
  readonly faults: Faults;
  readonly store: TextStore;
  readonly entities: Entities = new Entities(this);
  readonly prolog: Prolog = new Prolog(this);
  readonly nesting: Nesting;
  readonly structure: Structure;
  readonly #markup = new Markup(this);
  readonly #expansion = new Expansion(this);
  readonly #player: TapePlayer;
  readonly #lexerSettings: number;
  #retryAtLength = 0;
  #namesAllowed = MANY_NAMES;
  #isBegun = false;

  constructor(space: Workspace, handler: Handler, settings: ScannerOptions) {
    this.space = space;
    this.settings = settings;
    this.handler = handler;
    this.input = new InputBuffer(space, settings.source);
    this.faults = new Faults(this.input, settings);
    this.store = new TextStore(space, settings.escapeJson === true);
    this.nesting = new Nesting(this, handler);
    this.structure = settings.structure?.(this) ?? (this.faults.isRepair ? new TagRepairer(this) : this.nesting);
    this.#player = new TapePlayer(this, this.structure, this.#expansion);
    this.#lexerSettings = (this.faults.isStrict ? P.STRICT : 0) | (this.faults.isRepair ? P.REPAIR : 0) |
      (settings.escapeJson ? P.ESCAPE_JSON : 0) | (settings.bareAttributes ? P.BARE_ATTRIBUTES : 0) |
      (handler.aside || this.structure !== this.nesting ? 0 : P.WHOLE_CDATA) |
      (settings.verbatim ? 0 : P.JOIN_LINE_ENDS | P.BLANKS_TO_SPACES);
  }

  /** Scans bytes without a break. `isUtf8` promises that no byte needs repair. */
  push(bytes: Uint8Array, isUtf8 = false): void {
    for (const _ of this.scanBytes(bytes, isUtf8));
  }

  /** Ends the input without a break. */
  end(): void {
    for (const _ of this.scanEnd());
  }

  /** Scans all there is without a break, for input that breaks off here, and tells where that is. */
  interrupt(): Position {
    for (const _ of this.scanRest());
    return this.input.locate(this.input.end);
  }

  /** Makes the scan under way yield after the current token, so that the handler's output can be taken away. */
  requestBreak(): void {
    this.#player.wantsBreak = true;
  }

  *scanBytes(bytes: Uint8Array, isUtf8 = false): Scan {
    const size = this.faults.isRepair && !isUtf8 ? REPAIR_CHUNK_SIZE : CHUNK_SIZE;
    for (let at = 0; at < bytes.length; at += size) {
      const part = bytes.subarray(at, at + size);
      yield* this.#guard(this.#take(part.length, (room) => room.set(part)));
    }
  }

  /** Like `scanBytes`, but `read` fills the scanner's own buffer with `length` bytes. */
  scanFrom(length: number, read: (room: Uint8Array) => void): Scan {
    if (!this.faults.isRepair) return this.#guard(this.#take(length, read));
    const bytes = new Uint8Array(length);
    read(bytes);
    return this.scanBytes(bytes);
  }

  *#take(length: number, read: (room: Uint8Array) => void): Scan {
    const { input } = this;
    read(input.room(length));
    input.fill(length);
    yield* checkCharacters(this, false, () => this.#scan(0));
    if (input.end - input.at >= this.#retryAtLength) yield* this.#scan(0);
    yield* this.#finishChunk();
  }

  scanEnd(): Scan {
    return this.#guard(this.#end());
  }

  *#end(): Scan {
    yield* checkCharacters(this, true, () => this.#scan(0));
    yield* this.#scan(P.FINAL);
    yield* this.#refuseUnfinished();
    this.input.tokenFrom = this.input.tokenTo = this.input.end;
    this.structure.end();
    this.prolog.end();
  }

  /** Scans what was left for later, as far as it is whole. */
  scanRest(): Scan {
    return this.#guard(this.#scan(0));
  }

  /** Finishes the input so far, which a `<` must follow. Gives the state there, if that is between two tokens. */
  *pause(): Scan<ScannerState | undefined> {
    const { input } = this;
    yield* this.#guard(this.#scan(P.FINAL));
    if (this.#markup.section || this.structure !== this.nesting || input.at < input.filled) return;
    const { line, column, offset } = input.locate(input.at);
    return {
      prolog: { ...this.prolog.state },
      ...this.nesting.snapshot(),
      point: { line, column, offset },
      expanded: this.entities.expanded,
      isRelative: input.isRelative,
    };
  }

  /** Goes on from a state. The next byte pushed is the one at its point. */
  restore(state: ScannerState): void {
    this.#retryAtLength = 0;
    this.#markup.section = undefined;
    this.input.restart(state.point, state.places);
    this.input.isRelative = state.isRelative === true;
    this.nesting.restore(state.elements);
    this.entities.expanded = -Infinity; // reading the DTD again must not count against the expansion limit
    if (!this.#isBegun) this.prolog.begin();
    this.#isBegun = true;
    this.prolog.restore(state.prolog);
    this.entities.expanded = state.expanded;
    this.#expansion.noteFreed();
  }

  /** If the input has had very many names, drops all but the first `kept`. Gives a function that renews an id. */
  forgetNames(kept: number): ((id: number) => number) | undefined {
    const { space, nesting } = this;
    if (space.names.count < this.#namesAllowed) return;
    const renew = space.forgetNames(kept);
    for (let depth = 0; depth < nesting.depth; depth++) nesting.names[depth] = renew(nesting.names[depth]);
    this.#namesAllowed = MANY_NAMES + 2 * space.names.count;
    return renew;
  }

  /** Passes on text that the lexer didn't decode. */
  addText(text: string): void {
    if (text) this.structure.text(...this.store.add(text), false);
  }

  *#guard(scan: Scan): Scan {
    try {
      yield* scan;
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      const hint = "a record must fit in about 2 GB as JSON, and whatever is needed as text in a string";
      const at = this.input.locate();
      throw new InputError(`this is too large to read: ${error.message}`, {
        code: "limit-exceeded",
        at,
        hint,
        cause: error,
      });
    }
  }

  *#scan(final: number): Scan {
    const { input } = this;
    const { end } = input;
    if (!this.#isBegun) {
      if (input.end === 0) return;
      this.#isBegun = true;
      if (input.read(0, Math.min(3, input.end)) === "\ufeff") input.skipMark();
      this.prolog.start = input.at;
      if (this.settings.dtd) this.prolog.begin();
    }
    input.at = yield* this.#run(input.at, end, final);
    const unfinished = end - input.at;
    this.#retryAtLength = unfinished > LONG_MARKUP ? 2 * unfinished : 0;
  }

  *#finishChunk(): Scan {
    const { input } = this;
    const isTooLong = (): boolean => input.end - input.at > Math.max(this.settings.limits.record, LEAST_MARKUP_LIMIT);
    if (isTooLong()) yield* this.#scan(0);
    if (isTooLong()) throw this.faults.limit(input.at, "record");
    input.discard(Math.min(input.at, this.#freeText() - input.base));
    input.tokenFrom = input.tokenTo = input.at;
  }

  /** No token may be waiting on the tape. Gives the offset from which the handler needs the input. */
  #freeText(): number {
    this.#expansion.noteFreed();
    return this.handler.releaseText();
  }

  /** Scans a span of the input region as far as it is whole, and the entities in it. Gives the index it got to. */
  *#run(at: number, end: number, final: number): Scan<number> {
    const { space, input } = this;
    const markup = this.#markup;
    const expansion = this.#expansion;
    const player = this.#player;
    while (true) {
      if (expansion.hasMuchText) {
        input.at = expansion.inputResumesAt ?? at;
        this.#freeText();
      }
      let next = INCOMPLETE;
      if (markup.section === "comment") at = markup.comment(at, end);
      if (markup.section !== "comment") {
        const isCdata = markup.section !== undefined;
        // A CR that is still in an entity's text was written as a reference, and must stay.
        const settings = expansion.isInEntity ? this.#lexerSettings & ~P.JOIN_LINE_ENDS : this.#lexerSettings;
        let stop = space.kernels.lex(at, end, settings | final | (isCdata ? P.IN_CDATA : 0));
        at = space.registers[P.RESUME_AT];
        const length = space.registers[P.TAPE_LENGTH];
        for (let token = 0; (token = player.play(token, length, isCdata)) < length || player.wantsBreak;) {
          if (!player.wantsBreak) {
            // The tape points into the text that must be freed, so its rest is lexed again.
            [stop, at] = [P.TAPE_FULL, space.tape[token + P.INPUT_FROM]];
            break;
          }
          player.wantsBreak = false;
          yield;
        }
        if (stop !== P.NEEDS_INPUT) {
          input.tokenFrom = at;
          next = this.#resolveStop(stop, at, end, final !== 0);
        }
      }
      if (expansion.pending) {
        [at, end] = expansion.enter(at, { at: next, end, final });
        final = P.FINAL;
      } else if (next !== INCOMPLETE) at = next;
      else if (expansion.isInEntity) ({ at, end, final } = expansion.leave(at === end && !markup.section));
      else return at;
    }
  }

  #resolveStop(stop: number, at: number, end: number, isFinal: boolean): number {
    const { space } = this;
    switch (stop) {
      case P.TAPE_FULL:
        return at;
      case P.TEXT_FULL: {
        const needed = space.registers[P.TEXT_TOP] + 2 * (end - at) + 16;
        space.reserve(space.text, Math.max(needed, space.text.size + 1));
        return at;
      }
      case P.ATTRIBUTES_FULL:
        space.reserve(space.attributes, 2 * space.attributes.size);
        return at;
      case P.AT_DECLARATION:
        return this.#markup.declaration(at, end);
      case P.AT_REFERENCE:
        return this.#expansion.reference(at, end, isFinal);
      case P.AT_BRACKET:
        return this.#bracket(at);
      default:
        return this.#markup.malformedTag(stop, at, space.registers[P.FAULT_AT], end, isFinal);
    }
  }

  #bracket(at: number): number {
    if (this.#markup.section) {
      this.#markup.section = undefined;
      return at + 3;
    }
    const { bytes } = this.input;
    if (bytes[at - 1] === CLOSE_BRACKET && bytes[at - 2] === CLOSE_BRACKET) {
      this.faults.damage("cdata-end-in-text", at - 2, 'found "]]>" in text, expected "]]&gt;"', "reads it as text");
    }
    this.addText(">");
    this.structure.bracket?.();
    return at + 1;
  }

  *#refuseUnfinished(): Scan {
    const { input, faults } = this;
    const markup = this.#markup;
    const hint = "the file may be cut off";
    while (!markup.section && input.at < input.end) {
      const rest = quote(input.read(input.at, Math.min(input.end, input.at + 400)));
      const reason = `the input ends inside the markup ${rest}`;
      if (!faults.isRepair || input.indexOf(0x3e, input.at, input.end) < 0) {
        return faults.damage("cut-off-markup", input.at, reason, "leaves it out", hint);
      }
      input.at = yield* this.#run(markup.bareLessThan(input.at, reason), input.end, P.FINAL);
    }
    if (!markup.section) return;
    const reason = `the input ends inside a ${markup.section}${input.onLine(" that starts", markup.sectionLine)}`;
    const mend = markup.section === "comment" ? "leaves out all from there" : "reads all from there as text";
    faults.damage("cut-off-markup", input.end, reason, `${mend}, so any record in it is lost`, hint);
  }
}
