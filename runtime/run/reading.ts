/** Reads inputs on the calling thread. */
import { Extractor, type Job } from "../compile/extractor.ts";
import { finishRules, type Harvest } from "../compile/object_path.ts";
import type { Piece } from "../compile/pieces.ts";
import type { Source, Sources } from "../source/source.ts";
import { CHUNK_SIZE } from "../xml/scanner.ts";
import type { Ledger } from "./ledger.ts";

export type { Harvest };

/** A run's inputs being read. */
export interface Reading extends AsyncIterable<Harvest>, Pick<Sources, "done" | "total"> {
  /** The name of the current one. */
  source: string;
}

/** Feeds chunks of any size to an extractor, and applies the rules to what comes out. */
export function* readChunk(extractor: Extractor, chunk: Uint8Array, job: Job, ledger: Ledger): Generator<Harvest> {
  for (let at = 0; at < chunk.length; at += CHUNK_SIZE) {
    const part = chunk.subarray(at, at + CHUNK_SIZE);
    ledger.entries.bytes += part.length;
    yield* finishRules(extractor.push(part), job, ledger.wanted);
  }
}

/** Reads a whole source. An error, the source's own too, comes as a piece after the records before it. */
export async function* readSource(source: Source, job: Job, ledger: Ledger): AsyncGenerator<Harvest> {
  const extractor = new Extractor(job, source.name);
  let last: Iterable<Piece[]>;
  try {
    for await (const chunk of source.chunks) yield* readChunk(extractor, chunk, job, ledger);
    last = extractor.end();
  } catch (error) {
    last = extractor.interrupt(error);
  }
  yield* finishRules(last, job, ledger.wanted);
  ledger.entries.sources++;
  extractor.release();
}

export function readInTurn(sources: Sources, job: Job, ledger: Ledger): Reading {
  return {
    source: "",
    get total(): number | undefined {
      return sources.total;
    },
    done: () => sources.done(),
    async *[Symbol.asyncIterator](): AsyncGenerator<Harvest> {
      for await (const source of sources) {
        this.source = source.name;
        yield* readSource(source, job, ledger);
      }
    },
  };
}
