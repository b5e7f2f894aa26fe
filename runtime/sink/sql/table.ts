/** One table on its way into a database: its records are checked and staged, and at the end put in place. */
import { quote, SinkError, ValueError } from "../../base/errors.ts";
import { findColumn } from "../../columns/columns.ts";
import type { Columns } from "../../columns/types.ts";
import { asColumns } from "../core/batches.ts";
import { bareName } from "../core/cells.ts";
import type { Generated } from "../core/generated_keys.ts";
import { START_AGAIN } from "../core/growing_file.ts";
import { REPLACE_OR_APPEND, withOption } from "../core/hints.ts";
import { columnNames, Layout, mixtureWarning, type Rows, type Slot } from "../core/layout.ts";
import type { Batch, SinkContext } from "../core/sink.ts";
import { SqlColumns } from "./columns.ts";
import {
  type Database,
  type ForeignKey,
  type SqlColumn,
  stagedColumn,
  stagedDefinitions,
  type Target,
} from "./database.ts";
import { TableKey } from "./key.ts";
import { NULLS_SLOTS, nullsRows, nullsTable } from "./merge.ts";
import {
  checkGeneratedKey,
  keepLatest,
  mergeTable,
  renameForShards,
  replaceTable,
  replaceWithKeys,
} from "./publish.ts";
import { checkRowSize, longRows } from "./row_size.ts";

export interface TableSettings {
  database: Database;
  context: SinkContext;
  key: string[];
  /** Whether `key` is the recipe's table's, which is a primary key in every database, rather than the sink's. */
  isPrimary?: boolean;
  /** Present if `key` may hold numbers from `generate-id()`. */
  generated?: Generated;
  /** Columns, and the database's tables that they refer to. */
  references?: [column: string, parent: string][];
  ifExists: "fail" | "append" | "replace";
  /** An earlier attempt has committed the whole run. Records are only checked, so that the same ones are refused. */
  published: boolean;
}

export interface SavedTable {
  name: string;
  slots: Slot[];
  /** The columns of the table that is appended to. */
  existing?: SqlColumn[];
  /** The staging table's columns and rows. The table is made only once there is a column. */
  width: number;
  rows: number;
  /** Empty records that came before any column. */
  blanks: number;
  /** The keys that the recipe names, if nulls are noted. */
  named?: string[];
  /** Whether a null is told from an absent key, by way of the table that `nullsTable` names. */
  notesNulls?: boolean;
}

/** What became of a table's staged rows. */
export interface Placement {
  /** Whether they made the table. */
  isNew: boolean;
  /** How many gave way to a later one with the same key. */
  replaced: number;
}

export class SqlTable {
  readonly #state: SavedTable;
  readonly #staging: string;
  readonly #settings: TableSettings;
  readonly #database: Database;
  readonly #layout: Layout<unknown>;
  readonly #columns: SqlColumns;
  readonly #key: TableKey;
  readonly #targets = new Map<string, Target>();
  #recipeColumns?: Columns;

  private constructor(state: SavedTable, staging: string, settings: TableSettings) {
    this.#state = { ...state };
    this.#staging = staging;
    this.#settings = settings;
    this.#database = settings.database;
    this.#layout = new Layout({
      cell: settings.database.cell,
      suspects: settings.database.suspects,
      admit: (slot, first, others) => {
        const column = this.#columns.admit(slot, others);
        slot.stored = column?.type ?? this.#database.typeFor(slot, first);
      },
    }, state.slots);
    this.#columns = new SqlColumns(settings.database, state.existing ?? [], this.#layout.slots);
    this.#key = new TableKey(settings.key, this.#layout.slots, this.#columns);
  }

  /** Only reads the database. A name or a key that can't work throws a `ValueError`. */
  static async open(
    name: string,
    staging: string,
    columns: Columns | undefined,
    settings: TableSettings,
  ): Promise<SqlTable> {
    const { database, ifExists, key } = settings;
    database.checkName(name);
    const found = await database.columnsOf(name);
    if (found && ifExists === "fail" && !settings.published) throw alreadyThere(name, settings);
    const existing = ifExists === "append" ? found : undefined;
    const notesNulls = existing && (key.length > 0 || existing.some((column) => column.default !== undefined));
    const state = { name, slots: [], existing, width: 0, rows: 0, blanks: 0, notesNulls };
    const table = new SqlTable(state, staging, settings);
    table.#declare(columns);
    const unknown = key.find((part) => columns?.complete && !table.#key.slotOf(part));
    if (unknown !== undefined) {
      throw new ValueError(`the key ${quote(unknown)} is no column of the table ${quote(name)}`, {
        hint: `its columns are ${table.#layout.slots.map((slot) => slot.key).join(", ")}`,
      });
    }
    return table;
  }

  /** Takes the staging table back to what it was at a checkpoint. */
  static async reopen(saved: SavedTable, staging: string, settings: TableSettings): Promise<SqlTable> {
    const { database } = settings;
    if (saved.width > 0 && !settings.published) {
      const table = database.qualify(staging);
      const columns = await database.columnsOf(staging);
      if (columns) await database.run(`DELETE FROM ${table} WHERE ${database.rowNumber} > ${Number(saved.rows)}`);
      if (!columns || await database.countRows(staging) !== saved.rows) {
        throw new SinkError(`can't resume ${database.name}: the rows staged for ${quote(saved.name)} are gone`, {
          code: "cannot-resume",
          hint: START_AGAIN,
        });
      }
      const types = columns.slice(database.ownColumns.length).map(({ type }) => type);
      if (types.length > saved.width) await database.reshape(staging, types.slice(0, saved.width), types.length);
      if (saved.notesNulls) {
        const nulls = database.qualify(nullsTable(staging));
        await database.run(`DELETE FROM ${nulls} WHERE ${stagedColumn(0)} > ${Number(saved.rows)}`);
      }
    }
    return new SqlTable(saved, staging, settings);
  }

  get rows(): number {
    return this.#state.rows + this.#state.blanks;
  }

  get isEmpty(): boolean {
    return this.rows === 0;
  }

  get key(): string[] {
    return this.#settings.key;
  }

  get references(): [column: string, parent: string][] {
    return this.#settings.references ?? [];
  }

  /** The name in the database of a column that the recipe names. */
  columnName(column: string): string {
    const slot = this.#key.slotOf(column);
    const existing = this.#columns.existingFor(slot?.key ?? column);
    if (existing || !slot) return existing?.name ?? bareName(column);
    return columnNames(this.#layout.slots.map(({ key }) => key), this.#database.fold)[slot.index];
  }

  /** The tables that hold the rows staged so far. */
  get stagingTables(): string[] {
    return this.#state.width > 0 ? [this.#staging, nullsTable(this.#staging)] : [];
  }

  save(): SavedTable {
    return { ...this.#state, slots: structuredClone(this.#layout.slots) };
  }

  #declare(columns: Columns | undefined): void {
    this.#layout.declare(columns);
    if (columns === this.#recipeColumns) return;
    this.#recipeColumns = columns;
    this.#targets.clear();
    if (this.#state.notesNulls) this.#state.named = columns?.known.map(({ name }) => name);
  }

  readonly #targetOf = (key: string): Target => {
    let target = this.#targets.get(key);
    if (target) return target;
    const column = this.#columns.existingFor(key);
    const { type: base, list = false } = (this.#recipeColumns && findColumn(this.#recipeColumns, key)) ?? {};
    const type = column?.type ??
      (base && this.#database.typeFor({ key, index: 0, seen: 0, declared: { base, list } }, null));
    const isKey = this.#key.includes(key);
    // Records that are refused may bring any number of keys.
    if (this.#targets.size > 2 * this.#database.maxColumns) this.#targets.clear();
    this.#targets.set(key, target = { type, column, isKey });
    return target;
  };

  async write(batch: Batch): Promise<void> {
    const [database, state, layout] = [this.#database, this.#state, this.#layout];
    const { key, context, published } = this.#settings;
    const columns = asColumns(batch);
    this.#declare(batch.columns);
    const checks = await database.recordChecks?.(columns, {
      width: () => layout.slots.length,
      isPlain: !state.existing && key.length === 0,
      targetOf: this.#targetOf,
    });
    const rows = layout.take(columns, {
      suspects: this.#key.suspects(columns).concat(longRows(columns), checks?.suspects ?? []),
      examine: (record, row) => {
        this.#key.check(record);
        checks?.check(record, row);
        checkRowSize(layout.row(record), database.product);
      },
      refuse: (row, why) => context.refuse(batch.origin(row), why),
    });
    if (published || rows.length === 0) return;
    if (layout.slots.length === 0) state.blanks += rows.length;
    else {
      await this.#prepareStaging();
      await this.#load(rows);
    }
  }

  /** Gives the staging table a column for each slot, and the empty records that had to wait for one. */
  async #prepareStaging(): Promise<void> {
    const [database, state, { slots }] = [this.#database, this.#state, this.#layout];
    if (state.width < slots.length) {
      const types = slots.map(({ stored }) => stored!);
      const create = (table: string, types: string[]) =>
        database.run(
          `CREATE TABLE ${database.qualify(table)} (${
            [...database.ownColumns, ...stagedDefinitions(types)].join(", ")
          })`,
        );
      if (state.width > 0) await database.reshape(this.#staging, types, state.width);
      else {
        await create(this.#staging, types);
        if (state.notesNulls) await create(nullsTable(this.#staging), ["bigint PRIMARY KEY", "text"]);
      }
      state.width = slots.length;
    }
    while (state.blanks > 0) {
      const count = Math.min(state.blanks, 10_000);
      await this.#load({ length: count, columns: slots.map(() => undefined) });
      state.blanks -= count;
    }
  }

  async #load(rows: Rows): Promise<void> {
    const [database, state] = [this.#database, this.#state];
    await database.load(this.#staging, this.#layout.slots, rows, state.rows);
    const nulls = state.notesNulls ? nullsRows(rows, state.rows) : undefined;
    if (nulls?.length) await database.load(nullsTable(this.#staging), NULLS_SLOTS, nulls, 0);
    state.rows += rows.length;
  }

  /** The records' keys that had no column when the run began. */
  get newKeys(): string[] {
    return this.#layout.slots.map(({ key }) => key).filter((key) => !this.#columns.existingFor(key));
  }

  /**
   * Puts the rows in place, in a transaction that is still to be committed. `earlierKeys` are the `newKeys` of the shards
   * that came before. `foreignKeys` are declared here only where they can't be added later.
   */
  async publish(
    ifExists: TableSettings["ifExists"],
    foreignKeys: ForeignKey[],
    earlierKeys?: string[],
  ): Promise<Placement> {
    const [database, { slots }] = [this.#database, this.#layout];
    const { name, existing, notesNulls = false, named = [] } = this.#state;
    const { key, isPrimary, generated, context } = this.#settings;
    const marked = earlierKeys && !this.isEmpty
      ? await renameForShards(database, name, earlierKeys, this.newKeys)
      : undefined;
    // Another run, such as another shard, may have made the table meanwhile.
    const found = await database.columnsOf(name);
    if (found && ifExists === "fail") throw alreadyThere(name, this.#settings);
    const target = ifExists === "append" ? found : undefined;
    if (target && this.isEmpty) return { isNew: false, replaced: 0 };
    for (const column of [...key, ...this.references.map(([column]) => column)]) {
      if (!this.#key.slotOf(column)) this.#layout.add(column);
    }
    // A table needs a column.
    if (slots.length === 0) this.#layout.add(target?.[0]?.name ?? "#text");
    await this.#prepareStaging();

    const keyIndexes = key.map((part) => this.#key.slotOf(part)!.index);
    const declaresKeys = !target && !database.constraints && (isPrimary || foreignKeys.length > 0);
    let kept = this.rows;
    if (key.length > 0 && !declaresKeys) {
      await keepLatest(database, this.#staging, keyIndexes);
      kept = await database.countRows(this.#staging);
    }
    await database.assignTypes(this.#staging, slots, (slot) => !this.#columns.existingFor(slot.key));
    const names = new SqlColumns(database, target ?? [], []).namesOf(slots, name, marked);
    const staged = { table: name, staging: this.#staging, names, key: keyIndexes.map((index) => names[index]) };
    if (target) {
      // A table that turned up during the run is another shard's, so all its columns came from records.
      const resetIfAbsent = existing
        ? named.flatMap((key) => this.#columns.existingFor(key)?.name ?? [])
        : target.map((column) => column.name);
      const byName = new Map(target.map((column) => [column.name, column]));
      const merge = { ...staged, target: byName, notesNulls, resetIfAbsent };
      // Without the user's `append`, the rows that are there are an earlier shard's.
      if (generated && this.#settings.ifExists === "append") {
        await checkGeneratedKey(database, merge, generated, context.warn);
      }
      await mergeTable(database, merge);
    } else if (declaresKeys) {
      // An INTEGER PRIMARY KEY takes only integers, and a column without a type in the recipe may hold more.
      const types = slots.map(({ stored, declared, index }) =>
        stored === "INTEGER" && !declared && keyIndexes.includes(index) ? "INT" : stored!
      );
      await replaceWithKeys(database, staged, types, foreignKeys);
      kept = await database.countRows(name);
    } else await replaceTable(database, staged, slots.map(({ stored }) => stored!));
    if (notesNulls) await database.run(`DROP TABLE ${database.qualify(nullsTable(this.#staging))}`);

    for (const slot of slots) {
      // An existing column that isn't for text has held each value to its type.
      if (!/text|char|^$/i.test(this.#columns.existingFor(slot.key)?.type ?? "")) continue;
      const warning = mixtureWarning(slot, `the table ${quote(name)}`);
      if (warning) context.warn(warning);
    }
    return { isNew: !target, replaced: this.rows - kept };
  }
}

function alreadyThere(table: string, { database, generated }: TableSettings): SinkError {
  return new SinkError(`the table ${quote(table)} already exists in ${database.name}`, {
    code: "destination-exists",
    // Appending would fail under a generated key.
    hint: generated === "wholly"
      ? `give ${withOption("ifExists", "replace")}, or another destination`
      : REPLACE_OR_APPEND,
  });
}
