import { ValueError } from "../base/errors.ts";
import { needsExactParse, parseJson, toJson } from "../base/json.ts";
import type { Value } from "../base/value.ts";
import * as P from "../kernels/protocol.ts";
import type { Kernels, Region, Workspace } from "../kernels/workspace.ts";
import type { ValueStep } from "../rules/rule.ts";

/** Bytes in the constants region. */
export interface Constant {
  at: number;
  length: number;
}

export const [QUOTE, COMMA, OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE, NEWLINE]: Uint8Array =
  new TextEncoder()
    .encode('",[]{}\n');

/** JSON as plain data: its text, or its bytes. */
export type Kept = string | number[];

/** Up to this many bytes, a loop is quicker than `TextDecoder` and `TextEncoder`. */
const SHORT = 128;

/** Stands for a conversion that no kernel does. */
export const NO_KERNEL = -1;

const KERNELS = { int: P.AS_INT, float: P.AS_FLOAT, bool: P.AS_BOOL, datetime: P.AS_DATETIME, date: P.AS_DATE };

/** Text that was to be written: as a value if it has a conversion, else as it is. */
interface Hole {
  from: number;
  conversion?: number;
}

/** Output with holes in the place of the input's text. The last part has none. */
export interface Trace {
  parts: { before: number[]; hole?: Hole }[];
  /** Also those that were taken back. */
  holes: Hole[];
}

/** Begins a hole, as no UTF-8 has this byte. Two more give its number, seven bits each. */
const HOLE = 0xff;

/** No stencil has room for more. */
const LONGEST_TRACE = (P.STENCILS_END - P.STENCILS) / 8;

/** Writes JSON into the workspace. To take something back, set `at` to where it began. */
export class JsonWriter {
  at = 0;
  /** Whether a huge integer or a key of digits may have been written, so that `JSON.parse` won't do. */
  needsExactParse = false;
  /** Setting it back frees the constants defined since. It starts above the numbers of the plain conversions. */
  constantsTop: number = P.AS_DATE + 1;
  readonly null: Constant;
  readonly true: Constant;
  readonly false: Constant;
  readonly #space: Workspace;
  readonly #kernels: Kernels;
  readonly #region: Region;

  /** Set while tracing. `isSpoilt` says that more than a kernel had to do with some text. */
  #tracing: { start: number; holes: Hole[]; isSpoilt: boolean } | undefined;

  constructor(space: Workspace) {
    this.#space = space;
    this.#kernels = space.kernels;
    this.#region = space.output;
    this.null = this.define("null");
    this.true = this.define("true");
    this.false = this.define("false");
  }

  define(text: string): Constant {
    const at = this.constantsTop;
    this.needsExactParse ||= needsExactParse(text);
    this.constantsTop = this.#space.write(this.#space.constants, at, text);
    return { at, length: this.constantsTop - at };
  }

  /** Zeroed, aligned bytes among the constants. */
  defineTable(size: number): number {
    const at = Math.ceil(this.constantsTop / 4) * 4;
    this.#space.reserve(this.#space.constants, this.constantsTop = at + size);
    this.#space.constants.bytes.fill(0, at, at + size);
    return at;
  }

  /** The kernels' number for what a step does to a string. */
  conversionFor(step: ValueStep | undefined): number {
    if (!step?.kernel) return step ? NO_KERNEL : P.AS_STRING;
    if (typeof step.kernel === "string") return KERNELS[step.kernel];
    const { split } = step.kernel;
    if (!split.every((separator) => /^[ !#-[\]-~]$/.test(separator))) return NO_KERNEL;
    const flags = this.defineTable(128);
    for (const separator of split) this.#space.constants.bytes[flags + separator.charCodeAt(0)] = 1;
    return flags;
  }

  byte(byte: number): void {
    this.#reserve(1);
    this.#region.bytes[this.at++] = byte;
  }

  constant({ at, length }: Constant): void {
    this.#reserve(length);
    this.#kernels.writeBytes(this.at, at, length);
    this.at += length;
  }

  /** Copies a span of text, without quotes. */
  text(from: number, to: number): void {
    if (this.#tracing) return this.#leaveHole({ from });
    this.#reserve(to - from);
    this.#kernels.writeText(this.at, from, to);
    this.at += to - from;
  }

  json(json: string): void {
    this.needsExactParse ||= needsExactParse(json);
    this.at = this.#space.write(this.#region, this.at, json);
  }

  /** Writes a span of text as a value. `conversion` is what `conversionFor` says of `step`. */
  value(from: number, to: number, conversion: number, step: ValueStep | undefined): void {
    if (this.#tracing && from < to) return this.#leaveHole({ from, conversion });
    this.#reserve((conversion > P.AS_DATE ? 3 : 1) * (to - from) + 8);
    const start = this.at;
    const end = conversion === NO_KERNEL ? 0 : this.#kernels.writeValue(start, from, to, conversion);
    this.at = end || this.#kernels.writeValue(start, from, to, P.AS_STRING);
    if (!end) this.rewrite(start, step!);
  }

  /** Gives the first attribute that the kernel didn't write. */
  attributes(from: number, to: number, table: number): number {
    if (this.#tracing) return from;
    this.at = this.#kernels.writeAttributes(this.at, from, to, table);
    return this.#space.registers[P.NEXT_ATTRIBUTE];
  }

  /** Members and items are each written after a comma. This makes a whole of those from `start` on. */
  enclose(start: number, opening: number, closing: number): void {
    this.#reserve(2);
    const { bytes } = this.#region;
    if (this.at === start) this.at++;
    bytes[start] = opening;
    bytes[this.at++] = closing;
  }

  /** Runs a step on the value written from `start` on. Only this value leaves the bytes. */
  rewrite(start: number, step: ValueStep): void {
    this.json(toJson(step.run(parseJson(this.take(start), this.needsExactParse) as Value)));
  }

  isNull(start: number): boolean {
    return this.#region.bytes[start] === 0x6e;
  }

  /** Takes back what was written from `start` on. */
  take(start: number): string {
    if (this.#tracing && this.#region.bytes.subarray(start, this.at).includes(HOLE)) {
      this.#tracing.isSpoilt = true;
      throw new ValueError("a trace has no text");
    }
    const json = this.#region.read(start, this.at);
    this.at = start;
    return json;
  }

  /** Like `take`, but quicker for what is short. */
  keep(start: number): Kept {
    if (this.at - start > SHORT) return this.take(start);
    const { bytes } = this.#region;
    const kept: number[] = [];
    for (let at = start; at < this.at; at++) kept.push(bytes[at]);
    this.at = start;
    return kept;
  }

  kept(json: Kept): void {
    if (typeof json === "string") return this.json(json);
    this.needsExactParse ||= json[0] === OPEN_BRACE || (json.length >= 16 && json[0] !== QUOTE);
    this.#reserve(json.length);
    const { bytes } = this.#region;
    for (let index = 0; index < json.length; index++) bytes[this.at + index] = json[index];
    this.at += json.length;
  }

  /** Takes back what `write` writes, with holes for the text. Undefined if it depends on the text in other ways. */
  trace(write: () => void): Trace | undefined {
    const start = this.at;
    const tracing = this.#tracing = { start, holes: [] as Hole[], isSpoilt: false };
    try {
      write();
      if (this.isTraceLost) return void (this.at = start);
    } finally {
      this.#tracing = undefined;
    }
    const { bytes } = this.#region;
    const parts: Trace["parts"] = [{ before: [] }];
    for (let at = start; at < this.at; at++) {
      const part = parts[parts.length - 1];
      if (bytes[at] !== HOLE) part.before.push(bytes[at]);
      else {
        part.hole = tracing.holes[bytes[++at] << 7 | bytes[++at]];
        parts.push({ before: [] });
      }
    }
    this.at = start;
    return { parts, holes: tracing.holes };
  }

  /** Whether a trace is under way that will be of no use, so that nothing more need be written for it. */
  get isTraceLost(): boolean {
    return this.#tracing !== undefined && (this.#tracing.isSpoilt || this.at - this.#tracing.start > LONGEST_TRACE);
  }

  #leaveHole(hole: Hole): void {
    const tracing = this.#tracing!;
    const index = tracing.holes.push(hole) - 1;
    if (hole.conversion === NO_KERNEL || index >= 2 ** 14) tracing.isSpoilt = true;
    for (const byte of [HOLE, index >> 7 & 0x7f, index & 0x7f]) this.byte(byte);
  }

  #reserve(length: number): void {
    if (this.at + length > this.#region.size) this.#space.reserve(this.#region, this.at + length);
  }
}
