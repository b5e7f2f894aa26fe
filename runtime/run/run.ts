/** Runs a recipe: opens its inputs, checkpoint and sinks, passes the records on, and commits or aborts. */
import type { Schedule } from "../parallel/schedule.ts";
import type { Shard } from "../parallel/shards.ts";
import { type Job, jobForSinks } from "../plan/job.ts";
import { type Report, RunCounts } from "../read/counts.ts";
import { deliver } from "../read/deliver.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import type { Sink, SinkContext } from "../sink/core/sink.ts";
import type { StagedFile } from "../sink/file/staged_file.ts";
import { openSinks } from "../sink/mod.ts";
import { nextTurn } from "../source/io/turn.ts";
import { type Entry, listInputs } from "../source/listing.ts";
import type { Input } from "../source/source.ts";
import { beginReading } from "./begin_reading.ts";
import { checkCounts, type Progress, type ReadOptions, type RunOptions, type ShardStore, warnerOf } from "./options.ts";
import { fileOutputs, warnOfOtherShards } from "./other_outputs.ts";
import { refuseReplacing, sinkContext, withShardNames } from "./sink_setup.ts";

export type { Progress, ReadOptions, Report, RunOptions, Shard };

/** Reading and writing a file never wait, so timers and signal handlers get their turn this often, in milliseconds. */
const LONGEST_TURN = 25;

/** Runs a recipe. If it fails or is aborted, the sinks are left as they were. */
export async function execute(
  recipe: CheckedRecipe,
  inputs: Input[],
  options: RunOptions = {},
  store?: ShardStore,
): Promise<Report> {
  const started = performance.now();
  const { shard } = options;
  const warn = warnerOf(options);
  checkCounts(options);
  if (shard && shard.index > 1 && !store) refuseReplacing(recipe);
  const job = jobForSinks(shard ? withShardNames(recipe, shard) : recipe, store !== undefined);
  // Listing a folder opens its files, and closing a lock file would release the lock. So the inputs come first.
  const entries = await listInputs(inputs, { warn });
  const unlock = options.resume
    ? await (await import("../resume/output_locks.ts")).lockResumable(job.recipe, shard, store?.stem, warn)
    : undefined;
  try {
    if (shard?.index === 1) await warnOfOtherShards(recipe, shard, warn);
    const hasOwnName = (to: string) => !recipe.sinks.some((sink) => sink.to === to);
    const counts = await convert(job, entries, options, store, shard && { ...shard, hasOwnName });
    return { ...counts, seconds: (performance.now() - started) / 1000 };
  } finally {
    unlock?.();
  }
}

async function convert(
  asked: Job,
  entries: Entry[],
  options: RunOptions,
  store: ShardStore | undefined,
  shard: SinkContext["shard"],
): Promise<Omit<Report, "seconds">> {
  const { job, checkpoint } = options.resume
    ? await (await import("./resuming.ts")).openCheckpoint(asked, entries, options, store)
    : { job: asked, checkpoint: undefined };
  const [{ recipe }, { signal }] = [job, options];
  const warn = warnerOf(options);
  const counts = new RunCounts(job, options.limit, warn);
  const files = entries.flatMap((entry) => entry.path ?? []);
  const saved = checkpoint?.saved;
  if (saved) {
    warn(`resuming from ${checkpoint.path}, after ${saved.ledger.records} records`);
    counts.resume(saved.ledger, { ...saved.foothold, ...saved.foothold.cut });
  }
  const reading = await beginReading(entries, job, counts, options, checkpoint);
  let sink: Sink | undefined;
  let rejects: StagedFile | undefined;

  async function save(): Promise<void> {
    await checkpoint!.flush();
    const unsynced: string[] = [];
    // A sink may still refuse records as it makes them durable, so the counts and the rejects come after it.
    const sinks = await sink!.checkpoint(unsynced);
    const { resumePoint } = reading as Schedule;
    checkpoint!.save(
      { foothold: resumePoint, sinks, rejects: rejects?.checkpoint(unsynced), ledger: counts.totals },
      unsynced,
    );
  }

  try {
    if (recipe.errors.rejects !== undefined) {
      const { openRejects } = await import("../read/rejects.ts");
      rejects = openRejects(recipe, files, counts, checkpoint && { state: saved?.rejects });
    }
    const resume = checkpoint && { state: saved?.sinks };
    const context = sinkContext(recipe, counts, {
      jobs: options.jobs ?? globalThis.navigator?.hardwareConcurrency,
      inputs: files,
      outputs: fileOutputs(recipe),
      shard,
      skipped: () => counts.totals.skipped,
      signal,
      resume,
      warn,
    });
    sink = await (store?.openSinks(context) ?? openSinks(recipe.sinks, context));
    if (checkpoint && !saved) await save().then(() => checkpoint.flush());
    let turnEnd: number | undefined;
    for await (const chunkEvents of counts.isFull ? [] : reading) {
      await deliver(chunkEvents, counts, sink, signal);
      const { records, skipped, repairs, bytes } = counts.totals;
      const { source, total } = reading;
      options.onProgress?.({ records, skipped, repairs, bytes, source, done: reading.done(), total });
      if (counts.isFull) break;
      if (checkpoint?.isDue(bytes) && !counts.isRepeating) await save();
      if (performance.now() > (turnEnd ??= performance.now() + LONGEST_TURN)) {
        await nextTurn();
        turnEnd = performance.now() + LONGEST_TURN;
      }
      signal?.throwIfAborted();
    }
    await checkpoint?.flush();
    await sink.finish();
    rejects?.finish();
    // Ctrl-C also ends a pipe's writer, and repair may have mended that early end before the signal has been handled.
    if (signal && counts.totals.repairs > 0) await new Promise((resolve) => setTimeout(resolve, 2 * LONGEST_TURN));
    signal?.throwIfAborted();
    await sink.commit();
    rejects?.commit();
  } catch (error) {
    await checkpoint?.close();
    await sink?.abort();
    rejects?.abort();
    throw error;
  }
  store?.onCommit(counts.totals, (reading as Schedule).parts);
  checkpoint?.remove();
  if (checkpoint) await sink.forget?.();
  if (!store) counts.close();
  const { records, skipped, repairs, bytes } = counts.totals;
  return { records, skipped, repairs, bytes };
}
