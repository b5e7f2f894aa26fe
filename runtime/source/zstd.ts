/** Reads zstd with 7-Zip, following its frames (RFC 8878) to drop padding and to say what is wrong with it. */
import { concat } from "../base/bytes.ts";
import { InputError } from "../base/errors.ts";
import type { ByteReader } from "./io/byte_reader.ts";
import { corrupt, cutOff, refused } from "./io/damage.ts";
import { numberAt } from "./io/fields.ts";
import { PIECE } from "./io/piece.ts";
import { unpackStream } from "./seven_zip/command.ts";

const FRAME_MAGIC = 0xfd2fb528;
/** But for its last four bits. */
const SKIPPABLE_MAGIC = 0x184d2a5;
const RUN_LENGTH_BLOCK = 1;
/** Wasm has no room for a larger window. */
const LARGEST_WINDOW = 2 ** 30;

/** The unpacked content of every frame. */
export async function* readZstd(reader: ByteReader): AsyncGenerator<Uint8Array, void> {
  const frames = new Frames();
  async function read(): Promise<Uint8Array> {
    while (!frames.damage) {
      const chunk = await reader.read(PIECE);
      if (chunk === undefined) break;
      const kept = frames.push(chunk);
      if (kept.length > 0) return kept;
    }
    frames.end();
    return new Uint8Array(0);
  }
  try {
    yield* unpackStream("zstd", read);
  } catch (error) {
    throw error instanceof InputError ? frames.obstacle ?? frames.damage ?? error : error;
  }
  if (frames.damage) throw frames.damage;
}

/** What comes next: bytes of no interest, then a field of at most 8 bytes. */
type NextField = [skipped: number, fieldLength: number];

class Frames {
  damage?: InputError;
  /** What may keep sound data from being unpacked. */
  obstacle?: InputError;
  #steps?: Generator<NextField, void, number>;
  #toSkip = 0;
  #fieldLength = 0;
  #field: number[] = [];

  /** The chunk without any zeros between frames, up to any damage. */
  push(chunk: Uint8Array): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let at = 0; at < chunk.length && !this.damage;) {
      if (!this.#steps && chunk[at] === 0) at++;
      else parts.push(chunk.subarray(at, at = this.#follow(chunk, at)));
    }
    return parts.length === 1 ? parts[0] : concat(parts);
  }

  end(): void {
    if (this.#steps) this.damage ??= cutOff("zstd");
  }

  /** Goes to the end of the frame or of the chunk, and returns where that is. */
  #follow(chunk: Uint8Array, at: number): number {
    for (this.#steps ??= this.#frame();;) {
      const skipped = Math.min(this.#toSkip, chunk.length - at);
      this.#toSkip -= skipped;
      at += skipped;
      while (this.#field.length < this.#fieldLength && at < chunk.length) this.#field.push(chunk[at++]);
      if (this.#toSkip > 0 || this.#field.length < this.#fieldLength) return at;
      const next = this.#steps.next(numberAt(Uint8Array.from(this.#field.splice(0)), 0, this.#fieldLength));
      [this.#toSkip, this.#fieldLength] = next.value ?? [0, 0];
      if (next.done) break;
    }
    this.#steps = undefined;
    return at;
  }

  *#frame(): Generator<NextField, void, number> {
    const magic = yield [0, 4];
    if (magic >>> 4 === SKIPPABLE_MAGIC) return void (yield [yield [0, 4], 0]);
    if (magic !== FRAME_MAGIC) return void (this.damage = corrupt("zstd", "other data follows a frame"));
    const flags = yield [0, 1];
    const isSingleSegment = (flags & 0x20) !== 0;
    const window = isSingleSegment ? undefined : 2 ** (10 + ((yield [0, 1]) >> 3));
    const dictionary = yield [0, [0, 1, 2, 4][flags & 3]];
    const size = yield [0, [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6]];
    if (dictionary !== 0) this.obstacle = refused("zstd", "packed with a dictionary of its own");
    if ((window ?? size) > LARGEST_WINDOW) this.obstacle = refused("zstd", "packed with a window of over 1 GiB");
    let length = 0;
    for (let isLast = false; !isLast;) {
      const header: number = yield [length, 3];
      isLast = (header & 1) !== 0;
      length = (header >> 1 & 3) === RUN_LENGTH_BLOCK ? 1 : header >> 3;
    }
    const checksumLength = flags & 4;
    yield [length + checksumLength, 0];
  }
}
