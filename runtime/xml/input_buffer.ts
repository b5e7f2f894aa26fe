/** Holds the input's bytes, and turns indexes of them into lines and columns. */
import type { Position } from "../base/errors.ts";
import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";

/** A position without its source. */
export type Point = Omit<Position, "source">;

/** Stands in `tokenTo` for a start tag that is not in the input as written. */
export const MADE_UP = -1;

const START_OF_INPUT: Point = { line: 1, column: 1, offset: 0 };

/**
 * The bytes that the scanner has not finished with, and where they stand in the whole input. An index counts from the
 * start of the buffer, an offset from that of the input. Lines are counted only when a position is asked for.
 */
export class InputBuffer {
  /** The offset of index 0. */
  base = 0;
  /** The first byte not yet scanned. */
  at = 0;
  /** The end of the bytes known to be whole characters. */
  end = 0;
  filled = 0;
  /** The token that the handler is hearing of. */
  tokenFrom = 0;
  tokenTo = 0;
  /** Stands for every position while events come from elsewhere, such as an entity. */
  pinned: Position | undefined;
  /** Whether lines are counted from some later place than the input's start. */
  isRelative = false;

  readonly #space: Workspace;
  readonly #source: string;
  #first: Point = START_OF_INPUT;
  #counted = 0;
  #line = 1;
  #column = 1;
  // The start tags of the open elements, by depth. The outermost `#placed` have their position.
  readonly #offsets: number[] = [];
  #places: (Position | undefined)[] = [];
  #depth = 0;
  #placed = 0;

  constructor(space: Workspace, source: string) {
    this.#space = space;
    this.#source = source;
  }

  get bytes(): Uint8Array {
    return this.#space.input.bytes;
  }

  read(from: number, to: number): string {
    return this.#space.input.read(from, to);
  }

  /** The first index of a byte in a span, or -1. */
  indexOf(byte: number, from: number, to: number): number {
    return this.bytes.subarray(0, to).indexOf(byte, from);
  }

  /** Empties the buffer and goes on at another point, inside elements that opened at these places. */
  restart(point: Point, places: Position[]): void {
    this.at = this.end = this.filled = 0;
    this.#rebase(point);
    this.#places = [...places];
    this.#depth = this.#placed = places.length;
  }

  /** Space for the next bytes, valid until `fill`. */
  room(length: number): Uint8Array {
    this.#space.reserve(this.#space.input, this.filled + length);
    return this.bytes.subarray(this.filled, this.filled + length);
  }

  fill(length: number): void {
    this.filled += length;
    this.bytes[this.filled] = 0;
  }

  /** Puts a character in the place of the byte at `end`. */
  replaceNextByte(character: string): void {
    const replacement = new TextEncoder().encode(character);
    this.room(replacement.length);
    this.bytes.copyWithin(this.end + replacement.length, this.end + 1, this.filled).set(replacement, this.end);
    this.fill(replacement.length - 1);
  }

  /** Forgets the bytes before an index. */
  discard(index: number): void {
    if (index === 0) return;
    this.#rebase(this.locate(index));
    this.bytes.copyWithin(0, index, this.filled + 1);
    this.at -= index;
    this.end -= index;
    this.filled -= index;
  }

  /** A byte-order mark takes up no column. */
  skipMark(): void {
    this.at = 3;
    this.#first = { ...this.#first, column: 0 };
    this.#counted = 0;
    this.#column = 0;
  }

  /** Notes that the current token opens an element. */
  enter(): void {
    this.#offsets[this.#depth] = this.base + this.tokenFrom;
    this.#places[this.#depth++] = this.pinned;
  }

  leave(): void {
    if (this.#placed === this.#depth--) this.#placed--;
  }

  /** Where the open element at a depth, counted from 1, starts. */
  placeOf(depth: number): Position {
    for (; this.#placed < depth; this.#placed++) {
      this.#places[this.#placed] ??= this.#count(this.#offsets[this.#placed] - this.base);
    }
    return this.#places[depth - 1]!;
  }

  locate(index: number = this.tokenFrom): Position {
    if (this.pinned) return this.pinned;
    // Counting is cheap only forwards, so the start tags that lie earlier come first.
    this.placeOf(this.#depth);
    return this.#count(index);
  }

  /** Words that point a message to another line, unless its true number isn't known. */
  onLine(words: string, line: number): string {
    return this.isRelative ? "" : `${words} on line ${line}`;
  }

  #count(index: number): Position {
    if (index < this.#counted) this.#rebase(this.#first);
    const lines = this.#space.kernels.countLines(this.#counted, index);
    this.#counted = index;
    this.#line += lines;
    this.#column = (lines > 0 ? 1 : this.#column) + this.#space.registers[P.COLUMNS];
    return { source: this.#source, line: this.#line, column: this.#column, offset: this.base + index };
  }

  #rebase(first: Point): void {
    this.#first = first;
    this.base = first.offset;
    this.#counted = 0;
    this.#line = first.line;
    this.#column = first.column;
  }
}
