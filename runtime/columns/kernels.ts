/** The Wasm kernels for columns (assembly/, which documents each), and the memory that they work in. */
import { SinkError } from "../base/errors.ts";
import { compileWasm } from "../platform/wasm.ts";
import type { TextColumn } from "./batch.ts";
import binary from "./wasm.generated.ts";

type KernelName =
  | "heapStart"
  | "shiftWords"
  | "castValidity"
  | "castBooleans"
  | "castIntegers"
  | "castDoubles"
  | "castDates"
  | "castTimestamps"
  | "castDecimals"
  | "findOddTimes"
  | "findLongDecimals"
  | "splitLists"
  | "splitObjects"
  | "findField"
  | "readValues"
  | "quoteStrings"
  | "writeCsv"
  | "screen"
  | "writeCopyLines"
  | "guardedFormulas"
  | "findCsvRowEnds"
  | "widenCsv"
  | "optionalLevels"
  | "repeatedLevels"
  | "advancePage"
  | "writeHybrid"
  | "dropNullNumbers"
  | "dropNullStrings"
  | "dropNullDecimals"
  | "buildDictionary"
  | "findBounds"
  | "writePlain";

/** An address beyond 2 GB comes back as a negative number, so callers apply `>>> 0`. */
export type ColumnKernels = Record<KernelName, (...args: (number | boolean)[]) => number>;

/** A `TextColumn` in a heap, by the addresses of its arrays. */
export interface HeapColumn {
  length: number;
  tags: number;
  offsets: number;
  /** The address that the offsets count from. It lies before the first cell if the first offset is not 0. */
  data: number;
  /** The bytes of all cells. */
  size: number;
}

const PAGE_BYTES = 2 ** 16;
const MOST_BYTES = 2 ** 32 - 2 ** 25;
/** Kernels read and write whole vectors past an array's end. */
const SLACK = 32;
/** Wasm memory never shrinks, so a heap that a huge record has grown is let go. */
const LARGEST_KEPT = 2 ** 28;

let module: WebAssembly.Module | undefined;
let idle: Heap | undefined;

/** Lends an empty heap. Nothing in it may be used after `work` has returned. */
export function withHeap<T>(work: (heap: Heap) => T): T {
  const heap = idle ?? new Heap();
  idle = undefined;
  try {
    return work(heap);
  } finally {
    if (heap.empty() <= LARGEST_KEPT) idle = heap;
  }
}

/** Memory that is handed out in order and taken back all at once. Any allocation may end the views made before it. */
export class Heap {
  readonly kernels: ColumnKernels;
  readonly #memory: WebAssembly.Memory;
  #buffer: ArrayBuffer;
  #top = 0;

  constructor() {
    const decoder = new TextDecoder();
    const parseDouble = (from: number, to: number) => Number(decoder.decode(this.span(from, to)));
    const { exports } = new WebAssembly.Instance(module ??= compileWasm(binary), { host: { parseDouble } });
    this.kernels = exports as unknown as ColumnKernels;
    this.#memory = exports.memory as WebAssembly.Memory;
    this.#buffer = this.#memory.buffer as ArrayBuffer;
    this.empty();
  }

  /** Takes everything back, and gives the memory's size. */
  empty(): number {
    this.#top = this.kernels.heapStart() + SLACK;
    return this.#buffer.byteLength;
  }

  /** The bytes are not cleared. */
  allocate(size: number): number {
    const address = Math.ceil(this.#top / 8) * 8;
    this.#top = address + size + SLACK;
    const missing = this.#top - this.#buffer.byteLength;
    if (missing > 0) {
      if (this.#top > MOST_BYTES) {
        throw new SinkError("a record is too large for a table: encoding it would take more than 4 GB", {
          hint: "select smaller records, or write JSONL",
        });
      }
      this.#memory.grow(Math.ceil(Math.max(missing, Math.min(this.#top, 2 ** 24)) / PAGE_BYTES));
      this.#buffer = this.#memory.buffer as ArrayBuffer;
    }
    return address;
  }

  /** Takes back what `work` allocates, once it has returned. */
  borrow(work: () => void): void {
    const top = this.#top;
    work();
    this.#top = top;
  }

  bytes(address: number, length: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.#buffer, address, length);
  }

  /** The bytes between two addresses, which may come from a kernel. */
  span(from: number, to: number): Uint8Array<ArrayBuffer> {
    return this.bytes(from >>> 0, to - from >>> 0);
  }

  words(address: number, count: number): Uint32Array {
    return new Uint32Array(this.#buffer, address, count);
  }

  /** Copies an array in, and gives its address. */
  put(array: Uint8Array | Uint32Array): number {
    const address = this.allocate(array.byteLength);
    (array instanceof Uint8Array ? this.bytes(address, array.length) : this.words(address, array.length)).set(array);
    return address;
  }

  putColumn({ tags, offsets, data }: Omit<TextColumn, "key">): HeapColumn {
    const [from, to] = [offsets[0], offsets[tags.length]];
    const start = this.put(data.subarray(from, to));
    return {
      length: tags.length,
      tags: this.put(tags),
      offsets: this.put(offsets),
      data: start - from,
      size: to - from,
    };
  }
}
