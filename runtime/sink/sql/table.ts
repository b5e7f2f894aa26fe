/** One table on its way into a database: its records are checked and staged, and at the end put in place. */
import { Buffer } from "node:buffer";
import { quote, SinkError, ValueError } from "../../base/errors.ts";
import { getKey, type XmlRecord } from "../../base/value.ts";
import type { Columns } from "../../columns/types.ts";
import { eachRecord } from "../core/batches.ts";
import { START_AGAIN } from "../core/growing_file.ts";
import { bareName, Layout, mixtureWarning, type Slot } from "../core/layout.ts";
import type { Batch, SinkContext } from "../core/sink.ts";
import { SqlColumns } from "./columns.ts";
import { type Database, type SqlColumn, stagedColumn, stagedDefinitions, type Target } from "./database.ts";
import { nullsRow, nullsTable } from "./merge.ts";
import { keepLatest, mergeTable, renameForShards, replaceTable } from "./publish.ts";

export interface TableSettings {
  database: Database;
  context: SinkContext;
  key: string[];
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

export class SqlTable {
  readonly #state: SavedTable;
  readonly #staging: string;
  readonly #settings: TableSettings;
  readonly #database: Database;
  readonly #layout: Layout<unknown>;
  readonly #columns: SqlColumns;
  readonly #targets = new Map<string, Target>();
  #recipeColumns?: Columns;

  private constructor(state: SavedTable, staging: string, settings: TableSettings) {
    this.#state = { ...state };
    this.#staging = staging;
    this.#settings = settings;
    this.#database = settings.database;
    this.#layout = new Layout({
      cell: settings.database.cell,
      admit: (slot, first, others) => {
        const column = this.#columns.admit(slot, others);
        slot.stored = column?.type ?? this.#database.typeFor(slot, first);
      },
    }, state.slots);
    this.#columns = new SqlColumns(settings.database, state.existing ?? [], this.#layout.slots);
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
    if (found && ifExists === "fail" && !settings.published) throw alreadyThere(name, database);
    const existing = ifExists === "append" ? found : undefined;
    const notesNulls = existing && (key.length > 0 || existing.some((column) => column.default !== undefined));
    const state = { name, slots: [], existing, width: 0, rows: 0, blanks: 0, notesNulls };
    const table = new SqlTable(state, staging, settings);
    table.#declare(columns);
    const unknown = key.find((part) => columns?.complete && !table.#slotNamed(part));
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

  get isEmpty(): boolean {
    return this.#state.rows + this.#state.blanks === 0;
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
    const { type: base, list = false } = this.#recipeColumns?.known.find(({ name }) => name === key) ?? {};
    const type = column?.type ??
      (base && this.#database.typeFor({ key, index: 0, seen: 0, declared: { base, list } }, null));
    const isKey = this.#settings.key.some((part) => {
      const known = this.#slotNamed(part)?.key;
      return known === undefined ? part === key || part === bareName(key) : known === key;
    });
    // Records that are refused may bring any number of keys.
    if (this.#targets.size > 2 * this.#database.maxColumns) this.#targets.clear();
    this.#targets.set(key, target = { type, column, isKey });
    return target;
  };

  /** The option `key` may give a column's name as well as a record's key. */
  #slotNamed(name: string): Slot | undefined {
    const { slots } = this.#layout;
    return slots.find(({ key }) => key === name) ?? slots.find(({ key }) => bareName(key) === name);
  }

  /** Once a record has shown which of `id` and `@id` is the key, that holds for all. */
  #checkKey(record: XmlRecord): void {
    for (const part of this.#settings.key) {
      const known = this.#slotNamed(part)?.key;
      const own = Object.hasOwn(record, part)
        ? part
        : known ?? Object.keys(record).find((key) => bareName(key) === part);
      if (known !== undefined && own !== known) {
        throw new ValueError(
          `the table's key ${quote(part)} has meant ${quote(known)}, but this record has ${quote(part)}`,
          {
            hint: `give the sink key: ${quote(known)}`,
          },
        );
      }
      const column = known === undefined ? this.#columns.existingFor(part) : undefined;
      const isOtherColumn = own !== undefined && column !== undefined && this.#columns.existingFor(own) !== column;
      if (own === undefined || isOtherColumn || (getKey(record, own) ?? null) === null) {
        throw new ValueError(`field ${quote(part)}: expected a value, since it is the table's key, found none`);
      }
    }
  }

  async write(batch: Batch): Promise<void> {
    const [database, state, layout] = [this.#database, this.#state, this.#layout];
    this.#declare(batch.columns);
    const valueErrors = await database.findValueErrors?.(batch.records(), {
      width: layout.slots.length,
      isPlain: !state.existing && this.#settings.key.length === 0,
      targetOf: this.#targetOf,
    });
    const rows: unknown[][] = [];
    const nulls: string[][] = [];
    eachRecord(batch, this.#settings.context, (record, index) => {
      this.#checkKey(record);
      if (valueErrors?.has(index)) throw valueErrors.get(index);
      const row = layout.row(record);
      checkSize(row, database);
      rows.push(row);
      const noted = state.notesNulls && nullsRow(state.rows + state.blanks + rows.length, record, layout.slots);
      if (noted) nulls.push(noted);
    });
    if (this.#settings.published) return;
    if (layout.slots.length === 0) state.blanks += rows.length;
    else if (rows.length > 0) await this.#stage(rows);
    if (nulls.length > 0) await database.load(nullsTable(this.#staging), 2, nulls, 0);
  }

  async #stage(rows: unknown[][]): Promise<void> {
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
      await this.#load(Array.from({ length: count }, () => []));
      state.blanks -= count;
    }
    if (rows.length > 0) await this.#load(rows);
  }

  async #load(rows: unknown[][]): Promise<void> {
    const { width } = this.#state;
    for (const row of rows) while (row.length < width) row.push(null);
    await this.#database.load(this.#staging, width, rows, this.#state.rows);
    this.#state.rows += rows.length;
  }

  /** The records' keys that had no column when the run began. */
  get newKeys(): string[] {
    return this.#layout.slots.map(({ key }) => key).filter((key) => !this.#columns.existingFor(key));
  }

  /**
   * Puts the rows in place, in a transaction that is still to be committed. `earlierKeys` are the `newKeys` of the shards
   * that came before.
   */
  async publish(ifExists: TableSettings["ifExists"], earlierKeys?: string[]): Promise<void> {
    const [database, { slots }] = [this.#database, this.#layout];
    const { name, existing, notesNulls = false, named = [] } = this.#state;
    const { key, context } = this.#settings;
    const marked = earlierKeys && !this.isEmpty
      ? await renameForShards(database, name, earlierKeys, this.newKeys)
      : undefined;
    // Another run, such as another shard, may have made the table meanwhile.
    const found = await database.columnsOf(name);
    if (found && ifExists === "fail") throw alreadyThere(name, database);
    const target = ifExists === "append" ? found : undefined;
    if (target && this.isEmpty) return;
    for (const part of key) if (!this.#slotNamed(part)) this.#layout.add(part);
    // A table needs a column.
    if (slots.length === 0) this.#layout.add(target?.[0]?.name ?? "#text");
    await this.#stage([]);

    const keyIndexes = key.map((part) => this.#slotNamed(part)!.index);
    if (key.length > 0) await keepLatest(database, this.#staging, keyIndexes);
    await database.assignTypes(this.#staging, slots, (slot) => !this.#columns.existingFor(slot.key));
    const names = new SqlColumns(database, target ?? [], []).namesOf(slots, name, marked);
    const staged = { table: name, staging: this.#staging, names, key: keyIndexes.map((index) => names[index]) };
    if (target) {
      // A table that turned up during the run is another shard's, so all its columns came from records.
      const resetIfAbsent = existing
        ? named.flatMap((key) => this.#columns.existingFor(key)?.name ?? [])
        : target.map((column) => column.name);
      const byName = new Map(target.map((column) => [column.name, column]));
      await mergeTable(database, { ...staged, target: byName, notesNulls, resetIfAbsent });
    } else await replaceTable(database, staged, slots.map(({ stored }) => stored!));
    if (notesNulls) await database.run(`DROP TABLE ${database.qualify(nullsTable(this.#staging))}`);

    for (const slot of slots) {
      // An existing column that isn't for text has held each value to its type.
      if (!/text|char|^$/i.test(this.#columns.existingFor(slot.key)?.type ?? "")) continue;
      const warning = mixtureWarning(slot, `the table ${quote(name)}`);
      if (warning) context.warn(warning);
    }
  }
}

/** SQLite's limit, and a little under PostgreSQL's. */
const MOST_ROW_BYTES = 1e9;

function checkSize(row: unknown[], { product }: Database): void {
  let length = 0;
  for (const cell of row) if (typeof cell === "string") length += cell.length;
  if (length < MOST_ROW_BYTES / 4) return;
  // No cell takes more than 18 bytes beyond its text.
  const bytes = row.reduce(
    (sum: number, cell) => sum + 18 + (typeof cell === "string" ? Buffer.byteLength(cell) : 0),
    0,
  );
  if (bytes > MOST_ROW_BYTES) {
    throw new ValueError(`the row takes ${bytes} bytes, and ${product} holds ${MOST_ROW_BYTES}`);
  }
}

function alreadyThere(table: string, database: Database): SinkError {
  return new SinkError(`the table ${quote(table)} already exists in ${database.name}`, {
    code: "destination-exists",
    hint: "give the sink ifExists: append or ifExists: replace in a recipe, or another destination",
  });
}
