/**
 * What the SQL sinks share. Each table is loaded into a staging table, whose columns are added as they turn up, and
 * takes its place, or is merged into the table that is there, in the run's last transaction. One batch is kept.
 * Under `resume` each checkpoint commits the staging tables, and rows past a saved checkpoint are deleted again.
 */
import { quote, SinkError, UsageError, ValueError } from "../../base/errors.ts";
import type { Columns } from "../../columns/types.ts";
import { howGenerated } from "../core/generated_keys.ts";
import { withOption } from "../core/hints.ts";
import { sharedColumns, sharing } from "../core/shared_tables.ts";
import type { Batch, Sink, SinkContext, SinkSpec } from "../core/sink.ts";
import { type Database, PREFIX } from "./database.ts";
import { placeTables } from "./place_tables.ts";
import { type SavedTable, SqlTable, type TableSettings } from "./table.ts";

interface SavedSqlSink {
  run: string;
  tables: SavedTable[];
}

/** Takes over `database`, which is closed whatever happens. */
export async function openSqlSink(database: Database, spec: SinkSpec, context: SinkContext): Promise<Sink> {
  const saved = context.resume?.state as SavedSqlSink | undefined;
  const run = saved?.run ?? crypto.randomUUID().slice(-12);
  /** An empty table that is committed with the rest, and so tells a later attempt that there is nothing left to do. */
  const doneMarker = `${PREFIX}${run}_done`;
  const pattern = spec.table as string | undefined ?? "{table}";
  const isShared = !pattern.includes("{table}");
  const share = isShared
    ? sharing(context, `the table ${quote(pattern)}`, "the option table")
    : (batch: Batch) => batch;
  const nameFor = (table: string) => pattern.split("{table}").join(table);
  const tables = new Map<string, SqlTable>();
  const settings: TableSettings = {
    database,
    context,
    key: [spec.key as string | string[] ?? []].flat(),
    ifExists: spec.ifExists as TableSettings["ifExists"] ?? "fail",
    published: false,
  };
  const stagingName = () => `${PREFIX}${run}_${tables.size}`;

  // Rows of several tables in one place have no key in common, and nothing to refer to.
  const keyed = isShared && context.tables.length > 1 ? [] : context.tables;

  /** A table's own key wins over the sink's. */
  function settingsFor(name: string): TableSettings {
    const { key, references = [], columns } = keyed.find((table) => nameFor(table.name) === name) ?? {};
    return {
      ...settings,
      key: key ?? settings.key,
      generated: howGenerated(key ?? settings.key, columns ?? sharedColumns(context) ?? context.columns),
      isPrimary: key !== undefined,
      references: references.map(([column, parent]) => [column, nameFor(parent)]),
    };
  }

  async function openTable(name: string, columns: Columns | undefined): Promise<SqlTable> {
    const alike = [...tables.keys()].find((other) => database.fold(other) === database.fold(name));
    if (alike) {
      throw new ValueError(
        `the tables ${quote(alike)} and ${quote(name)} differ only in case, which ${database.product} ignores`,
        {
          hint: `name them under tables in a recipe, or send them to one with ${withOption("table", "NAME")}`,
        },
      );
    }
    const table = await SqlTable.open(name, stagingName(), columns, settingsFor(name));
    tables.set(name, table);
    return table;
  }

  /** A table whose root element had no records this time must not keep an earlier run's. */
  async function openEmptied(placed: Set<string>): Promise<void> {
    for (const name of (context.roots?.() ?? []).map(nameFor)) {
      const isFilled = [...tables.keys(), ...placed].some((other) => database.fold(other) === database.fold(name));
      if (!isFilled && await database.columnsOf(name)) await openTable(name, context.columns);
    }
  }

  /** An attempt that was killed may have got further than its last checkpoint. */
  async function dropUnsaved(): Promise<void> {
    const kept = new Set([...tables.values()].flatMap((table) => table.stagingTables));
    for (const table of await database.tablesStarting(`${PREFIX}${run}_`)) {
      if (!kept.has(table)) await database.run(`DROP TABLE ${database.qualify(table)}`);
    }
  }

  try {
    await database.begin();
    settings.published = saved !== undefined && await database.columnsOf(doneMarker) !== undefined;
    for (const table of saved?.tables ?? []) {
      tables.set(table.name, await SqlTable.reopen(table, stagingName(), settingsFor(table.name)));
    }
    if (saved && !settings.published) await dropUnsaved();
    if (!saved && keyed.length === 0 && context.tables.some(({ key }) => key)) {
      context.warn(
        `all tables go to the table ${quote(pattern)}, so their keys and references are left out; ` +
          "{table} in the option table keeps them",
      );
    }
    const announced = isShared
      ? [{ name: pattern, columns: sharedColumns(context) ?? context.columns }]
      : context.tables;
    if (!saved) { for (const { name, columns } of announced) await openTable(nameFor(name), columns); }
  } catch (error) {
    await database.abort();
    throw error instanceof ValueError ? new UsageError(error.reason, { hint: error.hint, cause: error }) : error;
  }

  return {
    async write(batches) {
      for (const whole of batches) {
        const batch = share(whole);
        if (!batch) continue;
        const name = nameFor(batch.table);
        let table = tables.get(name);
        try {
          table ??= await openTable(name, batch.columns);
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          throw new SinkError(`can't write ${database.name}: ${error.reason}`, { hint: error.hint, cause: error });
        }
        await table.write(batch);
      }
    },
    async checkpoint(): Promise<SavedSqlSink> {
      await database.save();
      return { run, tables: [...tables.values()].map((table) => table.save()) };
    },
    async finish() {
      const { placed = new Set<string>(), isLast = true } = context.shardGroup ?? {};
      await database.lock();
      if (settings.ifExists === "replace" && isLast && !settings.published) await openEmptied(placed);
      await placeTables(tables, settings, { placed, isLast });
      if (context.resume && !settings.published) {
        await database.run(`CREATE TABLE ${database.qualify(doneMarker)} (done integer)`);
      }
    },
    commit: () => database.commit(),
    abort: () => database.abort(),
    forget: () => database.runAlone(`DROP TABLE IF EXISTS ${database.qualify(doneMarker)}`),
  };
}
