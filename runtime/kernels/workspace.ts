/** A Wasm memory with its kernels. Input, text, the program and its output share it, so that nothing is copied between. */
import { compileWasm } from "../platform/wasm.ts";
import { Allocator } from "./allocator.ts";
import { type Host, type Kernels, STATICS } from "./interface.ts";
import { Names } from "./names.ts";
import * as P from "./protocol.ts";
import wasm from "./wasm.generated.ts";

const PAGE = 65536;
/** Lets kernels move whole vectors past the end of a span. */
const SLACK = 192;
/** Offsets within a region must fit a signed 32-bit integer. */
const LARGEST_REGION = 2 ** 31 - PAGE;
const MOST_PAGES = 2 ** 16;
/** A workspace that a large record has grown beyond this is not kept for reuse. */
const LARGEST_SPARE = 32 * 2 ** 20;
/** Making objects takes a second workspace beside the one that reads. */
const MOST_SPARES = 2;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
let compiled: WebAssembly.Module | undefined;
const spares: Workspace[] = [];

function decode(bytes: Uint8Array): string {
  try {
    return decoder.decode(bytes);
  } catch (cause) {
    // Each runtime has its own error for this.
    throw new TooLarge(`${bytes.length} bytes are too many for a string`, { cause });
  }
}

/** A part of the memory that can grow. Its views are replaced whenever the memory does. */
export class Region {
  base = 0;
  size: number;
  bytes: Uint8Array = new Uint8Array();
  ints: Int32Array = new Int32Array();

  constructor(size: number) {
    this.size = size;
  }

  read(from: number, to: number): string {
    return decode(this.bytes.subarray(from, to));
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
  /** Decoded text and attribute values. */
  readonly text: Region = new Region(20 * PAGE);
  readonly names: Names = new Names();
  readonly kernels: Kernels;
  /** The addresses of the kernels' own structures. */
  readonly statics: Record<typeof STATICS[number], number>;
  /** Answers the program that runs here. */
  host: Host | undefined;
  // The whole memory, and two fixed parts of it. Any call of a kernel may replace these views.
  bytes: Uint8Array = new Uint8Array();
  words: Uint32Array = new Uint32Array();
  doubles: Float64Array = new Float64Array();
  registers: Int32Array = new Int32Array();
  tape: Int32Array = new Int32Array();
  readonly #regions = [this.input, this.attributes, this.text];
  readonly #memory: WebAssembly.Memory;
  readonly #allocator = new Allocator(P.HEAP);

  /** A workspace takes long to make, so those released are used again. */
  static acquire(): Workspace {
    return spares.pop() ?? new Workspace();
  }

  private constructor() {
    compiled ??= compileWasm(wasm);
    const { exports } = new WebAssembly.Instance(compiled, { host: this.#imports() });
    this.kernels = { ...exports } as unknown as Kernels;
    this.#memory = exports.memory as WebAssembly.Memory;
    this.statics = Object.fromEntries(
      STATICS.map((name) => [name, (exports[name] as WebAssembly.Global).value]),
    ) as Workspace["statics"];
    for (const region of this.#regions) region.base = this.#allocator.allocate(region.size + SLACK);
    this.#grow();
  }

  get isWorthKeeping(): boolean {
    return this.bytes.length <= LARGEST_SPARE;
  }

  /** Nothing that points into the workspace may be used afterwards. */
  release(): void {
    if (!this.isWorthKeeping || spares.length === MOST_SPARES) return;
    if (this.names.count > 1024) this.forgetNames(0);
    this.clearText();
    const isRegion = (address: number): boolean => this.#regions.some(({ base }) => base === address);
    for (const address of this.#allocator.addresses) if (!isRegion(address)) this.#allocator.free(address);
    this.host = undefined;
    spares.push(this);
  }

  /** Makes a region hold at least `size` bytes. It may move. */
  reserve(region: Region, size: number): void {
    if (size <= region.size) return;
    if (size > LARGEST_REGION) throw new OutOfMemory();
    size = Math.min(Math.ceil(size * 1.25 / PAGE) * PAGE, LARGEST_REGION);
    region.base = this.#reallocate(region.base, region.size + SLACK, size + SLACK);
    region.size = size;
    this.#makeViews();
  }

  /** The text between two addresses. */
  read(from: number, to: number): string {
    return decode(this.bytes.subarray(from, to));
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

  /** Drops all but the first `kept` names. Gives a function that finds the new id for an old one. */
  forgetNames(kept: number): (id: number) => number {
    this.bytes.fill(0, P.NAME_CACHE, P.NAME_CACHE_END);
    return this.names.truncate(kept);
  }

  /** Wasm passes an address beyond 2 GB as a negative number, hence the shifts. */
  #imports(): WebAssembly.ModuleImports {
    const own: WebAssembly.ModuleImports = {
      lookUp: (from: number, to: number) => this.names.answer(this.input.read(from, to)),
      allocate: (size: number) => this.#reallocate(0, 0, size >>> 0),
      reallocate: (address: number, used: number, size: number) =>
        this.#reallocate(address >>> 0, used >>> 0, size >>> 0),
      free: (address: number) => this.#allocator.free(address >>> 0),
    };
    for (const { name } of WebAssembly.Module.imports(compiled!)) {
      own[name] ??= (a: number, b: number, c: number) => this.host![name as keyof Host](a >>> 0, b >>> 0, c >>> 0);
    }
    return own;
  }

  /** Gives a block more room, and keeps its first `used` bytes. Address 0 makes a new block. */
  #reallocate(address: number, used: number, size: number): number {
    const allocator = this.#allocator;
    const moved = address > 0 && allocator.extend(address, size) ? address : allocator.allocate(size);
    if (allocator.top + SLACK > this.bytes.length) this.#grow();
    if (moved === address || address === 0) return moved;
    this.bytes.copyWithin(moved, address, address + used);
    allocator.free(address);
    return moved;
  }

  /** Pages cost nothing until they are touched, so it takes more than is needed. */
  #grow(): void {
    const needed = Math.ceil((this.#allocator.top + SLACK) / PAGE);
    const pages = Math.max(needed, Math.min(needed + Math.max(48, needed >> 3), MOST_PAGES));
    try {
      this.#memory.grow(pages - this.#memory.buffer.byteLength / PAGE);
    } catch (cause) {
      throw new OutOfMemory({ cause });
    }
    this.#makeViews();
  }

  #makeViews(): void {
    const { buffer } = this.#memory;
    for (const region of this.#regions) {
      region.bytes = new Uint8Array(buffer, region.base, region.size + SLACK);
      region.ints = new Int32Array(buffer, region.base, (region.size + SLACK) / 4);
    }
    this.bytes = new Uint8Array(buffer);
    this.words = new Uint32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.registers = new Int32Array(buffer, P.REGISTERS, (P.TAPE - P.REGISTERS) / 4);
    this.tape = new Int32Array(buffer, P.TAPE, (P.TAPE_END - P.TAPE) / 4);
    const { input, attributes, text } = this;
    this.kernels.setRegions(input.base, attributes.base, attributes.size, text.base, text.size);
  }
}
