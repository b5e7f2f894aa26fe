/** Chooses whether a document is read by ranges, and where those come from. */
import type { Source, SourceSettings } from "../source/source.ts";
import type { Cut } from "./cuts.ts";
import { type Feed, FileFeed, type StoredChunk, StreamFeed } from "./feed.ts";
import { asSeekable, openFeed, START } from "./seekable.ts";
import type { Part } from "./shards.ts";

/** The main thread finishes a plain file of this size before a worker could be given a range of it. */
const ONE_RANGE = 256 * 1024;

/** The reasons to read by ranges, other than being one shard of a file. */
export interface RangeUses {
  forResuming: boolean;
  /** Workers can start, and the input is no pipe, whose records must not wait for a range to fill. */
  forWorkers: boolean;
}

/** The feed of a document from `start` on. Undefined where ranges would gain nothing. */
export async function chooseFeed(
  source: Source,
  part: Part,
  start: Cut | undefined,
  { forResuming, forWorkers }: RangeUses,
  settings: SourceSettings,
): Promise<Feed | undefined> {
  const [seek, offset] = [start?.seek ?? START, start?.state.scanner.point.offset ?? 0];
  if (!forResuming && !part.file && (source.file?.size ?? Infinity) <= ONE_RANGE) return undefined;
  if (source.file?.size) return new FileFeed(source.file.path, offset, part.end?.seek.stored ?? source.file.size);
  const file = part.file ?? (forResuming && await asSeekable(part.entry, settings));
  if (file) return openFeed(file, seek, offset, part.end?.seek, settings.jobs);
  return forResuming || forWorkers ? new StreamFeed(unseekable(source.chunks), offset, offset) : undefined;
}

async function* unseekable(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<StoredChunk> {
  for await (const bytes of chunks) yield { bytes, stored: 0 };
}
