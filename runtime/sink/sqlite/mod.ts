/** The SQLite sink: SQLite's own SQL, and its catalog. */
import type { SQLInputValue } from "node:sqlite";
import { UsageError } from "../../base/errors.ts";
import type { Value } from "../../base/value.ts";
import { type Rows, type Slot, typeOf } from "../core/layout.ts";
import type { OpenSink } from "../core/sink.ts";
import { locate, refuseInput } from "../file/destination.ts";
import {
  checkSqlName,
  type Database,
  type ForeignKey,
  identifier,
  isSameKey,
  type SqlColumn,
  stagedColumn,
  stagedColumns,
  stagedDefinitions,
  type StoredForeignKey,
} from "../sql/database.ts";
import { openSqlSink } from "../sql/sink.ts";
import { resultCode, SQLITE_ERROR, SqliteFile } from "./file.ts";
import { binderFor, sqliteSuspects } from "./parameters.ts";
import { affinityOf, sqliteCell, stagedType } from "./values.ts";

/** Rows go in by the largest of these statements that they fill. Each call from JavaScript costs as much as a few rows. */
const ROWS_PER_INSERT = [128, 64, 32, 16, 4, 1];
/** A longer statement is slower, as its values no longer fit the CPU's cache. SQLite allows 32,766. */
const MOST_PARAMETERS = 600;

export const open: OpenSink = async (spec, context) => {
  const destination = locate(spec.to as string);
  refuseInput(destination, context.inputs);
  if (destination.inPlace) throw new UsageError(`SQLite needs a regular file, which ${destination.name} is not`);
  const { DatabaseSync } = await import("node:sqlite").catch((cause) => {
    throw new UsageError("this runtime has no SQLite", {
      code: "unsupported-runtime",
      hint: "use Deno, Bun, or Node 22.13 or later",
      cause,
    });
  });
  const file = new SqliteFile((path) => new DatabaseSync(path), destination, context);
  return openSqlSink(new Sqlite(file), spec, context);
};

/** A column may be made under these names, but not renamed to them. */
const ROW_ID = /^(rowid|oid|_rowid_)$/i;

/** In a default, unlike in a query, a bare or quoted name is text. */
function defaultAsSql(written: string): string {
  const name = /^(?:"((?:[^"]|"")*)"|\[([^\]]*)\]|`([^`]*)`|([\p{L}_][\p{L}\w$]*))$/u.exec(written);
  if (!name || /^(null|true|false|current_(date|time|timestamp))$/i.test(written)) return `(${written}\n)`;
  return `'${(name[1]?.replaceAll('""', '"') ?? name[2] ?? name[3] ?? name[4]).replaceAll("'", "''")}'`;
}

class Sqlite implements Database {
  readonly name: string;
  readonly product = "SQLite";
  readonly maxColumns = 2000;
  readonly rowNumber = "rowid";
  readonly ownColumns = [];
  readonly cell = sqliteCell;
  readonly suspects = sqliteSuspects;
  readonly qualify = identifier;
  readonly #file: SqliteFile;
  #isUtf8 = true;

  constructor(file: SqliteFile) {
    this.name = file.name;
    this.#file = file;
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

  begin(): void {
    this.#file.begin();
    this.#isUtf8 = this.#file.query("PRAGMA encoding")[0].encoding === "UTF-8";
  }

  run(...statements: string[]): void {
    this.#file.run(...statements);
  }

  firstRow(query: string): string[] {
    return Object.values(this.#file.query(query)[0]) as string[];
  }

  tablesStarting(prefix: string): string[] {
    return this.#file.query("SELECT name FROM sqlite_schema WHERE type = 'table' AND instr(name, ?) = 1", prefix)
      .map(({ name }) => name as string);
  }

  columnsOf(table: string): SqlColumn[] | undefined {
    const columns = this.#file.query("SELECT name, type, dflt_value, pk, hidden FROM pragma_table_xinfo(?)", table);
    if (columns.length === 0) return undefined;
    const [{ strict }] = this.#file.query("SELECT max(strict) AS strict FROM pragma_table_list(?)", table);
    // A primary key without an index is the row id, which takes only integers.
    const isRowId = this.#file.query("SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk'", table).length === 0;
    return columns.map(({ name, type, dflt_value: fallback, pk, hidden }) => ({
      name: name as string,
      type: stagedType(type as string, Boolean(strict || (pk && isRowId))),
      default: fallback === null ? undefined : defaultAsSql(fallback as string),
      generated: Boolean(hidden),
    }));
  }

  countRows(table: string): number {
    return Number(this.#file.query(`SELECT count(*) AS n FROM ${identifier(table)}`)[0].n);
  }

  load(staging: string, slots: Slot[], { length, columns }: Rows): void {
    const width = slots.length;
    // SQLite casts bytes to text in the file's own encoding.
    const castsBytes = slots.map(({ stored }) => this.#isUtf8 && affinityOf(stored!) === "text");
    const statement = (count: number) => {
      const row = `(${castsBytes.map((isBytes) => isBytes ? "CAST(? AS TEXT)" : "?")})`;
      return `INSERT INTO ${identifier(staging)} (${stagedColumns(width)}) VALUES ${new Array(count).fill(row)}`;
    };
    const binders = columns.flatMap((column, index) =>
      column ? binderFor(column, slots[index], castsBytes[index]) : []
    );
    let first = 0;
    for (const count of ROWS_PER_INSERT) {
      if (length - first < count || (count > 1 && count * width > MOST_PARAMETERS)) continue;
      const insert = this.#file.prepared(`${staging}/${width}/${count}`, () => statement(count));
      const parameters = { values: new Array<SQLInputValue>(count * width).fill(null), width };
      for (; first + count <= length; first += count) {
        for (const bind of binders) bind(parameters, first, first + count);
        insert(parameters.values);
      }
    }
  }

  /** Each ALTER TABLE reads every column's definition again, so for many changes to few rows a copy is quicker. */
  #isQuickerToCopy(staging: string, changes: number): boolean {
    if (changes < 100) return false;
    return Number(this.#file.query(`SELECT max(rowid) AS n FROM ${identifier(staging)}`)[0].n) < 50 * changes;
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

  hasKey(table: string, columns: string[]): boolean {
    const indexes = this.#file.query(
      `SELECT json_group_array(part.name) AS names FROM pragma_index_list(?) list, pragma_index_info(list.name) part
       WHERE list."unique" AND NOT list.partial GROUP BY list.name
       UNION ALL SELECT json_group_array(name) FROM pragma_table_info(?) WHERE pk`,
      table,
      table,
    );
    return indexes.some(({ names }) => isSameKey(names as string, columns));
  }

  addKey(table: string, columns: string[]): void {
    this.#createIndex("UNIQUE INDEX", table, columns);
  }

  ensureIndex(table: string, column: string): void {
    const indexes = this.#file.query(
      `SELECT part.name FROM pragma_index_list(?) list, pragma_index_info(list.name) part
       WHERE NOT list.partial AND part.seqno = 0
       UNION ALL SELECT name FROM pragma_table_info(?) WHERE pk = 1`,
      table,
      table,
    );
    if (!indexes.some(({ name }) => name === column)) this.#createIndex("INDEX", table, [column]);
  }

  #createIndex(kind: "INDEX" | "UNIQUE INDEX", table: string, columns: string[]): void {
    // A table that was renamed keeps its index's name.
    const isTaken = (name: string) =>
      this.#file.query("SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE", name).length > 0;
    let index = `${table}(${columns})`;
    for (let number = 2; isTaken(index); number++) index = `${table}(${columns}) ${number}`;
    this.run(`CREATE ${kind} ${identifier(index)} ON ${identifier(table)} (${columns.map(identifier)})`);
  }

  /** Leaves out those of several columns, and those that name no column of their parent. */
  foreignKeys(): StoredForeignKey[] {
    return this.#file.query(
      `SELECT child.name AS "table", link."from" AS "column", link."table" AS parent, link."to" AS parentColumn
       FROM sqlite_schema child, pragma_foreign_key_list(child.name) link
       WHERE child.type = 'table' AND link."to" IS NOT NULL GROUP BY child.name, link.id HAVING count(*) = 1`,
    ).map((row) => ({ ...row as unknown as ForeignKey, outlastsParent: true }));
  }

  save(): void {
    this.run("COMMIT", "BEGIN IMMEDIATE");
  }

  commit(): void {
    this.#file.commit();
  }

  abort(): void {
    this.#file.abort();
  }

  runAlone(statement: string): void {
    this.#file.runAlone(statement);
  }
}
