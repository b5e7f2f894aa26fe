import { Misfit, quote, SinkError } from "../errors.ts";
import type { Columns } from "../recipe/checked.ts";
import { getKey, type Value, type XmlRecord } from "../value.ts";
import { eachRecord } from "./batches.ts";
import { START_AGAIN } from "./growing_file.ts";
import { bareName, columnNames, Layout, mixtureWarning, type Slot } from "./layout.ts";
import type { Batch, SinkContext } from "./sink.ts";
import { type Database, identifier, PREFIX, type SqlColumn, stagedColumn, stagedColumns } from "./sql_database.ts";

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
  /** The staging table's size. It is made with its first column. */
  width: number;
  rows: number;
  /** Empty records that came before any column. */
  blanks: number;
}

/** One table on its way into a database. */
export class SqlTable {
  readonly #state: SavedTable;
  readonly #staging: string;
  readonly #settings: TableSettings;
  readonly #database: Database;
  readonly #layout: Layout<unknown>;

  private constructor(state: SavedTable, staging: string, settings: TableSettings) {
    this.#state = { ...state };
    this.#staging = staging;
    this.#settings = settings;
    this.#database = settings.database;
    this.#layout = new Layout({ cell: settings.database.cell, admit: (...args) => this.#admit(...args) }, state.slots);
  }

  /** Only reads the database. A name or a key that can't work throws a `Misfit`. */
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
    const table = new SqlTable({ name, slots: [], existing, width: 0, rows: 0, blanks: 0 }, staging, settings);
    table.#layout.declare(columns);
    const unknown = key.find((part) => columns?.complete && !table.#slotNamed(part));
    if (unknown !== undefined) {
      throw new Misfit(`the key ${quote(unknown)} is no column of the table ${quote(name)}`, {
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
          hint: START_AGAIN,
        });
      }
      for (const { name } of columns.slice(database.ownColumns.length + saved.width)) {
        await database.run(`ALTER TABLE ${table} DROP COLUMN ${identifier(name)}`);
      }
    }
    return new SqlTable(saved, staging, settings);
  }

  get isEmpty(): boolean {
    return this.#state.rows + this.#state.blanks === 0;
  }

  save(): SavedTable {
    return { ...this.#state, slots: structuredClone(this.#layout.slots) };
  }

  #admit(slot: Slot, first: Value, others: Slot[]): void {
    const database = this.#database;
    const { key } = slot;
    database.checkName(bareName(key));
    if (others.length >= database.maxColumns) {
      throw new Misfit(`${database.product} takes at most ${database.maxColumns} columns`, {
        hint: "choose some with fields or the rule keep",
      });
    }
    const twin = others.find((other) => database.fold(other.key) === database.fold(key));
    if (twin) {
      throw new Misfit(
        `the columns ${quote(twin.key)} and ${quote(key)} differ only in case, which ${database.product} ignores`,
        {
          hint: "rename one of them",
        },
      );
    }
    slot.stored = this.#existingFor(key)?.type ?? database.typeFor(slot, first);
  }

  #find(columns: SqlColumn[] | undefined, name: string): SqlColumn | undefined {
    return columns?.find((column) => this.#database.fold(column.name) === this.#database.fold(name));
  }

  #existingFor(key: string): SqlColumn | undefined {
    return this.#find(this.#state.existing, key) ?? this.#find(this.#state.existing, bareName(key));
  }

  /** The option `key` may give a column's name as well as a record's key. */
  #slotNamed(name: string): Slot | undefined {
    const { slots } = this.#layout;
    return slots.find(({ key }) => key === name) ?? slots.find(({ key }) => bareName(key) === name);
  }

  #checkKey(record: XmlRecord): void {
    for (const part of this.#settings.key) {
      const known = this.#slotNamed(part)?.key;
      const spellings = known !== undefined && Object.hasOwn(record, known) ? [known] : [part, `@${part}`, `#${part}`];
      const found = spellings.find((spelling) => (getKey(record, spelling) ?? null) !== null);
      if (found === undefined || (known !== undefined && found !== known)) {
        throw new Misfit(`field ${quote(part)}: expected a value, since it is the table's key, found none`);
      }
    }
  }

  async write(batch: Batch): Promise<void> {
    this.#layout.declare(batch.columns);
    const rows: unknown[][] = [];
    eachRecord(batch, this.#settings.context, (record) => {
      this.#checkKey(record);
      rows.push(this.#layout.row(record));
    });
    if (this.#settings.published) return;
    if (this.#layout.slots.length === 0) this.#state.blanks += rows.length;
    else if (rows.length > 0) await this.#stage(rows);
  }

  async #stage(rows: unknown[][]): Promise<void> {
    const [database, state, { slots }] = [this.#database, this.#state, this.#layout];
    if (state.width < slots.length) {
      const table = database.qualify(this.#staging);
      const added = slots.slice(state.width).map(({ index, stored }) => `${stagedColumn(index)} ${stored}`.trimEnd());
      if (state.width === 0) {
        // An attempt that was killed may have got further than its last checkpoint.
        await database.run(`DROP TABLE IF EXISTS ${table}`);
        await database.run(`CREATE TABLE ${table} (${[...database.ownColumns, ...added].join(", ")})`);
      } else for (const column of added) await database.run(`ALTER TABLE ${table} ADD COLUMN ${column}`);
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

  /** Puts the rows in place, in a transaction that is still to be committed. */
  async publish(ifExists: TableSettings["ifExists"]): Promise<void> {
    const [database, { name }, { slots }] = [this.#database, this.#state, this.#layout];
    const { key, context } = this.#settings;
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
    if (key.length > 0) await this.#keepLatest(keyIndexes);
    await database.settle(this.#staging, slots, (slot) => !this.#existingFor(slot.key));
    const names = columnNames(slots.map((slot) => slot.key), database.fold)
      .map((bare, index) => this.#find(target, slots[index].key)?.name ?? this.#find(target, bare)?.name ?? bare);
    const keyNames = keyIndexes.map((index) => names[index]);
    if (target) await this.#merge(target, names, keyNames);
    else await this.#takePlace(names, keyNames);

    for (const slot of slots) {
      const warning = mixtureWarning(slot, `the table ${quote(name)}`);
      if (warning) context.warn(warning);
    }
  }

  async #keepLatest(keyIndexes: number[]): Promise<void> {
    const { rowNumber } = this.#database;
    const staging = this.#database.qualify(this.#staging);
    const age = `row_number() OVER (PARTITION BY ${
      keyIndexes.map(stagedColumn).join(", ")
    } ORDER BY ${rowNumber} DESC)`;
    const aged = `SELECT ${rowNumber} AS number, ${age} AS age FROM ${staging}`;
    await this.#database.run(
      `DELETE FROM ${staging} WHERE ${rowNumber} IN (SELECT number FROM (${aged}) aged WHERE age > 1)`,
    );
  }

  async #takePlace(names: string[], key: string[]): Promise<void> {
    const [database, { name }] = [this.#database, this.#state];
    const [table, staging] = [database.qualify(name), database.qualify(this.#staging)];
    const dropOld = () => database.run(`DROP TABLE IF EXISTS ${table}`);
    if (names.every(database.canRenameTo)) {
      // The old table goes last, since SQLite renames no column while a view lacks its table.
      for (const [index, column] of names.entries()) {
        await database.run(`ALTER TABLE ${staging} RENAME COLUMN ${stagedColumn(index)} TO ${identifier(column)}`);
      }
      await dropOld();
      await database.run(`ALTER TABLE ${staging} RENAME TO ${identifier(name)}`);
    } else {
      const columns = names.map((column, index) => ({ name: column, type: this.#layout.slots[index].stored! }));
      await dropOld();
      await database.run(`CREATE TABLE ${table} (${columns.map(({ name, type }) => `${identifier(name)} ${type}`)})`);
      await this.#merge(columns, names, []);
    }
    if (key.length > 0) await database.ensureKey(name, key, true);
  }

  async #merge(target: SqlColumn[], names: string[], key: string[]): Promise<void> {
    const [database, { name }] = [this.#database, this.#state];
    const [table, staging] = [database.qualify(name), database.qualify(this.#staging)];
    const staged = (await database.columnsOf(this.#staging))!;
    for (const [index, column] of names.entries()) {
      const [have, { type }] = [this.#find(target, column), staged[index]];
      if (!have) await database.run(`ALTER TABLE ${table} ADD COLUMN ${identifier(column)} ${type}`);
      else if (!database.converts(type, have.type)) {
        const found = `the column ${quote(column)} of ${quote(name)} is ${have.type}`;
        throw new SinkError(`can't write ${database.name}: ${found}, but the records need ${type}`, {
          hint: "give the field a type in the recipe",
        });
      }
    }
    const columns = names.map(identifier);
    // Without a WHERE, SQLite would read ON as the start of a join's condition.
    let insert = `INSERT INTO ${table} (${columns}) SELECT ${stagedColumns(names.length)} FROM ${staging} WHERE true`;
    if (key.length > 0) {
      await database.ensureKey(name, key, false);
      insert += ` ON CONFLICT (${key.map(identifier)}) DO UPDATE SET ${columns.map((c) => `${c} = excluded.${c}`)}`;
    }
    await database.run(insert);
    await database.run(`DROP TABLE ${staging}`);
  }
}

/** The checks on a name that hold in every database. */
export function checkSqlName(name: string): void {
  if (name === "" || name.includes("\0") || !name.isWellFormed() || name.toLowerCase().startsWith(PREFIX)) {
    throw new Misfit(`${quote(name)} can't name a table or a column`, { hint: "rename it" });
  }
}

function alreadyThere(table: string, database: Database): SinkError {
  return new SinkError(`the table ${quote(table)} already exists in ${database.name}`, {
    hint: "give the sink ifExists: append or ifExists: replace in a recipe, or another destination",
  });
}
