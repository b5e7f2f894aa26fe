/** PostgreSQL, loaded by `COPY` over one connection. Keeps up to 256 kB for each table. */
import type { Writable } from "node:stream";
import postgres from "postgres";
import { concat } from "../bytes.ts";
import { Misfit, quote, reasonOf, SinkError, UsageError, XmladleError } from "../errors.ts";
import type { Value } from "../value.ts";
import { utf8 } from "./batches.ts";
import { checkInt64, isTooPrecise, precisionWarning } from "./cells.ts";
import { codeOf } from "./descriptor.ts";
import { displayName } from "./formats.ts";
import { type Slot, typeOf } from "./layout.ts";
import { copyCell, postgresType } from "./postgres_values.ts";
import type { OpenSink, SinkContext } from "./sink.ts";
import {
  type Database,
  identifier,
  isSameKey,
  PREFIX,
  type SqlColumn,
  stagedColumn,
  stagedColumns,
} from "./sql_database.ts";
import { openSqlSink } from "./sql_sink.ts";
import { checkSqlName } from "./sql_table.ts";

const LONGEST_NAME_BYTES = 63;
const SYSTEM_COLUMNS = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];
/** Tables that alternate share one connection, so each gathers this much before it takes its turn. */
const TURN_BYTES = 256 * 1024;
const ROW_NUMBER = `${PREFIX}row`;
/** "xmladle" in ASCII. */
const ADVISORY_LOCK = 0x786d6c61646c65n;

export const open: OpenSink = (spec, context) => {
  const numbered = context.resume !== undefined || spec.key !== undefined;
  return openSqlSink(new Postgres(spec.to as string, numbered, context), spec, context);
};

function connect(url: string): postgres.Sql {
  try {
    return postgres(url, {
      max: 1,
      max_lifetime: null,
      fetch_types: false,
      onnotice() {},
      connection: { application_name: "xmladle" },
    });
  } catch (error) {
    // The runtime's own error quotes the URL, password and all.
    const reason = error instanceof TypeError ? "it is not a valid URL" : reasonOf(error);
    throw new UsageError(`can't use ${displayName(url)}: ${reason}`);
  }
}

class Postgres implements Database<string> {
  readonly name: string;
  readonly product = "PostgreSQL";
  readonly maxColumns = 1599;
  readonly rowNumber = ROW_NUMBER;
  readonly ownColumns: string[];
  readonly #url: string;
  readonly #context: SinkContext;
  readonly #pool: postgres.Sql;
  readonly #warned = new Set<string>();
  /** The rows not yet sent, by the `COPY` statement that takes them. */
  readonly #waiting = new Map<string, { pieces: Uint8Array[]; bytes: number }>();
  readonly #interrupt = () => void this.#pool.end({ timeout: 0 });
  #sql?: postgres.ReservedSql;
  #schema = "";
  #copy?: { statement: string; stream: Writable; ended: Promise<unknown> };

  constructor(url: string, numbered: boolean, context: SinkContext) {
    this.name = displayName(url);
    this.ownColumns = numbered ? [`${ROW_NUMBER} bigint`] : [];
    this.#url = url;
    this.#context = context;
    // The driver reads a password's bare `/` or `?` as the end of the host, and would show the rest in its errors.
    if (/^[^/]*\/\/[^/?@]*:[^/?@]*[^\d/?@,][^/?@]*[/?].*@|^[^/]*\/\/[^/?@]*:\d*\/[^?]*@/s.test(url)) {
      throw new UsageError(`can't use ${this.name}: it is not a valid URL`, { hint: "percent-encode the password" });
    }
    this.#pool = connect(url);
    context.signal?.addEventListener("abort", this.#interrupt);
  }

  fold(name: string): string {
    return name;
  }

  checkName(name: string): void {
    checkSqlName(name);
    if (utf8(name).length > LONGEST_NAME_BYTES) {
      throw new Misfit(`PostgreSQL would cut the name ${quote(name)} to ${LONGEST_NAME_BYTES} bytes`, {
        hint: "rename it",
      });
    }
    if (SYSTEM_COLUMNS.includes(name)) {
      throw new Misfit(`PostgreSQL keeps the name ${quote(name)} for a column of its own`, { hint: "rename it" });
    }
  }

  canRenameTo(): boolean {
    return true;
  }

  qualify(table: string): string {
    return `${identifier(this.#schema)}.${identifier(table)}`;
  }

  /** A column without a declared type is loaded as text, and gets its type in `settle`. */
  typeFor({ declared }: Slot): string {
    return declared ? postgresType(declared) : "text";
  }

  readonly cell = (value: Value, slot: Slot): string => {
    const cell = copyCell(value, slot.stored!);
    if (Array.isArray(value)) { for (const item of value) this.#inspect(item, slot); }
    else this.#inspect(value, slot);
    return cell;
  };

  #inspect(value: Value, { key, stored, declared }: Slot): void {
    // It is loaded as text, but may yet become a `bigint`.
    if (!declared) checkInt64(value);
    if (typeof value === "string" && stored!.startsWith("timestamp") && isTooPrecise(value) && !this.#warned.has(key)) {
      this.#warned.add(key);
      this.#context.warn(precisionWarning(key, this.product));
    }
  }

  async #use<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      this.#context.signal?.throwIfAborted();
      throw error instanceof XmladleError ? error : this.#explain(error);
    }
  }

  #explain(error: unknown): SinkError {
    if (!this.#sql) {
      const reason = reasonOf(error instanceof AggregateError ? error.errors[0] : error) || codeOf(error);
      const hint = codeOf(error) === "28P01" ? "give the password in the URL or in PGPASSWORD" : undefined;
      return new SinkError(`can't connect to ${this.name}: ${reason}`, { hint, cause: error });
    }
    const { cause, detail } = error as { cause?: unknown; detail?: string };
    const reason = /^(CONNECTION_|ECONNRESET|EPIPE)/.test(codeOf(error))
      ? `the connection was lost${cause ? ` (${reasonOf(cause)})` : ""}`
      : reasonOf(error);
    return new SinkError(`can't write ${this.name}: ${reason}`, { notes: detail ? [detail] : [], cause: error });
  }

  #query(statement: string, parameters: string[] = []): Promise<postgres.RowList<postgres.Row[]>> {
    return this.#use(async () => {
      for (const waiting of [...this.#waiting.keys()]) await this.#send(waiting);
      await this.#endCopy();
      return await this.#sql!.unsafe(statement, parameters);
    });
  }

  async begin(): Promise<void> {
    this.#sql = await this.#use(() => this.#pool.reserve());
    // A load takes as long as its input does, and a datetime is in UTC whatever the server's zone.
    await this.run("SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0; SET TimeZone = 'UTC'");
    await this.run("BEGIN ISOLATION LEVEL READ COMMITTED");
    const [{ schema, allowed }] = await this.#query(
      "SELECT current_schema() AS schema, has_schema_privilege(current_schema(), 'CREATE') AS allowed",
    );
    if (!allowed) {
      const reason = schema
        ? `the user may not create tables in the schema ${quote(schema)}`
        : "there is no schema to use";
      throw new SinkError(`can't write ${this.name}: ${reason}`, {
        hint: "name another with ?search_path=NAME in the URL",
      });
    }
    this.#schema = schema;
  }

  async run(statement: string): Promise<void> {
    await this.#query(statement);
  }

  async columnsOf(table: string): Promise<SqlColumn[] | undefined> {
    const rows = await this.#query(
      `SELECT attname AS name, format_type(atttypid, atttypmod) AS type
       FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
       LEFT JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped
       WHERE nspname = $1 AND relname = $2 ORDER BY attnum`,
      [this.#schema, table],
    );
    return rows.length > 0 ? rows.filter(({ name }) => name).map(({ name, type }) => ({ name, type })) : undefined;
  }

  async countRows(table: string): Promise<number> {
    return Number((await this.#query(`SELECT count(*) FROM ${this.qualify(table)}`))[0].count);
  }

  async load(staging: string, width: number, rows: (string | null)[][], before: number): Promise<void> {
    const numbered = this.ownColumns.length > 0;
    let text = "";
    for (const row of rows) {
      if (numbered) text += `${++before}\t`;
      for (let index = 0; index < width; index++) text += (row[index] ?? "\\N") + (index + 1 < width ? "\t" : "\n");
    }
    const statement = `COPY ${this.qualify(staging)} (${numbered ? `${ROW_NUMBER},` : ""}${
      stagedColumns(width)
    }) FROM STDIN`;
    const waiting = this.#waiting.get(statement) ?? { pieces: [], bytes: 0 };
    this.#waiting.set(statement, waiting);
    const piece = utf8(text);
    waiting.pieces.push(piece);
    waiting.bytes += piece.length;
    if (waiting.bytes >= TURN_BYTES) await this.#use(() => this.#send(statement));
  }

  /** The `COPY` stays open, so that the server works on these rows while the next are read. */
  async #send(statement: string): Promise<void> {
    const { pieces } = this.#waiting.get(statement)!;
    this.#waiting.delete(statement);
    if (this.#copy?.statement !== statement) {
      await this.#endCopy();
      const stream = await this.#sql!.unsafe(statement).writable();
      // Gives the error, if any, rather than rejecting: nothing may be waiting when it comes.
      const ended = new Promise((resolve) => stream.on("error", resolve).on("finish", () => resolve(undefined)));
      this.#copy = { statement, stream, ended };
    }
    const { stream, ended } = this.#copy;
    const failure = await new Promise<unknown>((resolve) => {
      stream.once("error", resolve);
      stream.write(pieces.length === 1 ? pieces[0] : concat(pieces), (error) => {
        stream.off("error", resolve);
        resolve(error && ended);
      });
    });
    if (failure) throw failure;
  }

  async #endCopy(): Promise<void> {
    const copy = this.#copy;
    this.#copy = undefined;
    copy?.stream.end();
    const failure = await copy?.ended;
    if (failure) throw failure;
  }

  lock(): Promise<void> {
    return this.run(`SELECT pg_advisory_xact_lock(${ADVISORY_LOCK})`);
  }

  async settle(staging: string, slots: Slot[], isOpen: (slot: Slot) => boolean): Promise<void> {
    const changes = this.ownColumns.length > 0 ? [`DROP COLUMN ${ROW_NUMBER}`] : [];
    for (const slot of slots) {
      const [column, type] = [stagedColumn(slot.index), postgresType(typeOf(slot))];
      if (!isOpen(slot) || type === slot.stored) continue;
      // USING can't hold a subquery, but it can call a function that does.
      if (type.endsWith("[]")) {
        await this.run(
          `CREATE OR REPLACE FUNCTION pg_temp.items(list text) RETURNS text[] STRICT LANGUAGE sql
           AS 'SELECT ARRAY(SELECT json_array_elements_text(list::json))'`,
        );
      }
      changes.push(
        `ALTER ${column} TYPE ${type} USING ${type.endsWith("[]") ? `pg_temp.items(${column})` : column}::${type}`,
      );
    }
    if (changes.length > 0) await this.run(`ALTER TABLE ${this.qualify(staging)} ${changes.join(", ")}`);
  }

  converts(from: string, to: string): boolean {
    return from === to || (to === "text" && !from.endsWith("[]"));
  }

  async ensureKey(table: string, columns: string[], isNew: boolean): Promise<void> {
    const indexes = await this.#query(
      `SELECT json_agg(attname)::text AS names FROM pg_index
       JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey)
       WHERE indrelid = $1::text::regclass AND indisunique AND indpred IS NULL GROUP BY indexrelid`,
      [this.qualify(table)],
    );
    if (indexes.some(({ names }) => isSameKey(names, columns))) return;
    await this.run(
      `ALTER TABLE ${this.qualify(table)} ADD ${isNew ? "PRIMARY KEY" : "UNIQUE"} (${columns.map(identifier)})`,
    );
  }

  async #commit(): Promise<void> {
    const { command } = await this.#query("COMMIT");
    if (command !== "COMMIT") throw new SinkError(`can't write ${this.name}: the server rolled the load back`);
  }

  async save(): Promise<void> {
    await this.#commit();
    await this.run("BEGIN ISOLATION LEVEL READ COMMITTED");
  }

  async commit(): Promise<void> {
    await this.#commit();
    await this.abort();
  }

  /** The server rolls back what a closed connection leaves open. */
  async abort(): Promise<void> {
    this.#context.signal?.removeEventListener("abort", this.#interrupt);
    await this.#pool.end({ timeout: 0 });
  }

  async runAlone(statement: string): Promise<void> {
    const sql = connect(this.#url);
    await this.#use(() => sql.unsafe(statement).finally(() => sql.end()));
  }
}
