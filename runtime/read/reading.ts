/** Reads inputs on the calling thread. */
import type { ReadEvent } from "../extract/events.ts";
import { Extractor } from "../extract/extractor.ts";
import { type ChunkEvents, finishRules } from "../extract/object_path.ts";
import type { Job } from "../plan/job.ts";
import type { Source, Sources } from "../source/source.ts";
import { CHUNK_SIZE } from "../xml/scanner.ts";
import type { RunCounts } from "./counts.ts";

export type { ChunkEvents };

/** A run's inputs being read. */
export interface Reading extends AsyncIterable<ChunkEvents>, Pick<Sources, "done" | "total"> {
  /** The name of the current one. */
  source: string;
}

/** What reading needs of a run's counts. */
export interface ReadCounts extends Pick<RunCounts, "wanted"> {
  totals: Pick<RunCounts["totals"], "bytes" | "sources">;
}

/** Feeds chunks of any size to an extractor, and applies the rules to what comes out. */
export function* readChunk(
  extractor: Extractor,
  chunk: Uint8Array,
  job: Job,
  counts: ReadCounts,
): Generator<ChunkEvents> {
  for (let at = 0; at < chunk.length; at += CHUNK_SIZE) {
    const part = chunk.subarray(at, at + CHUNK_SIZE);
    counts.totals.bytes += part.length;
    yield* finishRules(extractor.push(part), job, counts.wanted);
  }
}

/** Reads a whole source. An error, the source's own too, comes as an event after the records before it. */
export async function* readSource(source: Source, job: Job, counts: ReadCounts): AsyncGenerator<ChunkEvents> {
  const extractor = new Extractor(job, source);
  let last: Iterable<ReadEvent[]>;
  try {
    for await (const chunk of source.chunks) yield* readChunk(extractor, chunk, job, counts);
    last = extractor.end();
  } catch (error) {
    last = extractor.interrupt(error);
  }
  yield* finishRules(last, job, counts.wanted);
  counts.totals.sources++;
  extractor.release();
}

export function readInTurn(sources: Sources, job: Job, counts: RunCounts): Reading {
  return {
    source: "",
    get total(): number | undefined {
      return sources.total;
    },
    done: () => sources.done(),
    async *[Symbol.asyncIterator](): AsyncGenerator<ChunkEvents> {
      for await (const source of sources) {
        this.source = source.name;
        yield* readSource(source, job, counts);
      }
    },
  };
}
