/** Reading chunks of bytes with a look ahead. */
import { concat } from "../../base/bytes.ts";

/** Pulls chunks, each valid until the next call. It never closes what it reads: that is up to whoever opened it. */
export class ByteReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #ahead: Uint8Array = new Uint8Array(0);
  #failure?: { error: unknown };

  constructor(chunks: AsyncIterator<Uint8Array>) {
    this.#chunks = chunks;
  }

  /** The next chunk, never empty and of at most `most` bytes, or undefined at the end. */
  async read(most = Infinity): Promise<Uint8Array | undefined> {
    const chunk = this.#ahead.length > 0 ? this.#ahead : await this.#pull();
    if (chunk === undefined) return undefined;
    this.#ahead = chunk.subarray(most);
    return chunk.subarray(0, most);
  }

  /**
   * The next `least` bytes or more, without using them up. There are fewer at the end and before a failure, which
   * `read` throws once it has handed out the bytes before it.
   */
  async peek(least: number): Promise<Uint8Array> {
    while (this.#ahead.length < least) {
      // Pulling may overwrite the chunk before.
      this.#ahead = concat([this.#ahead]);
      const chunk = await this.#pull().catch((error) => void (this.#failure = { error }));
      if (chunk === undefined) break;
      this.#ahead = this.#ahead.length === 0 ? chunk : concat([this.#ahead, chunk]);
    }
    return this.#ahead;
  }

  /** Throws the failure that `peek` has met, if any. */
  check(): void {
    if (this.#failure) throw this.#failure.error;
  }

  /** The next `length` bytes as chunks. If there are fewer, it throws what `tooShort` gives. */
  async *take(length: number, tooShort: () => Error): AsyncGenerator<Uint8Array> {
    for (let left = length; left > 0;) {
      const chunk = await this.read(left);
      if (chunk === undefined) throw tooShort();
      left -= chunk.length;
      yield chunk;
    }
  }

  /** A copy of all that is left, or of its first `most` bytes. */
  async whole(most = Infinity): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    for (let left = most; left > 0; left -= parts.at(-1)!.length) {
      const chunk = await this.read(left);
      if (chunk === undefined) break;
      parts.push(concat([chunk]));
    }
    return concat(parts);
  }

  /** Reads to the end, keeping nothing. */
  async drain(): Promise<void> {
    while (await this.read());
  }

  /** Reads past `length` bytes. If there are fewer, it throws what `tooShort` gives. */
  async skip(length: number, tooShort: () => Error): Promise<void> {
    for await (const _ of this.take(length, tooShort));
  }

  async #pull(): Promise<Uint8Array | undefined> {
    this.check();
    for (;;) {
      const { done, value } = await this.#chunks.next();
      if (done) return undefined;
      if (value.length > 0) return value;
    }
  }
}
