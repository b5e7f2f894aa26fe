/** Chooses how a run's inputs are read. A small run is spared the loading of all that threads and shards need. */
import type { Job } from "../plan/job.ts";
import type { RunCounts } from "../read/counts.ts";
import { type Reading, readInTurn } from "../read/reading.ts";
import type { Checkpoint } from "../resume/checkpoint.ts";
import type { Entry } from "../source/listing.ts";
import { readEntries } from "../source/mod.ts";
import { type RunOptions, warnerOf } from "./options.ts";

/** Input up to this size, in up to this many files, is read before a worker could have started. */
const SMALL_INPUT = 256 * 1024;
const FEW_FILES = 1000;

export async function beginReading(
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
