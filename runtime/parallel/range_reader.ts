/** Feeds ranges to an extractor, on whichever thread. */
import type { ReadEvent } from "../extract/events.ts";
import type { Extractor } from "../extract/extractor.ts";
import { type Range, RangeFile } from "./feed.ts";

/** As much of a range as it takes to read it. */
export type RangeSpan = Pick<Range, "from" | "to" | "bytes" | "path">;

/** The bytes of a range, whether it has them or names their file. */
export class RangeBytes {
  readonly #range: RangeSpan;
  readonly #file: RangeFile | undefined;

  constructor(range: RangeSpan) {
    this.#range = range;
    this.#file = range.bytes ? undefined : new RangeFile(range.path!);
  }

  /** Fills `room` from an offset of the input. */
  read(room: Uint8Array, offset: number): void {
    if (this.#file) this.#file.read(room, offset);
    else room.set(this.#range.bytes!.subarray(offset - this.#range.from).subarray(0, room.length));
  }

  close(): void {
    this.#file?.close();
  }
}

/**
 * Reads a range, and gives its events a part at a time. `onChunk` is called with the length of each chunk before it is
 * read.
 */
export function* readRange(
  extractor: Extractor,
  range: RangeSpan,
  onChunk?: (length: number) => void,
): Generator<ReadEvent[]> {
  const bytes = new RangeBytes(range);
  try {
    const { chunkSize } = extractor;
    for (let start = range.from; start < range.to; start += chunkSize) {
      const length = Math.min(chunkSize, range.to - start);
      onChunk?.(length);
      // A file is read straight into the scanner.
      yield* extractor.pull(length, (room, at) => bytes.read(room, start + at));
    }
  } finally {
    bytes.close();
  }
}

/** Reads without keeping anything. Gives the failure that it ended in, if any. */
export function passOver(parts: Iterable<ReadEvent[]>): Extract<ReadEvent, { kind: "failure" }> | undefined {
  for (const events of parts) {
    const last = events.at(-1);
    if (last?.kind === "failure") return last;
  }
}
