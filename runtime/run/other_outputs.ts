/** Tells which files are a run's own outputs, and warns of those that a run with other shards has left. */
import type { Shard } from "../parallel/shards.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { formatOf, FORMATS } from "../sink/core/formats.ts";
import { withShard } from "./sink_setup.ts";

/** The names of the files that a recipe writes, as given. */
export function fileOutputs({ sinks, errors }: CheckedRecipe): string[] {
  const files = sinks.filter((sink) => typeof sink.to === "string" && FORMATS[formatOf(sink)!].kind !== "server");
  return [...files.map(({ to }) => to as string), errors.rejects ?? []].flat();
}

/** Warns of files from a run that had another number of shards. `recipe` still has `{shard}` in its names. */
export async function warnOfOtherShards(
  recipe: CheckedRecipe,
  { count }: Shard,
  warn: (message: string) => void,
): Promise<void> {
  const { filesLike, staleWarning } = await import("../sink/file/stale_files.ts");
  const indexes = Array.from({ length: count }, (_, at) => withShard("{shard}", { index: at + 1, count })).join("|");
  for (const pattern of fileOutputs(recipe).filter((name) => name.includes("{shard}"))) {
    // In this order, a file that another shard commits meanwhile is not taken for a stale one.
    const [all, ours] = [filesLike(pattern), new Set(filesLike(pattern, indexes))];
    const stale = all.filter((name) => !ours.has(name));
    if (stale.length > 0) warn(staleWarning(stale, pattern));
  }
}
