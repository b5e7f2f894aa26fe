/** The ways to run a recipe from a program. The code for inputs and sinks is loaded by the first call that needs it. */
import { unlessAborted } from "../base/abort.ts";
import { InputError, UsageError } from "../base/errors.ts";
import type { XmlRecord } from "../base/value.ts";
import { Extractor } from "../extract/extractor.ts";
import { finishRules } from "../extract/object_path.ts";
import { jobForObjects } from "../plan/job.ts";
import { checkFileSystem } from "../platform/file_system.ts";
import { type Report, RunCounts } from "../read/counts.ts";
import { type ChunkEvents, readChunk, readInTurn } from "../read/reading.ts";
import { openRejects } from "../read/rejects.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { checkRecipe, type Recipe, type RecordOf } from "../recipe/mod.ts";
import { sharing } from "../sink/core/shared_tables.ts";
import type { Batch } from "../sink/core/sink.ts";
import { Transcoder } from "../source/encoding.ts";
import type { Input } from "../source/source.ts";
import { type ReadOptions, type RunOptions, warnerOf } from "./options.ts";
import { sinkContext } from "./sink_setup.ts";

/**
 * Makes a function that turns a chunk's events into lists of records, and passes on the promises among them. The
 * records of all tables are mixed, as in a sink that they share.
 */
function objectReader(
  recipe: CheckedRecipe,
  counts: RunCounts,
  warn: (message: string) => void,
): (chunkEvents: ChunkEvents) => Generator<XmlRecord[] | Promise<void>> {
  const share = sharing(sinkContext(recipe, counts, { inputs: [], warn }), "the caller");
  return function* (chunkEvents) {
    for (const event of chunkEvents) {
      if (counts.isFull) return;
      const batches: Batch[] = [];
      if (event instanceof Promise) yield event;
      else counts.accept(event, batches);
      for (const batch of batches) yield share(batch)?.records() ?? [];
      if (counts.isFull) return;
    }
  };
}

/**
 * Reads a document that is in memory, and gives its records at once. The recipe's sinks are not used, and its rules
 * must not be async.
 *
 * ```ts
 * parse("<a><b>1</b></a>", { select: "b" }); // [{ "#text": "1" }]
 * ```
 */
export function parse<const R extends Recipe>(
  xml: string | Uint8Array,
  recipe: R = {} as R,
  options: Omit<ReadOptions, "signal"> = {},
): RecordOf<R>[] {
  const checked = checkRecipe(recipe);
  // Text has been decoded already, whatever its declaration says.
  const input = typeof xml === "string" ? { ...checked.input, encoding: "utf-8" } : checked.input;
  const job = jobForObjects({ ...checked, input });
  const counts = new RunCounts(job, options.limit, warnerOf(options));
  const rejects = openRejects(checked, [], counts);
  const extractor = new Extractor(job, { name: "<input>" });

  function* eventsByChunk(): Generator<ChunkEvents> {
    try {
      for (const chunk of utf8Of(xml, new Transcoder(input))) yield* readChunk(extractor, chunk, job, counts);
      yield* finishRules(extractor.end(), job, counts.wanted);
      counts.totals.sources++;
    } catch (error) {
      yield* finishRules(extractor.interrupt(error), job, counts.wanted);
    }
  }

  const objectsIn = objectReader(checked, counts, warnerOf(options));
  const found: XmlRecord[][] = [];
  try {
    for (const chunkEvents of eventsByChunk()) {
      for (const objects of objectsIn(chunkEvents)) {
        if (objects instanceof Promise) {
          throw new UsageError("parse can't wait for an async rule", { hint: "use records" });
        }
        found.push(objects);
      }
      if (counts.isFull) break;
    }
    rejects?.finish();
    rejects?.commit();
  } catch (error) {
    rejects?.abort();
    throw error;
  } finally {
    extractor.release();
  }
  counts.close();
  return found.flat() as RecordOf<R>[];
}

function* utf8Of(xml: string | Uint8Array, transcoder: Transcoder): Generator<Uint8Array> {
  if (typeof xml === "string") return yield* utf8OfText(xml);
  yield* transcoder.push(xml);
  yield* transcoder.end();
}

/** `TextEncoder` would put U+FFFD in the place of half a surrogate pair. */
function* utf8OfText(text: string): Generator<Uint8Array> {
  const broken = text.isWellFormed() ? -1 : text.search(/\p{Surrogate}/u);
  yield new TextEncoder().encode(broken < 0 ? text : text.slice(0, broken));
  if (broken >= 0) {
    throw new InputError("expected a character, found half of a surrogate pair", { code: "invalid-encoding" });
  }
}

/**
 * Reads inputs of any size, and gives their records one by one. The recipe's sinks are not used. Leaving the loop
 * early closes the input. An error comes after all the records before it.
 *
 * ```ts
 * for await (const post of records(recipes.stackexchange, "Posts.xml")) console.log(post.Id);
 * ```
 */
export async function* records<const R extends Recipe>(
  recipe: R,
  input: Input | Input[],
  options: ReadOptions = {},
): AsyncGenerator<RecordOf<R>, void, undefined> {
  const { signal } = options;
  const checked = checkRecipe(recipe);
  const warn = warnerOf(options);
  const job = jobForObjects(checked);
  const counts = new RunCounts(job, options.limit, warn);
  const { openSources } = await import("../source/mod.ts");
  const sources = await openSources([input].flat(), { ...checked.input, jobs: 1, signal, warn });
  const rejects = openRejects(checked, sources.files, counts);
  const objectsIn = objectReader(checked, counts, warn);
  let hasFailed = false;
  try {
    for await (const chunkEvents of readInTurn(sources, job, counts)) {
      for (const objects of objectsIn(chunkEvents)) {
        for (const record of await unlessAborted<XmlRecord[] | void>(objects, signal) ?? []) {
          signal?.throwIfAborted();
          yield record as RecordOf<R>;
        }
      }
      if (counts.isFull) return;
    }
  } catch (error) {
    hasFailed = true;
    rejects?.abort();
    throw error;
  } finally {
    if (!hasFailed) {
      rejects?.finish();
      rejects?.commit();
      counts.close();
    }
  }
}

/**
 * Bytes in, records out, for `pipeThrough`. The bytes may be compressed and in any encoding. A slow reader slows the
 * writer, and cancelling one end cancels the other.
 *
 * ```ts
 * const items = response.body.pipeThrough(new RecipeStream({ select: "item" }));
 * ```
 */
export class RecipeStream<const R extends Recipe = Recipe> {
  /** Takes the bytes. */
  readonly writable: WritableStream<Uint8Array>;
  /** Gives the records. An error comes after all the records before it. */
  readonly readable: ReadableStream<RecordOf<R>>;

  /** Throws at once if the recipe is wrong. */
  constructor(recipe: R, options: ReadOptions = {}) {
    checkRecipe(recipe);
    const bytes = new TransformStream<Uint8Array, Uint8Array>();
    const cancelled = new AbortController();
    const signal = options.signal ? AbortSignal.any([options.signal, cancelled.signal]) : cancelled.signal;
    const iterator = records(recipe, bytes.readable, { ...options, signal });
    this.writable = bytes.writable;
    this.readable = new ReadableStream({
      async pull(controller) {
        const next = await iterator.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      async cancel(reason) {
        cancelled.abort(reason);
        await iterator.return();
        if (!bytes.readable.locked) await bytes.readable.cancel(reason);
      },
    }, { highWaterMark: 0 });
  }
}

/**
 * Takes inputs to the recipe's sinks, or without any to standard output as JSON lines. If it fails, files and tables
 * are left as they were.
 *
 * ```ts
 * const report = await run({ ...recipes.stackexchange, sinks: ["posts.sqlite"] }, "Posts.xml");
 * ```
 */
export async function run(recipe: Recipe, input: Input | Input[], options: RunOptions = {}): Promise<Report> {
  checkFileSystem("run", "use records, RecipeStream or parse");
  const checked = checkRecipe(recipe);
  const inputs = [input].flat();
  const { execute } = await import("./run.ts");
  return await execute(checked, inputs, options);
}
