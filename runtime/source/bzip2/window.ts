/** The compressed bytes in hand, and the places in them that look like the start of a block or the end of a stream. */
import type { ByteReader } from "../io/byte_reader.ts";

export const BLOCK_MAGIC = 0x314159265359;
export const END_MAGIC = 0x177245385090;
export const MAGIC_BITS = 48;

/**
 * A magic starts at any bit, but always covers five whole bytes. So of the pairs of bytes at every fourth offset, one
 * lies inside it. This maps each pair to how many bits into a magic it could stand.
 */
const DEPTHS = new Map<number, number[]>();
const IS_IN_MAGIC = new Uint8Array(0x10000);
for (let depth = 31; depth >= 0; depth--) {
  for (const magic of [BLOCK_MAGIC, END_MAGIC]) {
    const pair = Math.floor(magic / 2 ** (32 - depth)) % 0x10000;
    DEPTHS.set(pair, [...DEPTHS.get(pair) ?? [], depth]);
    IS_IN_MAGIC[pair] = 1;
  }
}

/** Positions are bits from the start of the file. */
export class Window {
  /** Where a magic was seen, in order. Compressed data may hold one by chance, so each is only a guess. */
  readonly marks: number[] = [];
  /** Whether the input has ended or failed. */
  ended = false;
  readonly #reader: ByteReader;
  #bytes = new Uint8Array(1 << 18);
  #length = 0;
  /** The byte of the file that `#bytes` starts at. */
  #start: number;
  /** The first bit that is still needed. */
  #kept: number;
  /** The byte of the file that the search for magics goes on at. */
  #searched: number;
  #reading?: Promise<void>;
  #failure?: { error: unknown };

  /** `reader` is at the byte `start` of the file. */
  constructor(reader: ByteReader, start: number) {
    this.#reader = reader;
    this.#start = this.#searched = start;
    this.#kept = start * 8;
  }

  /** The bit after the last one in hand. */
  get end(): number {
    return (this.#start + this.#length) * 8;
  }

  /** Reads one more chunk. It never rejects, so it may run ahead unawaited: a failure waits for `check`. */
  readMore(): Promise<void> {
    return this.#reading ??= this.#reader.read().catch((error) => void (this.#failure = { error })).then((chunk) => {
      if (chunk) this.#append(chunk);
      else this.ended = true;
      this.#reading = undefined;
    });
  }

  /** Throws the failure that ended the input, if one did. */
  check(): void {
    if (this.#failure) throw this.#failure.error;
  }

  /** Reads on up to the bit `end`, and tells whether the input goes so far. */
  async reach(end: number): Promise<boolean> {
    while (this.end < end && !this.ended) await this.readMore();
    if (this.end < end) this.check();
    return this.end >= end;
  }

  /** Lets go of all before a bit. */
  advance(position: number): void {
    this.#kept = position;
    while (this.marks[0] < position) this.marks.shift();
  }

  /** The bytes that hold these bits, valid until more is read. */
  slice(from: number, to: number): Uint8Array {
    return this.#bytes.subarray(
      Math.floor(from / 8) - this.#start,
      Math.ceil(Math.min(to, this.end) / 8) - this.#start,
    );
  }

  /** Up to 48 bits as a number. */
  bits(position: number, count: number): number {
    let value = 0;
    for (let bit = position - this.#start * 8, end = bit + count; bit < end; bit++) {
      value = value * 2 + ((this.#bytes[bit >> 3] >> (7 - (bit & 7))) & 1);
    }
    return value;
  }

  #append(chunk: Uint8Array): void {
    if (this.#length + chunk.length > this.#bytes.length) {
      const kept = this.slice(this.#kept, this.end);
      const needed = 2 * (kept.length + chunk.length);
      if (needed > this.#bytes.length) this.#bytes = new Uint8Array(2 * needed);
      this.#bytes.set(kept);
      this.#start += this.#length - kept.length;
      this.#length = kept.length;
    }
    this.#bytes.set(chunk, this.#length);
    this.#length += chunk.length;
    this.#search();
  }

  #search(): void {
    const bytes = this.#bytes;
    let at = Math.max(this.#searched - this.#start, 0);
    for (const last = this.#length - 6; at <= last; at += 4) {
      const pair = (bytes[at] << 8) | bytes[at + 1];
      if (IS_IN_MAGIC[pair] === 0) continue;
      for (const depth of DEPTHS.get(pair)!) {
        const position = (this.#start + at) * 8 - depth;
        if (position < this.#kept || position <= this.marks.at(-1)!) continue;
        const magic = this.bits(position, MAGIC_BITS);
        if (magic === BLOCK_MAGIC || magic === END_MAGIC) this.marks.push(position);
      }
    }
    this.#searched = this.#start + at;
  }
}
