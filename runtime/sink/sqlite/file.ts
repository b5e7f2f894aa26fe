/**
 * A SQLite file and the connection to it. A new file is made beside its destination and renamed at the end. One that is
 * there already is changed in a transaction.
 */
import { existsSync, renameSync, rmSync } from "node:fs";
import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { reasonOf, SinkError } from "../../base/errors.ts";
import { writing } from "../../platform/descriptor.ts";
import type { SinkContext } from "../core/sink.ts";
import { beside, type Destination, makeFolders } from "../file/destination.ts";

const LOCK_WAIT_MS = 5000;

/** SQLite's primary result codes. */
export const SQLITE_ERROR = 1;
const SQLITE_BUSY = 5, SQLITE_LOCKED = 6, SQLITE_FULL = 13;

export function resultCode(error: unknown): number {
  return ((error as { errcode?: number } | undefined)?.errcode ?? 0) & 0xff;
}

export class SqliteFile {
  readonly name: string;
  readonly #connect: (path: string) => DatabaseSync;
  readonly #destination: Destination;
  readonly #resume: SinkContext["resume"];
  /** The new file, until it is renamed. */
  #staged?: string;
  #connection?: DatabaseSync;
  #changesInPlace = false;
  #removeFolders?: () => void;
  readonly #prepared = new Map<string, StatementSync>();

  constructor(connect: (path: string) => DatabaseSync, destination: Destination, { resume }: SinkContext) {
    this.name = destination.name;
    this.#connect = connect;
    this.#destination = destination;
    this.#resume = resume;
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
    // These statements may change the columns that the prepared ones name.
    this.#prepared.clear();
    for (const statement of statements) this.query(statement);
  }

  /** The statement is prepared, since on Deno the errors of `exec` have no result code. */
  query(statement: string, ...parameters: string[]): Record<string, unknown>[] {
    return this.#use((connection) => connection.prepare(statement).all(...parameters));
  }

  /** Gives a function that runs a statement, which is prepared only the first time that its `key` comes. */
  prepared(key: string, statement: () => string): (parameters: SQLInputValue[]) => void {
    const prepared = this.#prepared.get(key) ?? this.#use((connection) => connection.prepare(statement()));
    this.#prepared.set(key, prepared);
    return (parameters) => this.#use(() => prepared.run(...parameters));
  }

  commit(): void {
    this.run("COMMIT");
    this.#close();
    const [staged, { path }] = [this.#staged, this.#destination];
    if (!staged) return;
    writing(this.name, () => {
      if (existsSync(path)) {
        throw new SinkError(`${this.name} was made by another program during the run`, {
          code: "destination-exists",
          hint: "run again to add to it",
        });
      }
      // SQLite would apply a journal that a deleted database left behind to the new one.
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
    this.#prepared.clear();
    this.#connection?.close();
    this.#connection = undefined;
  }

  #removeStaged(): void {
    writing(this.name, () => ["", "-journal"].forEach((suffix) => rmSync(this.#staged + suffix, { force: true })));
  }
}
