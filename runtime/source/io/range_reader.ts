/** Reads the parts of a zip or 7z archive, whose index says where they are. It buffers one piece. */
import { concat } from "../../base/bytes.ts";
import { ByteReader } from "./byte_reader.ts";
import { cutOff } from "./damage.ts";
import { PIECE } from "./piece.ts";
import type { Seekable } from "./stored.ts";

/** What it hands out stays valid, and reads may overlap in time, as an unpacker's read ahead does with the next. */
export class RangeReader {
  readonly size: number;
  readonly #archive: Seekable;
  readonly #format: string;
  #piece: Uint8Array = new Uint8Array(0);
  #start = 0;
  #lastRead: Promise<Uint8Array> = Promise.resolve(this.#piece);

  constructor(archive: Seekable, format: string) {
    this.size = archive.size;
    this.#archive = archive;
    this.#format = format;
  }

  /** One byte or more from `start`, and none from `end` on. */
  some(start: number, end: number): Promise<Uint8Array> {
    return this.#lastRead = this.#lastRead.then(async () => {
      while (start < this.#start || start >= this.#start + this.#piece.length) {
        const next = this.#start + this.#piece.length;
        // Reading through a small gap saves a download a new request.
        const from = next > 0 && start >= next && start - next < PIECE ? next : start;
        this.#piece = concat([await this.#archive.readAt(from, PIECE)]);
        this.#start = from;
        if (this.#piece.length === 0) throw cutOff(this.#format);
      }
      return this.#piece.subarray(start - this.#start, end - this.#start);
    });
  }

  async *chunks(start: number, length: number): AsyncGenerator<Uint8Array, void> {
    const end = start + length;
    if (end > this.size) throw cutOff(this.#format);
    for (let position = start; position < end;) {
      const chunk = await this.some(position, end);
      position += chunk.length;
      yield chunk;
    }
  }

  bytes(start: number, length: number): Promise<Uint8Array> {
    return new ByteReader(this.chunks(start, length)).whole();
  }

  /** Where the zeros start that come just before `end`. Tapes and blocked writers pad with them. */
  async startOfPadding(end: number): Promise<number> {
    for (; end > 0; end = Math.max(0, end - PIECE)) {
      const start = Math.max(0, end - PIECE);
      const last = (await this.bytes(start, end - start)).findLastIndex((byte) => byte !== 0);
      if (last >= 0) return start + last + 1;
    }
    return 0;
  }
}
