/** Feeds ranges to an extractor, on whichever thread. */
import type { Extractor } from "../compile/extractor.ts";
import type { Piece } from "../compile/pieces.ts";
import { CHUNK_SIZE } from "../xml/scanner.ts";
import { type Range, RangeFile } from "./feed.ts";

/** What a range gives, a chunk at a time, with the chunk's length. A file is read straight into the scanner. */
export function* readRange(
  extractor: Extractor,
  { from, to, bytes, path }: Pick<Range, "from" | "to" | "bytes" | "path">,
): Generator<[pieces: Piece[], length: number]> {
  const file = bytes ? undefined : new RangeFile(path!);
  try {
    for (let at = from; at < to; at += CHUNK_SIZE) {
      const length = Math.min(CHUNK_SIZE, to - at);
      const copy = (room: Uint8Array): void => room.set(bytes!.subarray(at - from, at - from + length));
      yield [extractor.pull(length, file ? (room) => file.read(room, at) : copy), length];
    }
  } finally {
    file?.close();
  }
}
