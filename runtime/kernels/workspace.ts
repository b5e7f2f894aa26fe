/** The Wasm memory that input, text and output share, so that kernels work on them without a copy. */
import { compileWasm } from "../platform/wasm.ts";
import { Names } from "./names.ts";
import * as P from "./protocol.ts";
import wasm from "./wasm.generated.ts";

/** Offsets count from the base of the region they point into. */
export interface Kernels {
  /** Puts the tokens of a span of the input on the tape, and tells why it stopped. */
  lex(from: number, to: number, settings: number): number;
  /** The last place well inside a span of the input that looks like a start tag with this name, or `to`. */
  findLastTag(from: number, to: number, name: number): number;
  /** The end of the whole, valid characters that a span of the input starts with. */
  validUtf8(from: number, to: number): number;
  /** The first character in a span of the input that XML 1.0 forbids, or `to`. */
  findForbidden(from: number, to: number): number;
  /** The line ends in a span of the input. `COLUMNS` gets the number of characters after the last. */
  countLines(from: number, to: number): number;
  /** Escapes the first bytes of the input into the start of the text, and gives their length there. */
  escapeJson(length: number): number;
  /**
   * Makes the JSON lines at the start of the input an array at the start of the text, and gives its length. Characters
   * beyond ASCII are escaped, unless there are `escapes` of them or more.
   */
  linesToArray(length: number, escapes: number): number;
  /** Copies constants to the output. */
  writeBytes(at: number, constant: number, length: number): void;
  /** Copies text to the output. */
  writeText(at: number, from: number, to: number): void;
  /** Writes text as a JSON value and gives its end, or 0 if it isn't a plain spelling of one. */
  writeValue(at: number, from: number, to: number, conversion: number): number;
  /** Writes attributes as JSON members up to the first that the table lacks or `writeValue` would leave. */
  writeAttributes(at: number, from: number, to: number, table: number): number;
  /** Whether a span of escaped text has only spaces, tabs and line ends. */
  isBlankText(from: number, to: number): boolean;
  /**
   * Writes the records of whole elements on the tape, up to the first that has no stencil for this setting, is deeper
   * or longer than allowed, or has a value that `writeValue` would leave. Gives the end of the output.
   */
  stamp(
    at: number,
    token: number,
    end: number,
    setting: number,
    levels: number,
    longest: number,
    mindsBlanks: boolean,
  ): number;
}

interface Exports extends Kernels {
  memory: WebAssembly.Memory;
  setRegions(...basesEndAndSlack: number[]): void;
}

const PAGE = 65536;
/** Lets kernels move whole vectors past the end of a span. */
const SLACK = 192;
/** Offsets within a region must fit a signed 32-bit integer. */
const LARGEST_REGION = 2 ** 31 - PAGE;
/** A workspace that a large record has grown beyond this is not kept for reuse. */
const LARGEST_SPARE = 16 * 2 ** 20;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
let compiled: WebAssembly.Module | undefined;
let spare: Workspace | undefined;

/** A part of the memory that can grow. Its views are replaced whenever any region does. */
export class Region {
  base = 0;
  size: number;
  bytes: Uint8Array = new Uint8Array();
  ints: Int32Array = new Int32Array();

  constructor(size: number) {
    this.size = size;
  }

  read(from: number, to: number): string {
    try {
      return decoder.decode(this.bytes.subarray(from, to));
    } catch (cause) {
      // Each runtime has its own error for this.
      throw new TooLarge(`${to - from} bytes are too many for a string`, { cause });
    }
  }
}

export class TooLarge extends RangeError {}

export class OutOfMemory extends TooLarge {
  constructor(options?: ErrorOptions) {
    super("the scanner's memory is full", options);
  }
}

export class Workspace {
  readonly input: Region = new Region(10 * PAGE);
  readonly attributes: Region = new Region(8 * PAGE);
  /** What a plan prepares for the kernels: keys and tables. */
  readonly constants: Region = new Region(PAGE);
  /** Decoded text and attribute values. */
  readonly text: Region = new Region(28 * PAGE);
  readonly output: Region = new Region(32 * PAGE);
  readonly names: Names = new Names();
  readonly kernels: Kernels;
  /** All that lies below the regions, and two parts of it. */
  fixed: Int32Array = new Int32Array();
  registers: Int32Array = new Int32Array();
  tape: Int32Array = new Int32Array();
  readonly #regions = [this.input, this.attributes, this.constants, this.text, this.output];
  readonly #exports: Exports;

  /** A workspace is dear to make, so the last one released is used again. */
  static acquire(): Workspace {
    const workspace = spare ?? new Workspace();
    spare = undefined;
    return workspace;
  }

  private constructor() {
    compiled ??= compileWasm(wasm);
    const lookUp = (from: number, to: number): number => this.names.answer(this.input.read(from, to));
    this.#exports = new WebAssembly.Instance(compiled, { names: { lookUp } }).exports as unknown as Exports;
    this.kernels = { ...this.#exports };
    this.#grow(P.STENCILS_END + this.#regions.reduce((sum, region) => sum + region.size + SLACK, 0));
    this.#layOut();
  }

  /** Nothing that points into the workspace may be used afterwards. */
  release(): void {
    if (this.#exports.memory.buffer.byteLength > LARGEST_SPARE) return;
    if (this.names.count > 1024) this.forgetNames(0);
    this.clearText();
    spare = this;
  }

  /** Makes a region hold at least `size` bytes. The regions above it move up. */
  reserve(region: Region, size: number): void {
    if (size <= region.size) return;
    if (size > LARGEST_REGION) throw new OutOfMemory();
    const extra = Math.min(Math.ceil(size * 1.25 / PAGE) * PAGE, LARGEST_REGION) - region.size;
    const end = this.output.base + this.output.size + SLACK;
    const above = region.base + region.size + SLACK;
    this.#grow(end + extra);
    new Uint8Array(this.#exports.memory.buffer).copyWithin(above + extra, above, end);
    region.size += extra;
    this.#layOut();
  }

  /** Writes a string as UTF-8 and gives its end. */
  write(region: Region, at: number, text: string): number {
    this.reserve(region, at + text.length + 4);
    const { read, written } = encoder.encodeInto(text, region.bytes.subarray(at, region.size));
    if (read === text.length) return at + written;
    this.reserve(region, at + written + 3 * (text.length - read));
    return at + written + encoder.encodeInto(text.slice(read), region.bytes.subarray(at + written)).written;
  }

  clearText(): void {
    this.registers[P.TEXT_TOP] = 0;
    this.registers[P.ATTRIBUTE_TOP] = 0;
  }

  /** Moves the text and the attributes from these offsets on to the start of their regions. */
  keepText(textFrom: number, attributesFrom: number): void {
    const { registers } = this;
    const attributes = this.attributes.ints;
    this.text.bytes.copyWithin(0, textFrom, registers[P.TEXT_TOP]);
    attributes.copyWithin(0, attributesFrom, registers[P.ATTRIBUTE_TOP]);
    registers[P.TEXT_TOP] -= textFrom;
    registers[P.ATTRIBUTE_TOP] -= attributesFrom;
    for (let at = 0; at < registers[P.ATTRIBUTE_TOP]; at += P.ATTRIBUTE_SIZE) {
      attributes[at + P.VALUE_FROM] -= textFrom;
      attributes[at + P.VALUE_TO] -= textFrom;
    }
  }

  /** Drops all but the first `kept` names. Gives a function that finds the new id for an old one. */
  forgetNames(kept: number): (id: number) => number {
    new Uint8Array(this.#exports.memory.buffer).fill(0, P.NAME_CACHE, P.NAME_CACHE_END);
    return this.names.truncate(kept);
  }

  #grow(end: number): void {
    const { memory } = this.#exports;
    try {
      memory.grow(Math.max(0, Math.ceil(end / PAGE) - memory.buffer.byteLength / PAGE));
    } catch (cause) {
      throw new OutOfMemory({ cause });
    }
  }

  #layOut(): void {
    const { buffer } = this.#exports.memory;
    let base = P.STENCILS_END;
    for (const region of this.#regions) {
      region.base = base;
      region.bytes = new Uint8Array(buffer, base, region.size + SLACK);
      region.ints = new Int32Array(buffer, base, (region.size + SLACK) / 4);
      base += region.size + SLACK;
    }
    this.fixed = new Int32Array(buffer, 0, P.STENCILS_END / 4);
    this.registers = new Int32Array(buffer, P.REGISTERS, (P.TAPE - P.REGISTERS) / 4);
    this.tape = new Int32Array(buffer, P.TAPE, (P.TAPE_END - P.TAPE) / 4);
    this.#exports.setRegions(...this.#regions.map((region) => region.base), base, SLACK);
  }
}
