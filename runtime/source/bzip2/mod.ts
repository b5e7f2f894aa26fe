/**
 * Reads bzip2, on several threads where there are enough blocks.
 *
 * Blocks don't state their length, so workers start from wherever a block's magic is seen. Their results are only
 * offers: this reader steps from the true end of one block to the next, takes the offer for that very bit if there is
 * one, and otherwise decodes the block itself. A false magic so costs time, and faults read the same on any number of
 * threads. It buffers a few blocks for each worker, and hands out none before its checksum is found right.
 */
import type { InputError } from "../../base/errors.ts";
import type { ByteReader } from "../io/byte_reader.ts";
import { corrupt, cutOff } from "../io/damage.ts";
import { type Block, BlockDecoder, type Fault, LONGEST_BLOCK } from "./decoder.ts";
import type { Pool } from "./pool.ts";
import { BLOCK_MAGIC, END_MAGIC, MAGIC_BITS, Window } from "./window.ts";

/** More would only wait for the one thread that takes their output. */
const MOST_WORKERS = 8;
/** Compressed bytes that are read before workers are thought worth starting. */
const WORTH_WORKERS = 500_000;
const BLOCKS_PER_WORKER = 4;

export interface Bzip2Chunk {
  /** Valid until the next chunk is asked for. */
  bytes: Uint8Array;
  /** The bit of the file that its block starts at. A block may give several chunks. */
  block: number;
}

export interface Bzip2Options {
  /** Threads that may decode. */
  jobs: number;
  /**
   * The byte of the file that `reader` is at, if not the first. Reading then begins with the first sound block that
   * starts in or after that byte. The checksum of the whole stream that this block is in can't be verified.
   */
  from?: number;
}

/** The unpacked content of every stream in a bzip2 file. */
export async function* readBzip2(reader: ByteReader, jobs: number): AsyncGenerator<Uint8Array, void> {
  for await (const { bytes } of readBzip2Blocks(reader, { jobs })) yield bytes;
}

/** The same from any point of the file, with the block that each chunk comes from. */
export async function* readBzip2Blocks(reader: ByteReader, options: Bzip2Options): AsyncGenerator<Bzip2Chunk, void> {
  const pools = options.jobs > 1 ? await import("./pool.ts") : undefined;
  const blocks = new BlockReader(reader, options, (size) => new pools!.Pool(size));
  try {
    yield* blocks.read();
  } finally {
    blocks.close();
  }
}

class BlockReader {
  readonly #window: Window;
  readonly #from: number;
  readonly #workers: number;
  readonly #decoder = new BlockDecoder();
  readonly #startPool: (size: number) => Pool;
  #pool?: Pool;
  #position: number;
  #readingAhead = false;
  #closed = false;

  constructor(reader: ByteReader, { jobs, from = 0 }: Bzip2Options, startPool: (size: number) => Pool) {
    this.#startPool = startPool;
    this.#window = new Window(reader, from);
    this.#from = this.#position = from * 8;
    this.#workers = jobs > 1 ? Math.min(jobs, MOST_WORKERS) : 0;
  }

  async *read(): AsyncGenerator<Bzip2Chunk, void> {
    if (this.#from > 0 && await this.#findBlock()) yield* this.#readStream(undefined);
    while (await this.#enterStream()) yield* this.#readStream(0);
  }

  close(): void {
    this.#closed = true;
    this.#pool?.close();
  }

  #moveTo(position: number): void {
    this.#window.advance(this.#position = position);
  }

  /** The bits at the position, which stays. */
  async #peek(count: number): Promise<number> {
    if (!await this.#window.reach(this.#position + count)) throw cutOff("bzip2");
    return this.#window.bits(this.#position, count);
  }

  #corrupt(what: string): InputError {
    return corrupt("bzip2", `${what} at byte ${Math.floor(this.#position / 8)}`);
  }

  /** Moves to the first magic that a sound block follows, or else to the end of the input. */
  async #findBlock(): Promise<boolean> {
    const window = this.#window;
    for (;; this.#moveTo(this.#position + 1)) {
      while (window.marks.length === 0 && !window.ended) await window.readMore();
      this.#moveTo(window.marks[0] ?? window.end);
      if (this.#position === window.end) return false;
      if (await this.#peek(MAGIC_BITS) === BLOCK_MAGIC && typeof await this.#decode() !== "string") return true;
    }
  }

  /** Moves past a stream's header, unless the input ends here. Tapes and some downloads pad with zeros. */
  async #enterStream(): Promise<boolean> {
    for (;; this.#moveTo(this.#position + 8)) {
      if (!await this.#window.reach(this.#position + 8)) return false;
      if (this.#window.bits(this.#position, 8) !== 0) break;
    }
    const header = await this.#peek(32);
    if (header < 0x425a6831 || header > 0x425a6839) throw this.#corrupt("no stream starts");
    this.#moveTo(this.#position + 32);
    return true;
  }

  /** Reads blocks to the stream's end. `checksum` is that of the stream so far, if known. */
  async *#readStream(checksum: number | undefined): AsyncGenerator<Bzip2Chunk, void> {
    while (await this.#peek(MAGIC_BITS) === BLOCK_MAGIC) {
      void this.#readAhead();
      const block = await this.#pool?.take(this.#position) ?? await this.#decode();
      if (typeof block === "string") throw this.#explain(block);
      if (checksum !== undefined) checksum = (((checksum << 1) | (checksum >>> 31)) ^ block.checksum) >>> 0;
      const start = this.#position;
      this.#moveTo(start + block.bits);
      void this.#readAhead();
      for (const bytes of block.bytes ? [block.bytes] : this.#decoder.parts()) yield { bytes, block: start };
    }
    if (await this.#peek(MAGIC_BITS) !== END_MAGIC) throw this.#corrupt("no block starts");
    this.#moveTo(this.#position + MAGIC_BITS);
    const stated = await this.#peek(32);
    if (stated !== (checksum ?? stated)) throw this.#corrupt("wrong checksum for the stream that ends");
    this.#moveTo(Math.ceil(this.#position / 8 + 4) * 8);
  }

  /** Decodes the block at the position on this thread: up to the next magic, and if that was false, whatever it takes. */
  async #decode(): Promise<Block | Fault> {
    const window = this.#window;
    const start = this.#position;
    const limit = start + LONGEST_BLOCK * 8;
    const nextMark = () => window.marks.find((mark) => mark > start);
    while (nextMark() === undefined && !window.ended && window.end < limit) await window.readMore();
    const block = this.#decoder.decode(window.slice(start, nextMark() ?? limit), start % 8);
    if (block !== "cut off") return block;
    while (!window.ended && window.end < limit) await window.readMore();
    const retried = this.#decoder.decode(window.slice(start, limit), start % 8);
    // With a magic further on, it is the block that overruns and not the file that is short.
    return retried === "cut off" && (window.end >= limit || nextMark() !== undefined) ? "corrupt" : retried;
  }

  #explain(fault: Fault): InputError {
    if (fault === "corrupt") return this.#corrupt("invalid block");
    if (fault === "checksum") return this.#corrupt("wrong checksum for the block");
    if (fault === "randomised") return this.#corrupt("a block that is damaged, or randomised as before bzip2 0.9.5,");
    this.#window.check();
    return cutOff("bzip2");
  }

  /** Keeps the workers supplied. It runs beside the reader, so that slow input holds back no block that is ready. */
  async #readAhead(): Promise<void> {
    if (this.#workers === 0) return;
    this.#offerBlocks();
    if (this.#readingAhead) return;
    this.#readingAhead = true;
    const window = this.#window;
    const blocks = this.#workers * BLOCKS_PER_WORKER;
    const isShort = () => window.marks.length <= 2 * blocks && window.end - this.#position < blocks * 8e6;
    while (!this.#closed && !window.ended && isShort()) {
      await window.readMore();
      this.#offerBlocks();
    }
    this.#readingAhead = false;
  }

  #offerBlocks(): void {
    const window = this.#window;
    if (this.#closed || window.end - this.#from < WORTH_WORKERS * 8) return;
    const pool = this.#pool ??= this.#startPool(this.#workers);
    if (!pool.isReady) return;
    const { marks } = window;
    for (let index = 0, room = this.#workers * BLOCKS_PER_WORKER; room > 0 && index + 1 < marks.length; index++) {
      if (window.bits(marks[index], MAGIC_BITS) !== BLOCK_MAGIC) continue;
      room--;
      // The block at the position may have been taken already.
      if (marks[index] > this.#position && !pool.has(marks[index])) {
        pool.add(marks[index], window.slice(marks[index], marks[index + 1]));
      }
    }
  }
}
