/** Takes inputs to sinks. */
import { batchesIn } from "../extract/events.ts";
import { unlessAborted } from "../base/abort.ts";
import { UsageError } from "../base/errors.ts";
import type { Schedule } from "../parallel/schedule.ts";
import type { Part, Shard } from "../parallel/shards.ts";
import { type Job, jobForSinks } from "../plan/job.ts";
import { type Report, RunCounts } from "../read/counts.ts";
import { type ChunkEvents, type Reading, readInTurn } from "../read/reading.ts";
import { openRejects } from "../read/rejects.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import type { Checkpoint } from "../resume/checkpoint.ts";
import type { Batch, Sink, SinkContext } from "../sink/core/sink.ts";
import type { StagedFile } from "../sink/file/staged_file.ts";
import { openSinks } from "../sink/mod.ts";
import { nextTurn } from "../source/io/turn.ts";
import { type Entry, listInputs } from "../source/listing.ts";
import { readEntries } from "../source/mod.ts";
import type { Input } from "../source/source.ts";
import { fileOutputs, warnOfOtherShards } from "./other_outputs.ts";
import { refuseReplacing, sinkContext, withShardNames } from "./sink_setup.ts";

export type { Report, Shard };

/** Settings of every way of reading. */
export interface ReadOptions {
  /** Closes the input, and makes the call throw the signal's reason. */
  signal?: AbortSignal;
  /** Stops reading after this many records. */
  limit?: number;
  /** Gets each warning and repair. The default is `console.warn`. */
  onWarning?(message: string): void;
}

/** How far a run has got. */
export interface Progress extends Omit<Report, "seconds"> {
  /** The input being read. */
  source: string;
  /** The bytes read as they are stored, so compressed where they are. */
  done: number;
  /** How many there are in all, if that is known. */
  total?: number;
}

/** Settings of `run`. */
export interface RunOptions extends ReadOptions {
  /** The most threads that read. The default is the number of cores, for input that is large enough to repay them. */
  jobs?: number;
  /** Does only this shard of the inputs. `{shard}` in an output's name becomes its index. */
  shard?: Shard;
  /** Keeps a checkpoint beside the output, and goes on from it if an earlier attempt left one. */
  resume?: boolean;
  /** Called after each chunk of input. */
  onProgress?(progress: Progress): void;
}

/** Keeps a resumable shard's work in a place of its own, from which the shards are joined later. */
export interface Host {
  /** The checkpoint's path, without its ending. */
  stem: string;
  /** Stands in for the recipe's sinks. */
  openSinks(context: SinkContext): Promise<Sink>;
  /** Called while the checkpoint is still there, so that a crash leaves that or what this saves. */
  onCommit(totals: RunCounts["totals"], parts: Part[]): void;
}

/** Reading and writing a file never wait, so timers and signal handlers get their turn this often, in milliseconds. */
const LONGEST_TURN = 25;
/** Input up to this size and this many files is over before anything but a plain loop could pay off, unless rules are slow. */
const SMALL_INPUT = 256 * 1024;
const FEW_FILES = 1000;

export function warnerOf(options: ReadOptions): (message: string) => void {
  return options.onWarning ?? ((message) => console.warn(message));
}

/** Runs a recipe. If it fails or is aborted, the sinks are left as they were. */
export async function execute(
  recipe: CheckedRecipe,
  inputs: Input[],
  options: RunOptions = {},
  host?: Host,
): Promise<Report> {
  const started = performance.now();
  const { shard } = options;
  const warn = warnerOf(options);
  checkCounts(options);
  if (shard && shard.index > 1 && !host) refuseReplacing(recipe);
  const job = jobForSinks(shard ? withShardNames(recipe, shard) : recipe, host !== undefined);
  // Listing a folder opens its files, and closing a lock file would release the lock. So the inputs come first.
  const entries = await listInputs(inputs, { warn });
  const unlock = options.resume
    ? await (await import("../resume/output_locks.ts")).lockResumable(job.recipe, shard, host?.stem, warn)
    : undefined;
  try {
    if (shard?.index === 1) await warnOfOtherShards(recipe, shard, warn);
    const hasOwnName = (to: string) => !recipe.sinks.some((sink) => sink.to === to);
    const counts = await convert(job, entries, options, host, shard && { ...shard, hasOwnName });
    return { ...counts, seconds: (performance.now() - started) / 1000 };
  } finally {
    unlock?.();
  }
}

async function convert(
  job: Job,
  entries: Entry[],
  options: RunOptions,
  host: Host | undefined,
  shard: SinkContext["shard"],
): Promise<Omit<Report, "seconds">> {
  const [{ recipe }, { signal }] = [job, options];
  const warn = warnerOf(options);
  const counts = new RunCounts(job, options.limit, warn);
  const files = entries.flatMap((entry) => entry.path ?? []);
  const checkpoint = options.resume
    ? await (await import("../resume/checkpoint.ts")).Checkpoint.open(job, entries, { ...options, warn }, host?.stem)
    : undefined;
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
    rejects = openRejects(recipe, files, counts, checkpoint && { state: saved?.rejects });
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
    sink = await (host?.openSinks(context) ?? openSinks(recipe.sinks, context));
    if (checkpoint && !saved) await save().then(() => checkpoint.flush());
    let turnEnd = performance.now() + LONGEST_TURN;
    for await (const chunkEvents of counts.isFull ? [] : reading) {
      await deliver(chunkEvents, counts, sink, signal);
      const { records, skipped, repairs, bytes } = counts.totals;
      const { source, total } = reading;
      options.onProgress?.({ records, skipped, repairs, bytes, source, done: reading.done(), total });
      if (counts.isFull) break;
      if (checkpoint?.isDue(bytes) && !counts.isRepeating) await save();
      if (performance.now() > turnEnd) {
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
  host?.onCommit(counts.totals, (reading as Schedule).parts);
  checkpoint?.remove();
  if (checkpoint) await sink.forget?.();
  if (!host) counts.close();
  const { records, skipped, repairs, bytes } = counts.totals;
  return { records, skipped, repairs, bytes };
}

function checkCounts({ jobs = 1, shard: { index, count } = { index: 1, count: 1 } }: RunOptions): void {
  if (!Number.isInteger(jobs) || jobs < 1) throw new UsageError(`jobs must be a whole number from 1, found ${jobs}`);
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count) {
    throw new UsageError(`there is no shard ${index}/${count}`, {
      hint: "shards are counted from 1, as in 1/4 to 4/4",
    });
  }
}

async function beginReading(
  entries: Entry[],
  job: Job,
  counts: RunCounts,
  options: RunOptions,
  checkpoint: Checkpoint | undefined,
): Promise<Reading> {
  const { signal, shard, jobs = globalThis.navigator?.hardwareConcurrency } = options;
  const settings = { ...job.recipe.input, signal, warn: warnerOf(options) };
  const size = entries.reduce((sum, entry) => sum + (entry.size ?? Infinity), 0);
  if (!shard && !checkpoint && size <= SMALL_INPUT && entries.length <= FEW_FILES) {
    return readInTurn(readEntries(entries, { ...settings, jobs: 1 }), job, counts);
  }
  if (shard && !job.recipe.parallel) {
    settings.warn(
      "each shard runs its own copy of the recipe's functions; parallel: true says that they keep no state",
    );
  }
  const { Schedule } = await import("../parallel/schedule.ts");
  return await Schedule.of(entries, job, counts, {
    ...settings,
    jobs: jobs ?? (await import("node:os")).availableParallelism(),
  }, {
    shard,
    areJobsAsked: options.jobs !== undefined,
    resume: checkpoint && { from: checkpoint.saved?.foothold },
  });
}

/** Writes the records before each warning or error first, so that all come in reading order. */
async function deliver(
  chunkEvents: ChunkEvents,
  counts: RunCounts,
  sink: Sink,
  signal: AbortSignal | undefined,
): Promise<void> {
  const batches: Batch[] = [];
  async function write(): Promise<void> {
    const started = performance.now();
    await counts.inReadingOrder(() => sink.write(batches.splice(0)));
    counts.sinkTime += performance.now() - started;
  }
  for (const event of chunkEvents) {
    if (batches.length > 0 && (event instanceof Promise || batchesIn(event).length === 0)) await write();
    if (event instanceof Promise) await unlessAborted(event, signal);
    else counts.accept(event, batches);
    if (counts.isFull) break;
  }
  if (batches.length > 0) await write();
}
