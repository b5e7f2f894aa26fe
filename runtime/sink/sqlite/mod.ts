/** SQLite. A new file is made beside its destination and renamed; one that is there is changed in a transaction. */
import { existsSync, renameSync, rmSync } from "node:fs";
import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { reasonOf, SinkError, UsageError } from "../../base/errors.ts";
import type { Value } from "../../base/value.ts";
import { writing } from "../../platform/descriptor.ts";
import { type Slot, typeOf } from "../core/layout.ts";
import type { OpenSink, SinkContext } from "../core/sink.ts";
import { beside, type Destination, locate, makeFolders, refuseInput } from "../file/destination.ts";
import {
  checkSqlName,
  type Database,
  identifier,
  isSameKey,
  type SqlColumn,
  stagedColumn,
  stagedColumns,
  stagedDefinitions,
} from "../sql/database.ts";
import { openSqlSink } from "../sql/sink.ts";
import { affinityOf, sqliteCell, stagedType } from "./values.ts";

const LOCK_WAIT_MS = 5000;
/** Even at the most columns, this stays under the 32,766 values that a statement may have. */
const ROWS_PER_INSERT = 16;

export const open: OpenSink = async (spec, context) => {
  const destination = locate(spec.to as string);
  refuseInput(destination, context.inputs);
  if (destination.inPlace) throw new UsageError(`SQLite needs a regular file, which ${destination.name} is not`);
  const { DatabaseSync } = await import("node:sqlite").catch((cause) => {
    throw new UsageError("this runtime has no SQLite", { hint: "use Deno, Bun, or Node 22.13 or later", cause });
  });
  return openSqlSink(new Sqlite((path) => new DatabaseSync(path), destination, context), spec, context);
};

/** SQLite's primary result codes. */
const SQLITE_ERROR = 1, SQLITE_BUSY = 5, SQLITE_LOCKED = 6, SQLITE_FULL = 13;

function resultCode(error: unknown): number {
  return ((error as { errcode?: number } | undefined)?.errcode ?? 0) & 0xff;
}

/** A column may be made under these names, but not renamed to them. */
const ROW_ID = /^(rowid|oid|_rowid_)$/i;

/** In a default, unlike in a query, a bare or quoted name is text. */
function defaultAsSql(written: string): string {
  const name = /^(?:"((?:[^"]|"")*)"|\[([^\]]*)\]|`([^`]*)`|([\p{L}_][\p{L}\w$]*))$/u.exec(written);
  if (!name || /^(null|true|false|current_(date|time|timestamp))$/i.test(written)) return `(${written}\n)`;
  return `'${(name[1]?.replaceAll('""', '"') ?? name[2] ?? name[3] ?? name[4]).replaceAll("'", "''")}'`;
}

class Sqlite implements Database<SQLInputValue> {
  readonly name: string;
  readonly product = "SQLite";
  readonly maxColumns = 2000;
  readonly rowNumber = "rowid";
  readonly ownColumns = [];
  readonly cell = sqliteCell;
  readonly qualify = identifier;
  readonly #connect: (path: string) => DatabaseSync;
  readonly #destination: Destination;
  readonly #resume: SinkContext["resume"];
  /** The new file, until it is renamed. */
  #staged?: string;
  #connection?: DatabaseSync;
  #changesInPlace = false;
  #removeFolders?: () => void;
  readonly #inserts = new Map<string, StatementSync>();

  constructor(connect: (path: string) => DatabaseSync, destination: Destination, { resume }: SinkContext) {
    this.name = destination.name;
    this.#connect = connect;
    this.#destination = destination;
    this.#resume = resume;
  }

  fold(name: string): string {
    return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  }

  checkName = checkSqlName;

  typeFor(slot: Slot, first: Value): string {
    // Without a type a column stores whatever comes as it is.
    if (first === null && !slot.declared && slot.seen === 0) return "";
    const { base, list } = typeOf(slot, first);
    return list ? "TEXT" : base === "int" || base === "bool" ? "INTEGER" : base === "float" ? "REAL" : "TEXT";
  }

  #use<T>(action: (connection: DatabaseSync) => T): T {
    try {
      return action(this.#connection!);
    } catch (cause) {
      const code = resultCode(cause);
      const hint = code === SQLITE_BUSY || code === SQLITE_LOCKED ? "close the program that is using it" : undefined;
      const space = code === SQLITE_FULL ? "no space left: " : "";
      throw new SinkError(`can't write ${this.name}: ${space}${reasonOf(cause)}`, { hint, cause });
    }
  }

  #open(path: string): void {
    this.#connection = this.#use(() => this.#connect(path));
    // With foreign keys on, replacing a table would delete from the tables that refer to it.
    // The legacy renaming leaves views alone, where the modern one fails on a view of the table being replaced.
    this.run(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}`, "PRAGMA foreign_keys = OFF", "PRAGMA legacy_alter_table = ON");
  }

  begin(): void {
    const { path, stats } = this.#destination;
    const staged = beside(path, "partial", this.#resume !== undefined);
    const isResumed = this.#resume?.state !== undefined;
    if (!stats || (isResumed && existsSync(staged))) {
      this.#staged = staged;
      this.#removeFolders = makeFolders(this.#destination);
      if (!isResumed) this.#removeStaged();
    }
    this.#open(this.#staged ?? path);
    if (this.#staged) this.run("PRAGMA page_size = 16384");
    // A file that is thrown away on failure needs no journal.
    if (this.#staged && !this.#resume) this.run("PRAGMA journal_mode = OFF", "PRAGMA synchronous = OFF");
    this.run("BEGIN IMMEDIATE");
    this.#changesInPlace = !this.#staged;
  }

  run(...statements: string[]): void {
    // Any other statement may change a table's columns.
    this.#inserts.clear();
    for (const statement of statements) this.#query(statement);
  }

  /** It is prepared, since on Deno the errors of `exec` have no result code. */
  #query(statement: string, ...parameters: string[]): Record<string, unknown>[] {
    return this.#use((connection) => connection.prepare(statement).all(...parameters));
  }

  tablesStarting(prefix: string): string[] {
    return this.#query("SELECT name FROM sqlite_schema WHERE type = 'table' AND instr(name, ?) = 1", prefix)
      .map(({ name }) => name as string);
  }

  columnsOf(table: string): SqlColumn[] | undefined {
    const columns = this.#query("SELECT name, type, dflt_value, pk, hidden FROM pragma_table_xinfo(?)", table);
    if (columns.length === 0) return undefined;
    const [{ strict }] = this.#query("SELECT max(strict) AS strict FROM pragma_table_list(?)", table);
    // A primary key without an index is the row id, which takes only integers.
    const isRowId = this.#query("SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk'", table).length === 0;
    return columns.map(({ name, type, dflt_value: fallback, pk, hidden }) => ({
      name: name as string,
      type: stagedType(type as string, Boolean(strict || (pk && isRowId))),
      default: fallback === null ? undefined : defaultAsSql(fallback as string),
      generated: Boolean(hidden),
    }));
  }

  countRows(table: string): number {
    return Number(this.#query(`SELECT count(*) AS n FROM ${identifier(table)}`)[0].n);
  }

  load(staging: string, width: number, rows: SQLInputValue[][]): void {
    this.#use(() => {
      const several = this.#insert(staging, width, ROWS_PER_INSERT);
      let done = 0;
      for (; done + ROWS_PER_INSERT <= rows.length; done += ROWS_PER_INSERT) {
        several.run(...([] as SQLInputValue[]).concat(...rows.slice(done, done + ROWS_PER_INSERT)));
      }
      const one = this.#insert(staging, width, 1);
      for (; done < rows.length; done++) one.run(...rows[done]);
    });
  }

  #insert(staging: string, width: number, rows: number): StatementSync {
    const shape = `${staging}/${width}/${rows}`;
    if (!this.#inserts.has(shape)) {
      const columns = stagedColumns(width);
      const values = new Array(rows).fill(`(${columns.map(() => "?")})`);
      this.#inserts.set(
        shape,
        this.#connection!.prepare(`INSERT INTO ${identifier(staging)} (${columns}) VALUES ${values}`),
      );
    }
    return this.#inserts.get(shape)!;
  }

  /** Each ALTER TABLE reads every column's definition again, so for many changes to few rows a copy is quicker. */
  #isQuickerToCopy(staging: string, changes: number): boolean {
    if (changes < 100) return false;
    return Number(this.#query(`SELECT max(rowid) AS n FROM ${identifier(staging)}`)[0].n) < 50 * changes;
  }

  reshape(staging: string, types: string[], width: number): void {
    const [table, copy, definitions] = [identifier(staging), identifier(`${staging}_copy`), stagedDefinitions(types)];
    // No column is ever dropped in place, since SQLite refuses that while a view lacks its table.
    if (types.length > width && !this.#isQuickerToCopy(staging, types.length - width)) {
      return this.run(...definitions.slice(width).map((column) => `ALTER TABLE ${table} ADD COLUMN ${column}`));
    }
    const kept = stagedColumns(Math.min(width, types.length));
    this.run(
      `CREATE TABLE ${copy} (${definitions.join(", ")})`,
      `INSERT INTO ${copy} (${kept}) SELECT ${kept} FROM ${table} ORDER BY rowid`,
      `DROP TABLE ${table}`,
      `ALTER TABLE ${copy} RENAME TO ${table}`,
    );
  }

  nameColumns(staging: string, names: string[]): boolean {
    if (names.some((name) => ROW_ID.test(name)) || this.#isQuickerToCopy(staging, names.length)) return false;
    for (const [index, name] of names.entries()) {
      try {
        this.run(`ALTER TABLE ${identifier(staging)} RENAME COLUMN ${stagedColumn(index)} TO ${identifier(name)}`);
      } catch (error) {
        // SQLite renames no column while any view or trigger lacks a table.
        if (index === 0 && resultCode((error as Error).cause) === SQLITE_ERROR) return false;
        throw error;
      }
    }
    return true;
  }

  lock(): void {}

  assignTypes(): void {}

  converts(from: string, to: string): boolean {
    return affinityOf(to) === affinityOf(from) || affinityOf(to) === "none";
  }

  ensureKey(table: string, columns: string[]): void {
    const indexes = this.#query(
      `SELECT json_group_array(part.name) AS names FROM pragma_index_list(?) list, pragma_index_info(list.name) part
       WHERE list."unique" AND NOT list.partial GROUP BY list.name
       UNION ALL SELECT json_group_array(name) FROM pragma_table_info(?) WHERE pk`,
      table,
      table,
    );
    if (indexes.some(({ names }) => isSameKey(names as string, columns))) return;
    // A table that was renamed keeps its index's name.
    const isTaken = (name: string) =>
      this.#query("SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE", name).length > 0;
    let index = `${table}(${columns})`;
    for (let number = 2; isTaken(index); number++) index = `${table}(${columns}) ${number}`;
    this.run(`CREATE UNIQUE INDEX ${identifier(index)} ON ${identifier(table)} (${columns.map(identifier)})`);
  }

  save(): void {
    this.run("COMMIT", "BEGIN IMMEDIATE");
  }

  commit(): void {
    this.run("COMMIT");
    this.#close();
    const [staged, { path }] = [this.#staged, this.#destination];
    if (!staged) return;
    writing(this.name, () => {
      if (existsSync(path)) {
        throw new SinkError(`${this.name} was made by another program during the run`, {
          hint: "run again to add to it",
        });
      }
      // What a deleted database left behind would be played into the new one.
      for (const suffix of ["-journal", "-wal"]) rmSync(path + suffix, { force: true });
      renameSync(staged, path);
    });
  }

  abort(): void {
    try {
      if (this.#connection?.isTransaction) this.run("ROLLBACK");
      // After a failed write SQLite leaves the rolling back to the next reader, so be that reader.
      if (this.#changesInPlace) this.#connection?.exec("SELECT count(*) FROM sqlite_schema");
    } finally {
      this.#close();
      if (this.#staged && !this.#resume) {
        this.#removeStaged();
        this.#removeFolders?.();
      }
    }
  }

  runAlone(statement: string): void {
    try {
      this.#open(this.#destination.path);
      this.run(statement);
    } finally {
      this.#close();
    }
  }

  #close(): void {
    this.#inserts.clear();
    this.#connection?.close();
    this.#connection = undefined;
  }

  #removeStaged(): void {
    writing(this.name, () => ["", "-journal"].forEach((suffix) => rmSync(this.#staged + suffix, { force: true })));
  }
}
