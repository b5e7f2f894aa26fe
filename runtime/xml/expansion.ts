/** Follows references in text, and keeps track of the entities whose text is being scanned. */
import type { InputError, Position } from "../base/errors.ts";
import type { Entity } from "./declarations.ts";
import type { DtdContext } from "./dtd.ts";
import { INCOMPLETE } from "./markup.ts";
import type { Nesting } from "./nesting.ts";
import type { Prolog } from "./prolog.ts";

interface ExpansionContext extends DtdContext {
  readonly prolog: Prolog;
  readonly nesting: Nesting;
  addText(text: string): void;
}

/** What is left to scan of the input region. `final` is the lexer's flag `FINAL`, or 0. */
export interface Remainder {
  at: number;
  end: number;
  final: number;
}

/** An entity whose text is being scanned, and what to go on with after it. */
interface OpenEntity {
  entity: Entity;
  outer: Remainder;
  pinned: Position | undefined;
  outerDepth: number;
}

/** Once entities and default attributes have added this many bytes, the handler may free the text it is done with. */
const MUCH_EXPANSION = 4 * 2 ** 20;

const SEMICOLON = 0x3b;

export class Expansion {
  /** The entity with markup that a reference has just named, until `enter` is called. */
  pending: Entity | undefined;
  readonly #scanner: ExpansionContext;
  /** The outermost first. A list and not recursion, since entities may nest deeper than the stack allows. */
  readonly #open: OpenEntity[] = [];
  /** How many elements are open outside the entity being read, which may not close them. 0 if that isn't checked. */
  #outerDepth = 0;
  /** What `entities.expanded` was when the handler last freed its text. */
  #expandedWhenFreed = 0;

  constructor(scanner: ExpansionContext) {
    this.#scanner = scanner;
  }

  get isInEntity(): boolean {
    return this.#open.length > 0;
  }

  /** Inside an entity, the index at which the input itself goes on. */
  get inputResumesAt(): number | undefined {
    return this.#open[0]?.outer.at;
  }

  /** Whether so much text has been added since `noteFreed` that the handler should free it. */
  get hasMuchText(): boolean {
    return this.#scanner.entities.expanded - this.#expandedWhenFreed > MUCH_EXPANSION;
  }

  noteFreed(): void {
    this.#expandedWhenFreed = this.#scanner.entities.expanded;
  }

  /** Gives the index after the reference. An entity with markup is left in `pending`, to be scanned next. */
  reference(at: number, end: number, isFinal: boolean): number {
    const scanner = this.#scanner;
    const { input, entities } = scanner;
    const after = endOfReference(input.bytes, at, end);
    if (after === end && !isFinal) return INCOMPLETE;
    input.tokenTo = after;
    if (scanner.nesting.depth === 0 && !scanner.faults.isRepair) scanner.prolog.textOutsideRoot();
    const written = input.read(at, after);
    const { value, length } = entities.resolve(written, 0, at);
    if (typeof value === "string") scanner.addText(value);
    else if (/[<&]|\]\]>/.test(entities.enter(value, at))) this.pending = value;
    else {
      scanner.addText(value.text!);
      entities.leave(value);
    }
    return length === written.length ? after : at + new TextEncoder().encode(written.slice(0, length)).length;
  }

  /** Puts the text of the pending entity, named at `reference`, above all that is being read, and gives its span. */
  enter(reference: number, outer: Remainder): [from: number, to: number] {
    const { space, input, faults, nesting } = this.#scanner;
    const entity = this.pending!;
    this.pending = undefined;
    this.#open.push({ entity, outer, pinned: input.pinned, outerDepth: this.#outerDepth });
    input.pinned = input.locate(reference);
    this.#outerDepth = faults.isRepair ? 0 : nesting.depth;
    const from = Math.max(outer.end, input.filled) + 1;
    return [from, space.write(space.input, from, entity.text!)];
  }

  /** Ends the innermost entity. `isWhole` says that its text didn't stop inside markup. */
  leave(isWhole: boolean): Remainder {
    const { input, entities, nesting } = this.#scanner;
    if (!isWhole || (this.#outerDepth > 0 && nesting.depth > this.#outerDepth)) throw this.#unbalanced();
    const { entity, outer, pinned, outerDepth } = this.#open.pop()!;
    entities.leave(entity);
    input.pinned = pinned;
    this.#outerDepth = outerDepth;
    return outer;
  }

  /** Refuses an end tag in an entity for an element that began outside it. */
  checkEndTag(): void {
    if (this.#outerDepth > 0 && this.#scanner.nesting.depth <= this.#outerDepth) throw this.#unbalanced();
  }

  #unbalanced(): InputError {
    const reason = "the text of this entity is not balanced: its markup must begin and end inside it";
    return this.#scanner.faults.fatal("syntax", 0, reason);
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
