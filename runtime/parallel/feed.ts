/** Hands out an input as consecutive ranges that end, where they can, just before a given start tag. */
import { closeSync, openSync, readSync } from "node:fs";
import { InputError, reasonOf } from "../base/errors.ts";

/** A place in an input that can be sought: a byte of the file as stored, and so many unpacked bytes further. */
export interface Seek {
  stored: number;
  skip: number;
}

/** Offsets are of the unpacked input. The bytes are either here or in a file. */
export interface Range {
  from: number;
  to: number;
  bytes?: Uint8Array<ArrayBuffer>;
  path?: string;
  /** Whether the tag follows. It is only a guess that records do, since it may stand in CDATA or a comment. */
  endsAtTag: boolean;
  /** The place of its end in the stored file. */
  seek: Seek;
}

export interface Feed {
  /** Whether ranges come with their bytes, which the main thread has to wait for. */
  readonly isUnpacked: boolean;
  /**
   * The next range, or undefined at the end. It has at least `size` bytes unless the input ends, and goes on up to the
   * next `tag` if that is near. Without a `tag`, its bytes are valid only until the next call.
   */
  next(size: number, tag?: Uint8Array): Range | undefined | Promise<Range | undefined>;
  /**
   * How many unpacked bytes are left before the first that comes from the byte `stored` of the file, or a later one.
   */
  distanceTo(stored: number): number | Promise<number>;
  close(): void | Promise<unknown>;
}

/** The most bytes to ask a feed for on a worker's behalf. */
export const LARGEST_RANGE: number = 8 * 2 ** 20;
/** How far past its size a range may go in search of the tag. */
const REACH = 4 * 2 ** 20;
const WINDOW = 16 * 1024;

/** The first index from `from` on at which the tag and then the end of a name stand, or -1. */
function findTag(bytes: Uint8Array, tag: Uint8Array, from: number): number {
  for (let at = from; (at = bytes.indexOf(tag[0], at)) >= 0 && at + tag.length < bytes.length; at++) {
    const next = bytes[at + tag.length];
    const endsName = next <= 0x20 || next === 0x2f || next === 0x3e;
    if (endsName && tag.every((byte, index) => bytes[at + index] === byte)) return at;
  }
  return -1;
}

/** Reads a file at any offset. */
export class RangeFile {
  readonly path: string;
  readonly #descriptor: number;

  constructor(path: string) {
    this.path = path;
    this.#descriptor = openSync(path, "r");
  }

  /** Fills `bytes`. */
  read(bytes: Uint8Array, offset: number): void {
    const { path } = this;
    for (let done = 0, count; done < bytes.length; done += count) {
      try {
        count = readSync(this.#descriptor, bytes, done, bytes.length - done, offset + done);
      } catch (cause) {
        throw new InputError(`${path}: reading failed: ${reasonOf(cause)}`, { cause });
      }
      if (count === 0) throw new InputError(`${path}: the file has become shorter while it was read`);
    }
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}

/** A plain file. It reads only the little that it searches. */
export class FileFeed implements Feed {
  readonly isUnpacked = false;
  readonly #file: RangeFile;
  readonly #end: number;
  #at: number;

  constructor(path: string, from: number, end: number) {
    this.#file = new RangeFile(path);
    this.#at = from;
    this.#end = end;
  }

  next(size: number, tag?: Uint8Array): Range | undefined {
    const from = this.#at;
    if (from >= this.#end) return undefined;
    let to = Math.min(from + size, this.#end);
    let found = -1;
    for (const reach = to + REACH; tag && found < 0 && to < Math.min(reach, this.#end);) {
      const window = new Uint8Array(Math.min(WINDOW + tag.length, this.#end - to));
      this.#file.read(window, to);
      found = findTag(window, tag, 0);
      to += found < 0 ? Math.min(WINDOW, window.length) : found;
    }
    this.#at = to;
    return { from, to, path: this.#file.path, endsAtTag: found >= 0, seek: { stored: to, skip: 0 } };
  }

  distanceTo(stored: number): number {
    return Math.max(0, stored - this.#at);
  }

  close(): void {
    this.#file.close();
  }
}

/** A chunk, with the byte of the file at which its block starts. Input that can't be sought is one block, at 0. */
export interface StoredChunk {
  bytes: Uint8Array;
  stored: number;
}

/** Unpacked input. It buffers one range and what it has searched. An error comes after the bytes before it. */
export class StreamFeed implements Feed {
  readonly isUnpacked = true;
  readonly #chunks: AsyncIterator<StoredChunk>;
  readonly #end: Seek | undefined;
  /** The blocks from the one that holds `#at` on. */
  readonly #blocks: { stored: number; offset: number }[] = [];
  #buffer = new Uint8Array(WINDOW);
  #length = 0;
  /** The offset of the buffer's first byte. */
  #at: number;
  /** The offset of the next chunk, and the offset at which the wanted bytes end. */
  #offset: number;
  #endOffset = Infinity;
  #ending: { error?: unknown } | undefined;

  /** The chunks begin `skip` bytes before the offset `from`. */
  constructor(chunks: AsyncIterable<StoredChunk>, from = 0, skip = 0, end?: Seek) {
    this.#chunks = chunks[Symbol.asyncIterator]();
    this.#at = from;
    this.#offset = from - skip;
    this.#end = end;
  }

  async next(size: number, tag?: Uint8Array): Promise<Range | undefined> {
    while (this.#length <= size && await this.#readMore());
    let found = -1;
    for (let searched = size; tag;) {
      found = findTag(this.#buffer.subarray(0, this.#length), tag, searched);
      searched = Math.max(searched, this.#length - tag.length);
      if (found >= 0 || searched > size + REACH || !await this.#readMore()) break;
    }
    if (this.#length === 0 && this.#ending?.error) throw this.#ending.error;
    if (this.#length === 0) return undefined;
    // The tag may straddle the end of what has been searched.
    const kept = tag && !this.#ending ? tag.length : 0;
    const length = found >= 0 ? found : this.#length - kept;
    const bytes = tag ? this.#buffer.slice(0, length) : this.#buffer.subarray(0, length);
    this.#buffer.copyWithin(0, length, this.#length);
    this.#length -= length;
    const [from, to] = [this.#at, this.#at += length];
    while (this.#blocks[1]?.offset <= to) this.#blocks.shift();
    const [{ stored, offset }] = this.#blocks;
    return { from, to, bytes, endsAtTag: found >= 0, seek: { stored, skip: to - offset } };
  }

  async distanceTo(stored: number): Promise<number> {
    const find = () => this.#blocks.find((block) => block.stored >= stored);
    while (!find() && await this.#readMore());
    return Math.max(0, (find()?.offset ?? this.#offset) - this.#at);
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  async #readMore(): Promise<boolean> {
    if (this.#ending) return false;
    const next = await this.#chunks.next().catch((error) => void (this.#ending = { error }));
    if (next && !next.done) this.#append(next.value);
    if (next?.done || this.#offset >= this.#endOffset) this.#ending = {};
    return next?.done === false;
  }

  #append({ bytes, stored }: StoredChunk): void {
    const offset = this.#offset;
    if (this.#blocks.at(-1)?.stored !== stored) {
      this.#blocks.push({ stored, offset });
      if (stored === this.#end?.stored) this.#endOffset = offset + this.#end.skip;
    }
    this.#offset += bytes.length;
    const wanted = bytes.subarray(Math.max(0, this.#at - offset), Math.min(bytes.length, this.#endOffset - offset));
    if (this.#length + wanted.length > this.#buffer.length) {
      const larger = new Uint8Array(2 * (this.#length + wanted.length));
      larger.set(this.#buffer.subarray(0, this.#length));
      this.#buffer = larger;
    }
    this.#buffer.set(wanted, this.#length);
    this.#length += wanted.length;
  }
}
