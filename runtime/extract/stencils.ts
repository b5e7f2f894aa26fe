/**
 * Dumps repeat a few shapes of element: the same tags and attributes with other text. What the plan writes for such an
 * element is the same each time but for that text, so a kernel can write it from a stencil.
 *
 * A stencil is made by running the plan itself on one such element, with the output leaving a hole for each value. It
 * holds only within the setting it was made in, and only if nothing came of the element but its records.
 */
import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";
import type { JsonWriter, Trace } from "./output.ts";

/** What the plan made of an element. */
export interface Rehearsal extends Trace {
  /** Where each record's start tag is in the input buffer. */
  recordStarts: number[];
}

type Stroke = [before: number[], action: number, source: number, conversion: number];

/** Making a stencil takes as long as a few dozen records, so the input read must pay for each. */
const BYTES_PER_STENCIL = 128 * 1024;
const FREE_STENCILS = 200;

export class Stencils {
  readonly #space: Workspace;
  readonly #output: JsonWriter;
  #allowance = FREE_STENCILS;

  constructor(space: Workspace, output: JsonWriter) {
    this.#space = space;
    this.#output = output;
  }

  /** After `stamp`, where the records that it wrote start in the input buffer. */
  get recordStarts(): Int32Array {
    const first = P.RECORD_STARTS / 4;
    return this.#space.fixed.subarray(first, first + this.#space.registers[P.RECORD_COUNT]);
  }

  /** After `stamp`, the token behind the element that it stopped at, if that should get a stencil. Else 0. */
  get newShapeEnd(): number {
    return this.#allowance >= 1 ? this.#space.registers[P.NEW_SHAPE_END] : 0;
  }

  earn(bytesRead: number): void {
    this.#allowance = Math.min(FREE_STENCILS, this.#allowance + bytesRead / BYTES_PER_STENCIL);
  }

  /** Writes the elements from a token on that have a stencil for this setting, and gives the first token left. */
  stamp(
    token: number,
    end: number,
    setting: number,
    levelsLeft: number,
    longest: number,
    mindsBlanks: boolean,
  ): number {
    const { kernels, registers } = this.#space;
    this.#output.at = kernels.stamp(this.#output.at, token, end, setting, levelsLeft, longest, mindsBlanks);
    return registers[P.NEXT_TOKEN];
  }

  /** Stores a stencil for the shape that `stamp` stopped at. Without a rehearsal, it says that the shape can have none. */
  add(token: number, end: number, rehearsal: Rehearsal | undefined): void {
    const { fixed, registers } = this.#space;
    const strokes: Stroke[] = rehearsal ? this.#strokes(token, end, rehearsal) : [[[], P.FAIL, 0, 0]];
    const shape = fixed.subarray(P.SHAPE / 4, (P.SHAPE + registers[P.SHAPE_LENGTH]) / 4);
    const sizeOf = ([before]: Stroke): number => P.STROKE_BYTES + Math.ceil(before.length / 4);
    const size = strokes.reduce((sum, stroke) => sum + sizeOf(stroke), P.STENCIL_SHAPE + shape.length);
    if (4 * size > (P.STENCILS_END - P.STENCILS) / 8) return this.add(token, end, undefined);
    if (P.STENCILS + registers[P.STENCIL_TOP] + 4 * size > P.STENCILS_END) {
      fixed.fill(0, P.STENCIL_INDEX / 4, P.STENCIL_INDEX / 4 + P.STENCIL_BUCKETS);
      registers[P.STENCIL_TOP] = 0;
    }
    const stencil = (P.STENCILS + registers[P.STENCIL_TOP]) / 4;
    const bucket = P.STENCIL_INDEX / 4 + registers[P.SHAPE_BUCKET];
    fixed[stencil + P.STENCIL_NEXT] = fixed[bucket];
    fixed[stencil + P.STENCIL_SHAPE_LENGTH] = 4 * shape.length;
    fixed.set(shape, stencil + P.STENCIL_SHAPE);
    let at = stencil + P.STENCIL_SHAPE + shape.length;
    for (const stroke of strokes) {
      const [before, action, source, conversion] = stroke;
      fixed[at + P.STROKE_LENGTH] = before.length;
      fixed[at + P.STROKE_ACTION] = action;
      fixed[at + P.STROKE_SOURCE] = source;
      fixed[at + P.STROKE_CONVERSION] = conversion;
      new Uint8Array(fixed.buffer).set(before, 4 * (at + P.STROKE_BYTES));
      at += sizeOf(stroke);
    }
    fixed[bucket] = 4 * stencil;
    registers[P.STENCIL_TOP] += 4 * size;
    this.#allowance--;
  }

  #strokes(first: number, end: number, { parts, holes, recordStarts }: Rehearsal): Stroke[] {
    const { tape, attributes: { ints } } = this.#space;
    // A source is a token or an inverted attribute, counted from the element's first.
    const textSources = new Map<number, number>();
    const tagSources = new Map<number, number>();
    for (let token = first; token < end; token += P.TOKEN_SIZE) {
      const [from, to] = [tape[token + P.SPAN_FROM], tape[token + P.SPAN_TO]];
      tagSources.set(tape[token + P.INPUT_FROM], token - first);
      if (tape[token + P.KIND] === P.TEXT) textSources.set(from, token - first);
      for (let at = from; tape[token + P.KIND] !== P.TEXT && at < to; at += P.ATTRIBUTE_SIZE) {
        const isEmpty = ints[at + P.VALUE_FROM] === ints[at + P.VALUE_TO];
        if (!isEmpty) textSources.set(ints[at + P.VALUE_FROM], ~(at - tape[first + P.SPAN_FROM]));
      }
    }
    const filled = new Set(parts.map(({ hole }) => hole));
    // A value that a rule converts and a later one drops must still fit.
    const checks = holes.filter((hole) => !filled.has(hole) && hole.conversion);
    const last = parts.at(-1)!;
    return [
      ...checks.map(({ from, conversion }): Stroke => [[], P.CHECK_VALUE, textSources.get(from)!, conversion!]),
      ...parts.slice(0, -1).map(({ before, hole }): Stroke => {
        const { from, conversion } = hole!;
        return [
          before,
          conversion === undefined ? P.COPY_TEXT : P.WRITE_VALUE,
          textSources.get(from)!,
          conversion ?? 0,
        ];
      }),
      // Last, where nothing can fail any more.
      ...recordStarts.map((
        start,
        index,
      ): Stroke => [index ? [] : last.before, P.NOTE_RECORD, tagSources.get(start)!, 0]),
      [[], P.SUCCEED, 0, 0],
    ];
  }
}
