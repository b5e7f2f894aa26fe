import { InputError, type Position, quote } from "../base/errors.ts";
import * as P from "../kernels/protocol.ts";
import { TooLarge, type Workspace } from "../kernels/workspace.ts";
import type { Entity } from "./declarations.ts";
import { Entities } from "./entities.ts";
import { Faults } from "./faults.ts";
import type { Handler, ScannerSettings, Structure } from "./handler.ts";
import { InputBuffer, type Point } from "./input_buffer.ts";
import { INCOMPLETE, Markup } from "./markup.ts";
import { Nesting, type OpenElement } from "./nesting.ts";
import { Prolog, type PrologState } from "./prolog.ts";
import { TagRepairer } from "./repair.ts";
import { finishStartTag } from "./start_tag.ts";
import { TextStore } from "./text_store.ts";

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

/** Once entities and default attributes have added this many bytes, the handler may free the text it is done with. */
const MUCH_EXPANSION = 4 * 2 ** 20;

const SEMICOLON = 0x3b;
const CLOSE_BRACKET = 0x5d;
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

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

/** Scanning that goes on as it is iterated. It yields wherever the handler has asked for a break. */
export type Scan<Result = void> = Generator<void, Result, void>;

/** An entity whose text is being scanned, and what to go on with after it. */
interface OpenEntity {
  entity: Entity;
  at: number;
  end: number;
  final: number;
  pinned: Position | undefined;
  entityDepth: number;
  lexerSettings: number;
}

/**
 * Checks UTF-8 and well-formedness, and tells a handler of elements and text. It does no I/O: it is given bytes, which
 * may end anywhere, and keeps only those of an unfinished tag, instruction or DOCTYPE.
 *
 * The lexer, a Wasm kernel, cuts plain tags and text into tokens and stops at anything else. This class plays the
 * tokens and sees to the stops.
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
  readonly #markup = new Markup(this);
  readonly #structure: Structure;
  #lexerSettings: number;
  #retryAtLength = 0;
  /** The outermost first. A list and not recursion, since entities may nest deeper than the stack allows. */
  readonly #openEntities: OpenEntity[] = [];
  /** What `entities.expanded` was when the handler last freed its text. */
  #expandedWhenFreed = 0;
  /** The entity that a reference has just named, until it is opened. */
  #expansion: Entity | undefined;
  #wantsBreak = false;
  /** The elements open outside the entity being read, which it may not close. */
  #entityDepth = 0;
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
    this.#structure = settings.structure?.(this) ?? (this.faults.isRepair ? new TagRepairer(this) : this.nesting);
    this.#lexerSettings = (this.faults.isStrict ? P.STRICT : 0) | (this.faults.isRepair ? P.REPAIR : 0) |
      (settings.escapeJson ? P.ESCAPE_JSON : 0) | (settings.bareAttributes ? P.BARE_ATTRIBUTES : 0) |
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
    this.#wantsBreak = true;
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
    yield* this.#check(false);
    if (input.end - input.at >= this.#retryAtLength) yield* this.#scan(0);
    yield* this.#finishChunk();
  }

  scanEnd(): Scan {
    return this.#guard(this.#end());
  }

  *#end(): Scan {
    yield* this.#check(true);
    yield* this.#scan(P.FINAL);
    yield* this.#refuseUnfinished();
    this.input.tokenFrom = this.input.tokenTo = this.input.end;
    this.#structure.end();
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
    if (this.#markup.section || this.#structure !== this.nesting || input.at < input.filled) return;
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
    this.entities.expanded = -Infinity; // the DTD has been paid for
    if (!this.#isBegun) this.prolog.begin();
    this.#isBegun = true;
    this.prolog.restore(state.prolog);
    this.#expandedWhenFreed = this.entities.expanded = state.expanded;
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
    if (text) this.#structure.text(...this.store.add(text), false);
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

  /** Moves the input's `end` over the characters that have arrived whole. */
  *#check(isFinal: boolean): Scan {
    const { input, faults, space: { kernels } } = this;
    while (input.end < input.filled) {
      const valid = kernels.validUtf8(input.end, input.filled);
      input.end = faults.isStrict ? kernels.findForbidden(input.end, valid) : valid;
      if (input.end === valid && input.filled - valid < (isFinal ? 1 : 4)) return;
      yield* this.#scan(0); // an earlier fault comes first
      if (input.end < valid) {
        const code = input.read(input.end, input.end + 3).charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
        faults.strictOnly("syntax", input.end, `XML 1.0 doesn't allow the character U+${code}`);
      }
      const byte = input.bytes[valid];
      const hint = "name the file's encoding, as in --encoding windows-1252";
      const reason = `expected UTF-8, found the byte 0x${byte.toString(16).toUpperCase()}`;
      faults.damage("encoding", valid, reason, "reads such bytes as Windows-1252", hint);
      input.replaceNextByte(WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte));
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
    this.#expandedWhenFreed = this.entities.expanded;
    return this.handler.releaseText();
  }

  get #hasExpandedMuch(): boolean {
    return this.entities.expanded - this.#expandedWhenFreed > MUCH_EXPANSION;
  }

  /** Scans a span of the input region as far as it is whole, and the entities in it. Gives the index it got to. */
  *#run(at: number, end: number, final: number): Scan<number> {
    const { space, input } = this;
    const markup = this.#markup;
    const openEntities = this.#openEntities;
    while (true) {
      if (this.#hasExpandedMuch) {
        input.at = openEntities[0]?.at ?? at;
        this.#freeText();
      }
      let next = INCOMPLETE;
      if (markup.section === "comment") at = markup.comment(at, end);
      if (markup.section !== "comment") {
        const isCdata = markup.section !== undefined;
        let stop = space.kernels.lex(at, end, this.#lexerSettings | final | (isCdata ? P.IN_CDATA : 0));
        at = space.registers[P.RESUME_AT];
        const length = space.registers[P.TAPE_LENGTH];
        for (let token = 0; (token = this.#play(token, length, isCdata)) < length || this.#wantsBreak;) {
          if (!this.#wantsBreak) {
            // The tape points into the text that must be freed, so its rest is lexed again.
            [stop, at] = [P.TAPE_FULL, space.tape[token + P.INPUT_FROM]];
            break;
          }
          this.#wantsBreak = false;
          yield;
        }
        if (stop !== P.NEEDS_INPUT) {
          input.tokenFrom = at;
          next = this.#resolveStop(stop, at, end, final !== 0);
        }
      }
      if (this.#expansion) {
        [at, end] = this.#enterEntity(at, { at: next, end, final });
        final = P.FINAL;
      } else if (next !== INCOMPLETE) at = next;
      else if (openEntities.length > 0) ({ at, end, final } = this.#leaveEntity(at === end));
      else return at;
    }
  }

  /**
   * Gives the first token that it left. It stops for a break, and before a tag that may
   * expand when there is much text to free.
   */
  #play(token: number, length: number, isCdata: boolean): number {
    const { space, input, handler, nesting } = this;
    const structure = this.#structure;
    const hasDefaults = this.prolog.dtd.attributes.size > 0;
    const isDirect = structure === nesting && !nesting.checksNamespaces && !hasDefaults && !input.pinned;
    const mayAbsorb = isDirect && handler.absorb !== undefined;
    if (mayAbsorb && nesting.depth > 0) token = handler.absorb!(token, length);
    while (token < length) {
      const { tape } = space; // a handler may have grown the memory
      const kind = tape[token + P.KIND];
      const name = tape[token + P.TAG_NAME];
      const from = tape[token + P.SPAN_FROM];
      const to = tape[token + P.SPAN_TO];
      input.tokenFrom = tape[token + P.INPUT_FROM];
      input.tokenTo = tape[token + P.INPUT_TO];
      token += P.TOKEN_SIZE;
      if (kind === P.TEXT) {
        structure.text(from, to, isCdata);
        continue;
      }
      if (kind === P.END_TAG) {
        if (this.#entityDepth > 0 && nesting.depth <= this.#entityDepth) throw this.#unbalancedEntity();
      } else if (kind & P.IRREGULAR || hasDefaults) {
        if (this.#hasExpandedMuch) return token - P.TOKEN_SIZE;
        this.#openIrregular(name, from, to);
      } else structure.open(name, from, to);
      if (kind & (P.END_TAG | P.SELF_CLOSING)) structure.close(name);
      if (this.#wantsBreak) break;
      if (mayAbsorb && nesting.depth > 0) token = handler.absorb!(token, length);
    }
    return token;
  }

  #openIrregular(name: number, from: number, to: number): void {
    const { input } = this;
    const { pinned } = input;
    // Repairs inside the tag lie after its start, which would have to be counted anew.
    const start = this.faults.isRepair ? input.locate() : pinned;
    [from, to] = finishStartTag(this, name, from, to);
    this.nesting.mayDeclare = true;
    input.pinned = start;
    this.#structure.open(name, from, to);
    input.pinned = pinned;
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
        return this.#reference(at, end, isFinal);
      case P.AT_BRACKET:
        return this.#bracket(at);
      default:
        return this.#markup.malformedTag(stop, at, space.registers[P.FAULT_AT], end);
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
    this.#structure.bracket?.();
    return at + 1;
  }

  /** Gives the index after the reference. An entity with markup is left in `#expansion`, to be scanned next. */
  #reference(at: number, end: number, isFinal: boolean): number {
    const { input, entities } = this;
    const after = endOfReference(input.bytes, at, end);
    if (after === end && !isFinal) return INCOMPLETE;
    input.tokenTo = after;
    if (this.nesting.depth === 0 && !this.faults.isRepair) this.prolog.textOutsideRoot();
    const written = input.read(at, after);
    const { value, length } = entities.resolve(written, 0, at);
    if (typeof value === "string") this.addText(value);
    else if (/[<&]|\]\]>/.test(entities.enter(value, at))) this.#expansion = value;
    else {
      this.addText(value.text!);
      entities.leave(value);
    }
    return length === written.length ? after : at + new TextEncoder().encode(written.slice(0, length)).length;
  }

  /** Puts the text of the entity at `reference` above all that is being read, and gives its span. */
  #enterEntity(reference: number, outer: Pick<OpenEntity, "at" | "end" | "final">): [from: number, to: number] {
    const { space, input } = this;
    const entity = this.#expansion!;
    const [entityDepth, lexerSettings] = [this.#entityDepth, this.#lexerSettings];
    const { at, end, final } = outer;
    this.#openEntities.push({ entity, at, end, final, pinned: input.pinned, entityDepth, lexerSettings });
    this.#expansion = undefined;
    input.pinned = input.locate(reference);
    this.#entityDepth = this.faults.isRepair ? 0 : this.nesting.depth;
    this.#lexerSettings &= ~P.JOIN_LINE_ENDS; // a CR that is still there was written as a reference
    const from = Math.max(end, input.filled) + 1;
    return [from, space.write(space.input, from, entity.text!)];
  }

  #leaveEntity(isAtEnd: boolean): OpenEntity {
    const leavesOpen = this.#entityDepth > 0 && this.nesting.depth > this.#entityDepth;
    if (!isAtEnd || this.#markup.section || leavesOpen) throw this.#unbalancedEntity();
    const open = this.#openEntities.pop()!;
    this.entities.leave(open.entity);
    this.input.pinned = open.pinned;
    this.#entityDepth = open.entityDepth;
    this.#lexerSettings = open.lexerSettings;
    return open;
  }

  #unbalancedEntity(): InputError {
    return this.faults.fatal(
      "syntax",
      0,
      "the text of this entity is not balanced: its markup must begin and end inside it",
    );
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
    faults.damage("cut-off-markup", input.end, reason, "closes what is open", hint);
  }
}

/** The end of what could be the reference at `at`, with the one behind it if that is numeric too. */
function endOfReference(bytes: Uint8Array, at: number, end: number): number {
  const isNumeric = bytes[at + 1] === 0x23;
  for (let references = isNumeric ? 2 : 1; references > 0 && at < end && bytes[at] === 0x26; references--) {
    do at++; while (at < end && (bytes[at] > 0x7f || /[\w#.:-]/.test(String.fromCharCode(bytes[at]))));
    if (at < end && bytes[at] === SEMICOLON) at++;
  }
  return at;
}
