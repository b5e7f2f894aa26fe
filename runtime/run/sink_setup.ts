/** What a run tells its sinks, and the names that a shard gives them. */
import { UsageError } from "../base/errors.ts";
import { refusal } from "../extract/events.ts";
import type { Shard } from "../parallel/shards.ts";
import type { RunCounts } from "../read/counts.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { displayName, formatOf, FORMATS } from "../sink/core/formats.ts";
import type { SinkContext, SinkSpec } from "../sink/core/sink.ts";

export function sinkContext(
  { tables }: CheckedRecipe,
  counts: RunCounts,
  rest: Omit<SinkContext, "tables" | "columns" | "refuse">,
): SinkContext {
  return {
    tables: tables.flatMap(({ name, columns, key, references }) =>
      name === undefined ? [] : [{ name, columns, key, references }]
    ),
    columns: tables[0].name === undefined ? tables[0].columns : undefined,
    roots: () => tables[0].name === undefined ? counts.totals.roots ?? [] : [],
    refuse: (origin, why) => counts.noteSinkRefusal(refusal(origin, why)),
    ...rest,
  };
}

/** Whether each shard has a destination of its own. */
export function isPerShard({ to, table }: SinkSpec): boolean {
  return [to, table].some((name) => typeof name === "string" && name.includes("{shard}"));
}

export function refuseReplacing({ sinks }: CheckedRecipe): void {
  const isShared = (sink: SinkSpec) => FORMATS[formatOf(sink)!]?.kind === "server" && !isPerShard(sink);
  const sink = sinks.find((sink) => sink.ifExists === "replace" && isShared(sink));
  if (!sink) return;
  throw new UsageError(`this shard would replace what the others wrote to ${displayName(sink.to as string)}`, {
    hint: "use --with ifExists=append, a name with {shard}, or xmladle slurm, which replaces only once",
  });
}

/** Fills in `{shard}`, as wide as the greatest index, so that the order of names is that of the records. */
export function withShard(name: string, shard: Shard | undefined): string {
  return shard ? name.replaceAll("{shard}", String(shard.index).padStart(String(shard.count).length, "0")) : name;
}

export function withShardNames(recipe: CheckedRecipe, shard: Shard): CheckedRecipe {
  const fill = <T>(name: T): T => typeof name === "string" ? withShard(name, shard) as T : name;
  return {
    ...recipe,
    sinks: recipe.sinks.map((sink) => ({ ...sink, to: fill(sink.to), table: fill(sink.table) })),
    errors: { ...recipe.errors, rejects: fill(recipe.errors.rejects) },
  };
}
