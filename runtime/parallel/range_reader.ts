/** Feeds ranges to an extractor, on whichever thread. */
import type { Extractor } from "../compile/extractor.ts";
import type { Piece } from "../compile/pieces.ts";
import { type Range, RangeFile } from "./feed.ts";

/** What a range gives, a chunk at a time, with the chunk's length. A file is read straight into the scanner. */
export function* readRange(
  extractor: Extractor,
  { from, to, bytes, path }: Pick<Range, "from" | "to" | "bytes" | "path">,
): Generator<[pieces: Piece[], length: number]> {
  const file = bytes ? undefined : new RangeFile(path!);
  try {
    const { appetite } = extractor;
    for (let start = from; start < to; start += appetite) {
      const length = Math.min(appetite, to - start);
      const read = (room: Uint8Array, at: number): void =>
        file ? file.read(room, start + at) : room.set(bytes!.subarray(start - from + at).subarray(0, room.length));
      yield [extractor.pull(length, read), length];
    }
  } finally {
    file?.close();
  }
}
