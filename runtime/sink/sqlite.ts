/** SQLite. A new file is made beside its destination and renamed; one that is there is changed in a transaction. */
import { existsSync, renameSync, rmSync } from "node:fs";
import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { Misfit, reasonOf, SinkError, UsageError } from "../errors.ts";
import type { Value } from "../value.ts";
import { checkInt64, show, textOf } from "./cells.ts";
import { writing } from "./descriptor.ts";
import { beside, type Destination, locate, makeFolders, refuseInput } from "./destination.ts";
import { type Slot, typeOf } from "./layout.ts";
import type { OpenSink, SinkContext } from "./sink.ts";
import { type Database, identifier, isSameKey, type SqlColumn, stagedColumns } from "./sql_database.ts";
import { openSqlSink } from "./sql_sink.ts";
import { checkSqlName } from "./sql_table.ts";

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

type Affinity = "text" | "number" | "real" | "none";

const affinities = new Map<string, Affinity>();

/** What SQLite turns a value into on its way into a column of this type. */
function affinityOf(type: string): Affinity {
  let affinity = affinities.get(type);
  if (affinity) return affinity;
  if (/INT/i.test(type)) affinity = "number";
  else if (/CHAR|CLOB|TEXT/i.test(type)) affinity = "text";
  else if (/BLOB|^$|^ANY$/i.test(type)) affinity = "none";
  else affinity = /REAL|FLOA|DOUB/i.test(type) ? "real" : "number";
  affinities.set(type, affinity);
  return affinity;
}

const READS_AS_NUMBER = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*$/;

function cell(value: Value, slot: Slot): SQLInputValue {
  const affinity = affinityOf(slot.stored!);
  if (affinity === "text" || typeof value === "object") return textOf(value);
  if (typeof value === "boolean") return value ? 1n : 0n;
  // A number is bound as a float, and only a column that prefers integers turns it back.
  if (typeof value === "number") return affinity === "none" && Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value === "bigint") {
    if (slot.declared?.base === "float") return Number(value);
    checkInt64(value);
    if (affinity !== "real" || BigInt(Number(value)) === value) return value;
  } else if (affinity === "none" || !READS_AS_NUMBER.test(value) || String(Number(value)) === value) {
    return textOf(value);
  }
  throw new Misfit(`the column is ${slot.stored}, which would change ${show(value)}`, {
    hint: "give the field one type in the recipe",
  });
}

class Sqlite implements Database<SQLInputValue> {
  readonly name: string;
  readonly product = "SQLite";
  readonly maxColumns = 2000;
  readonly rowNumber = "rowid";
  readonly ownColumns = [];
  readonly cell = cell;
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

  /** A column may be made under these names, but not renamed to them. */
  canRenameTo(column: string): boolean {
    return !/^(rowid|oid|_rowid_)$/i.test(column);
  }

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
      const reason = reasonOf(cause).replace(/ in [A-Z]+ .* at offset \d+$/s, "");
      const hint = /is locked/.test(reason) ? "close the program that is using it" : undefined;
      const space = /disk is full/.test(reason) ? "no space left: " : "";
      throw new SinkError(`can't write ${this.name}: ${space}${reason}`, { hint, cause });
    }
  }

  #open(path: string): void {
    this.#connection = this.#use(() => this.#connect(path));
    // With foreign keys on, replacing a table would delete from the tables that refer to it.
    // The legacy renaming leaves views alone, where the modern one fails on a view of the table being replaced.
    this.run(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}; PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = ON`);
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
    if (this.#staged && !this.#resume) this.run("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
    this.run("BEGIN IMMEDIATE");
    this.#changesInPlace = !this.#staged;
  }

  run(statement: string): void {
    // Any other statement may change a table's columns.
    this.#inserts.clear();
    this.#use((connection) => connection.exec(statement));
  }

  columnsOf(table: string): SqlColumn[] | undefined {
    const columns = this.#use((connection) =>
      connection.prepare("SELECT name, type FROM pragma_table_info(?)").all(table)
    );
    return columns.length > 0 ? columns as unknown as SqlColumn[] : undefined;
  }

  countRows(table: string): number {
    return Number(
      this.#use((connection) => connection.prepare(`SELECT count(*) AS n FROM ${identifier(table)}`).get()!.n),
    );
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

  lock(): void {}

  settle(): void {}

  converts(from: string, to: string): boolean {
    return affinityOf(to) === affinityOf(from) || affinityOf(to) === "none";
  }

  ensureKey(table: string, columns: string[]): void {
    const indexes = this.#use((connection) =>
      connection.prepare(
        `SELECT json_group_array(part.name) AS names FROM pragma_index_list(?) list, pragma_index_info(list.name) part
         WHERE list."unique" AND NOT list.partial GROUP BY list.name
         UNION ALL SELECT json_group_array(name) FROM pragma_table_info(?) WHERE pk`,
      ).all(table, table)
    );
    if (indexes.some(({ names }) => isSameKey(names as string, columns))) return;
    const index = identifier(`${table}(${columns})`);
    this.run(`CREATE UNIQUE INDEX ${index} ON ${identifier(table)} (${columns.map(identifier)})`);
  }

  save(): void {
    this.run("COMMIT; BEGIN IMMEDIATE");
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
