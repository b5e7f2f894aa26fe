/** The block decoder in `assembly/`, for one thread. */
import { compileWasm } from "../../platform/wasm.ts";
import encoded from "./wasm.generated.ts";

/** No block is longer: 900,000 symbols of 20 bits, and the tables. */
export const LONGEST_BLOCK = 2_500_000;

/** By the negative numbers that `decode` returns, from -1 down. */
const FAULTS = ["cut off", "corrupt", "checksum", "randomised"] as const;
export type Fault = typeof FAULTS[number];

/** A block whose checksum has been found right. */
export interface Block {
  /** Its length in bits. */
  bits: number;
  checksum: number;
  /** Its output, unless that is too long to hold at once: runs let a block grow to 46 MB. */
  bytes?: Uint8Array;
}

interface Exports {
  memory: WebAssembly.Memory;
  BUFFER: WebAssembly.Global;
  checksum: WebAssembly.Global;
  wholeLength: WebAssembly.Global;
  setUp(): void;
  decode(firstBit: number, length: number): number;
  expand(): number;
}

let compiled: WebAssembly.Module | undefined;

/** What it returns is a view of its own memory, valid until the next call. */
export class BlockDecoder {
  readonly #wasm: Exports;
  readonly #buffer: Uint8Array;

  constructor() {
    compiled ??= compileWasm(encoded);
    this.#wasm = new WebAssembly.Instance(compiled).exports as unknown as Exports;
    this.#wasm.setUp();
    this.#buffer = new Uint8Array(this.#wasm.memory.buffer, this.#wasm.BUFFER.value);
  }

  /** Decodes the block whose magic starts at the bit `firstBit` of `input`. */
  decode(input: Uint8Array, firstBit: number): Block | Fault {
    const taken = input.subarray(0, LONGEST_BLOCK);
    this.#buffer.set(taken);
    const end = this.#wasm.decode(firstBit, taken.length);
    if (end < 0) return FAULTS[-end - 1];
    const length = this.#wasm.wholeLength.value;
    const bytes = length < 0 ? undefined : this.#buffer.subarray(0, length);
    return { bits: end - firstBit, checksum: this.#wasm.checksum.value >>> 0, bytes };
  }

  /** The output of the block last decoded, where that came without its `bytes`. */
  *parts(): Iterable<Uint8Array> {
    for (let length = this.#wasm.expand(); length > 0; length = this.#wasm.expand()) {
      yield this.#buffer.subarray(0, length);
    }
  }
}
