/** Opens a run's checkpoint. */
import { type Job, jobForSinks } from "../plan/job.ts";
import { Checkpoint, RecipeChanged } from "../resume/checkpoint.ts";
import type { Entry } from "../source/listing.ts";
import { type RunOptions, type ShardStore, warnerOf } from "./options.ts";

/**
 * Also gives the job to go on with. That differs from `job` if an earlier release began the run with its version of a
 * built-in recipe.
 */
export async function openCheckpoint(
  job: Job,
  entries: Entry[],
  options: RunOptions,
  store: ShardStore | undefined,
): Promise<{ job: Job; checkpoint: Checkpoint }> {
  const warn = warnerOf(options);
  const open = async (job: Job) => (
    { job, checkpoint: await Checkpoint.open(job, entries, { ...options, warn }, store?.stem) }
  );
  try {
    return await open(job);
  } catch (error) {
    if (!(error instanceof RecipeChanged)) throw error;
    const { EARLIER_RECIPE, earlierRecipeOf } = await import("../resume/earlier_recipes.ts");
    const earlier = await earlierRecipeOf(job, error.begunWith);
    if (!earlier) throw error;
    warn(EARLIER_RECIPE);
    return await open(jobForSinks(earlier, store !== undefined));
  }
}
