/** Works out what a run needs of its records. */
import { readFileSync } from "node:fs";
import type { Job } from "../compile/extractor.ts";
import { refusal } from "../compile/pieces.ts";
import { quote, reasonOf, UsageError } from "../errors.ts";
import type { Shard } from "../parallel/shards.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { displayName, formatOf, FORMATS } from "../sink/formats.ts";
import type { SinkContext, SinkSpec } from "../sink/sink.ts";
import { decodeText } from "../source/encoding.ts";
import type { Ledger } from "./ledger.ts";

/** For a caller that takes the records as objects. */
export function jobForObjects(recipe: CheckedRecipe): Job {
  return { recipe, dtd: readDtd(recipe.input.dtd), needsOrigins: true, needsJson: false };
}

export function jobForSinks(recipe: CheckedRecipe): Job {
  const sinks = recipe.sinks.length > 0 ? recipe.sinks : [{ to: "-" }];
  const json = sinks.filter((sink) => /^json/.test(formatOf(sink) ?? ""));
  // JSON refuses no record, unless it has to name a file after one or find room for `_table`.
  const takesAll = json.length === sinks.length && json.every(({ to }) => !String(to).includes("{")) &&
    recipe.tables[0].name === undefined;
  return { ...jobForObjects(recipe), needsOrigins: !takesAll, needsJson: json.length > 0 };
}

export function sinkContext(
  { tables }: CheckedRecipe,
  ledger: Ledger,
  rest: Omit<SinkContext, "tables" | "columns" | "refuse">,
): SinkContext {
  return {
    tables: tables.flatMap(({ name, columns }) => name === undefined ? [] : [{ name, columns }]),
    columns: tables[0].name === undefined ? tables[0].columns : undefined,
    roots: () => tables[0].name === undefined ? ledger.entries.roots ?? [] : [],
    refuse: (origin, why) => ledger.takeBack(refusal(origin, why)),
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
    hint: "use ifExists: append, a name with {shard}, or xmladle slurm, which replaces only once",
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

function readDtd(name: string | undefined): Job["dtd"] {
  if (name === undefined) return undefined;
  try {
    return { name, text: decodeText(readFileSync(name), name) };
  } catch (cause) {
    throw new UsageError(`can't read the DTD ${quote(name)}: ${reasonOf(cause)}`, { cause });
  }
}
