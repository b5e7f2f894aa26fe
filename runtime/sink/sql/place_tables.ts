/** A run's last step in a database: puts its tables in place, parents first, and then links them by foreign keys. */
import { quote } from "../../base/errors.ts";
import type { SinkContext } from "../core/sink.ts";
import type { ForeignKey } from "./database.ts";
import { addForeignKeys, liftForeignKeys } from "./foreign_keys.ts";
import type { SqlTable, TableSettings } from "./table.ts";

/** What the shards of a job have put in one table so far. A run by itself is a job of one shard. */
interface Progress {
  /** The records' keys for which they have made columns. */
  keys: string[];
  rows: number;
  /** The rows that gave way to a later one of their own shard. */
  replaced: number;
  /** Whether the table holds only this job's rows. */
  isNew: boolean;
}

/** By each job's `shardGroup.placed`, and then by table. */
const progressByJob = new WeakMap<Set<string>, Map<string, Progress>>();

export async function placeTables(
  tables: Map<string, SqlTable>,
  { database, context, ifExists, published }: TableSettings,
  { placed, isLast }: NonNullable<SinkContext["shardGroup"]>,
): Promise<void> {
  const progress = progressByJob.get(placed) ?? new Map<string, Progress>();
  progressByJob.set(placed, progress);
  const modes = new Map([...tables.keys()].map((name) => [name, placed.has(name) ? "append" : ifExists] as const));
  const lifted = published ? [] : await liftForeignKeys(database, modes, ifExists === "replace");
  const declared: ForeignKey[] = [];

  for (const name of parentsFirst(tables)) {
    const table = tables.get(name)!;
    if (table.isEmpty && !isLast) continue;
    const earlier = progress.get(name);
    const foreignKeys = foreignKeysOf(name, tables);
    declared.push(...foreignKeys);
    const placement = published ? undefined : await table.publish(modes.get(name)!, foreignKeys, earlier?.keys);
    placed.add(name);
    const now = {
      keys: [...new Set([...earlier?.keys ?? [], ...table.newKeys])],
      rows: (earlier?.rows ?? 0) + table.rows,
      replaced: (earlier?.replaced ?? 0) + (placement?.replaced ?? 0),
      isNew: earlier?.isNew ?? placement?.isNew ?? ifExists !== "append",
    };
    progress.set(name, now);
    if (!isLast || published || table.key.length === 0) continue;
    // A row may also have given way to one of a later shard.
    const replaced = earlier && now.isNew ? now.rows - await database.countRows(name) : now.replaced;
    if (replaced > 0) context.warn(replacedWarning(name, table.key, replaced));
  }
  // Until the last shard is in, a row's parent may be yet to come.
  if (!published) await addForeignKeys(database, lifted, isLast ? { declared, warn: context.warn } : undefined);
}

/** A foreign key that the user made holds during the merge, so a parent's rows must go in before its children's. */
function parentsFirst(tables: Map<string, SqlTable>): string[] {
  const seen = new Set<string>();
  const visit = (name: string): string[] => {
    if (seen.has(name)) return [];
    seen.add(name);
    return [...tables.get(name)!.references.flatMap(([, parent]) => visit(parent)), name];
  };
  return [...tables.keys()].flatMap(visit);
}

function foreignKeysOf(name: string, tables: Map<string, SqlTable>): ForeignKey[] {
  const table = tables.get(name)!;
  return table.references.map(([column, parent]) => {
    const referred = tables.get(parent)!;
    return {
      table: name,
      column: table.columnName(column),
      parent,
      parentColumn: referred.columnName(referred.key[0]),
    };
  });
}

function replacedWarning(table: string, key: string[], count: number): string {
  const rows = count === 1 ? "1 row was" : `${count} rows were`;
  return `the table ${quote(table)}: ${rows} replaced by a later row with the same key (${key.join(", ")})`;
}
