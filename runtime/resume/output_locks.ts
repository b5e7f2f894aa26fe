/**
 * Locks a resumable run's checkpoint and staged files. Their names are the same in every run, so a second run would
 * overwrite them.
 */
import { accessSync, constants } from "node:fs";
import { dirname } from "node:path";
import { UsageError } from "../base/errors.ts";
import type { Shard } from "../parallel/shards.ts";
import { writing } from "../platform/descriptor.ts";
import { tryLock } from "../platform/lock.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { formatOf, FORMATS } from "../sink/core/formats.ts";
import { beside, locate, makeFolders, ofShard } from "../sink/file/destination.ts";
import { placeOfPattern } from "../sink/file/file_names.ts";
import { stemFor } from "./identity.ts";

/**
 * Takes the locks, and gives a function that releases them. Throws a `UsageError` if a living run holds one.
 * `storeStem` is the stem of a `ShardStore`, and with it only the checkpoint is locked.
 */
export async function lockResumable(
  recipe: CheckedRecipe,
  shard: Shard | undefined,
  storeStem: string | undefined,
  warn: (message: string) => void,
): Promise<() => void> {
  const places = storeStem === undefined ? [...stagedOutputs(recipe, shard)] : [];
  const stem = storeStem ?? stemFor(recipe.sinks);
  if (stem !== undefined && !locate(stem).inPlace) {
    places.push([`${ofShard(stem, shard)}.checkpoint`, ofShard(stem, shard)]);
  }
  return await lockAll(places, warn);
}

/** For each output, by the name that messages give it, the path that its work files are named after. */
function stagedOutputs({ sinks, errors }: CheckedRecipe, shard: Shard | undefined): Map<string, string> {
  const places = new Map<string, string>();
  for (const sink of sinks) {
    const { to } = sink;
    if (typeof to !== "string" || to === "-") continue;
    const { kind } = FORMATS[formatOf(sink)!];
    // Shards may add to one database, which has locks of its own.
    if (kind === "server" || (kind === "database" && shard)) continue;
    places.set(to, kind !== "database" && /[{}]/.test(to) ? ofShard(placeOfPattern(to), shard) : to);
  }
  if (errors.rejects !== undefined) places.set(errors.rejects, errors.rejects);
  return places;
}

async function lockAll(places: Iterable<[string, string]>, warn: (message: string) => void): Promise<() => void> {
  const undoings: (() => void)[] = [];
  const release = () => undoings.splice(0).reverse().forEach((undo) => undo());
  const seen = new Set<string>();
  try {
    for (const [name, place] of places) {
      const { path, inPlace } = locate(place);
      if (inPlace || seen.has(path)) continue;
      seen.add(path);
      undoings.push(makeFolders({ name, path }));
      writing(name, () => accessSync(dirname(path), constants.W_OK));
      const attempt = await tryLock(beside(path, "lock", true));
      if (attempt.kind === "taken") undoings.push(() => writing(name, attempt.release));
      else if (attempt.kind === "unsupported") {
        warn(`can't lock ${name}, so nothing keeps a second run from it: ${attempt.reason}`);
      } else {
        throw new UsageError(`another run with --resume is writing ${name}`, {
          code: "output-in-use",
          hint: "wait for it, or end it and give this command again; shards need {shard} in an output's name",
        });
      }
    }
  } catch (error) {
    release();
    throw error;
  }
  return release;
}
