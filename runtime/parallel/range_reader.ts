/** Feeds ranges to an extractor, on whichever thread. */
import type { ReadEvent } from "../extract/events.ts";
import type { Extractor } from "../extract/extractor.ts";
import { type Range, RangeFile } from "./feed.ts";

/** What a range gives, a part at a time. `onChunk` hears the length of each chunk as it is begun. */
export function* readRange(
  extractor: Extractor,
  { from, to, bytes, path }: Pick<Range, "from" | "to" | "bytes" | "path">,
  onChunk?: (length: number) => void,
): Generator<ReadEvent[]> {
  const file = bytes ? undefined : new RangeFile(path!);
  try {
    const { chunkSize } = extractor;
    for (let start = from; start < to; start += chunkSize) {
      const length = Math.min(chunkSize, to - start);
      // A file is read straight into the scanner.
      const read = (room: Uint8Array, at: number): void =>
        file ? file.read(room, start + at) : room.set(bytes!.subarray(start - from + at).subarray(0, room.length));
      onChunk?.(length);
      yield* extractor.pull(length, read);
    }
  } finally {
    file?.close();
  }
}
