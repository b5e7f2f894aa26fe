/**
 * One connection to PostgreSQL, with its transaction and its `COPY`. Keeps up to 256 kB for each table.
 * A run's sinks in one database share a session: with one each, the second would wait for the first one's locks.
 */
import process from "node:process";
import type { Writable } from "node:stream";
import type postgres from "postgres";
import { concat } from "../../base/bytes.ts";
import { quote, reasonOf, SinkError, XmladleError } from "../../base/errors.ts";
import { codeOf } from "../../platform/descriptor.ts";
import { displayName } from "../core/formats.ts";
import type { SinkContext } from "../core/sink.ts";
import { connect, type Connection } from "./connect.ts";
import { parsePostgresUrl, unusableUrl } from "./url.ts";

/** A connection runs one `COPY` at a time, so each table gathers this much before the `COPY` is switched to it. */
const SEND_BYTES = 256 * 1024;
const BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED";
/** A load takes as long as its input does. Neither the server nor the URL may change how its values are read. */
const SETTINGS = `SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0; SET TimeZone = 'UTC';
  SET client_encoding = 'UTF8'; SET array_nulls = on; SET standard_conforming_strings = on`;

/** Each run's open sessions, by database. A run is known by its array of inputs, which all its sinks share. */
const sessions = new WeakMap<string[], Map<string, Session>>();

export class Session {
  readonly #name: string;
  readonly #connection: Connection;
  readonly #signal?: AbortSignal;
  /** The rows not yet sent, by the `COPY` statement that takes them. */
  readonly #waiting = new Map<string, { pieces: Uint8Array[]; bytes: number }>();
  readonly #interrupt = () => void this.close();
  #copy?: { statement: string; stream: Writable; ended: Promise<unknown> };
  #user = "";
  #isCommitted = false;
  #unregister?: () => void;

  private constructor(name: string, connection: Connection, signal?: AbortSignal) {
    this.#name = name;
    this.#connection = connection;
    this.#signal = signal;
    signal?.addEventListener("abort", this.#interrupt);
  }

  /** A session of its own, outside any transaction. */
  static async open(url: string, { signal, warn }: Partial<Pick<SinkContext, "signal" | "warn">>): Promise<Session> {
    const parsed = parsePostgresUrl(url, process.env);
    for (const warning of parsed.warnings) warn?.(warning);
    return new Session(displayName(url), await connect(url, parsed, signal), signal);
  }

  /** The run's session in this database, inside its transaction, and the schema that this URL's tables go in. */
  static async join(url: string, context: SinkContext): Promise<{ session: Session; schema: string }> {
    const own = await Session.open(url, context);
    try {
      await own.query(SETTINGS);
      // Two URLs may spell one server differently, so the server is asked for its identity.
      const [{ schema, allowed, database, role }] = await own.query(
        `SELECT current_schema() AS schema, has_schema_privilege(current_schema(), 'CREATE') AS allowed,
         concat(extract(epoch FROM pg_postmaster_start_time()), '/', current_database()) AS database,
         current_user AS role`,
      );
      if (!allowed) {
        const reason = schema
          ? `the user may not create tables in the schema ${quote(schema)}`
          : "there is no schema to use";
        throw new SinkError(`can't write ${own.#name}: ${reason}`, {
          hint: "name another with ?search_path=NAME in the URL",
        });
      }
      const open = sessions.get(context.inputs) ?? new Map<string, Session>();
      sessions.set(context.inputs, open);
      const earlier = open.get(database);
      if (earlier) {
        if (earlier.#user !== role) {
          throw unusableUrl(url, "two sinks write to this database as different users", "give both the same user");
        }
        await own.close();
        return { session: earlier, schema };
      }
      await own.query(BEGIN);
      own.#user = role;
      own.#unregister = () => open.delete(database);
      open.set(database, own);
      return { session: own, schema };
    } catch (error) {
      await own.close();
      throw error;
    }
  }

  async #use<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      this.#signal?.throwIfAborted();
      if (error instanceof XmladleError) throw error;
      const { cause, detail } = error as { cause?: unknown; detail?: string };
      const reason = /^(CONNECTION_|ECONNRESET|EPIPE)/.test(codeOf(error))
        ? `the connection was lost${cause ? ` (${reasonOf(cause)})` : ""}`
        : reasonOf(error);
      throw new SinkError(`can't write ${this.#name}: ${reason}`, { notes: detail ? [detail] : [], cause: error });
    }
  }

  /** Runs after all the rows given so far. The driver's error is the `cause` of the one thrown. */
  query(statement: string, parameters: (string | null)[] = []): Promise<postgres.RowList<postgres.Row[]>> {
    return this.#use(async () => {
      for (const waiting of [...this.#waiting.keys()]) await this.#send(waiting);
      await this.#endCopy();
      return await this.#connection.sql.unsafe(statement, parameters);
    });
  }

  /** Adds whole lines to the data of a `COPY` statement. */
  async copy(statement: string, lines: Uint8Array): Promise<void> {
    const waiting = this.#waiting.get(statement) ?? { pieces: [], bytes: 0 };
    this.#waiting.set(statement, waiting);
    waiting.pieces.push(lines);
    waiting.bytes += lines.length;
    if (waiting.bytes >= SEND_BYTES) await this.#use(() => this.#send(statement));
  }

  /** The `COPY` stays open, so that the server works on these rows while the next are read. */
  async #send(statement: string): Promise<void> {
    const { pieces } = this.#waiting.get(statement)!;
    this.#waiting.delete(statement);
    if (this.#copy?.statement !== statement) {
      await this.#endCopy();
      const stream = await this.#connection.sql.unsafe(statement).writable();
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

  async #commit(): Promise<void> {
    const { command } = await this.query("COMMIT");
    if (command !== "COMMIT") throw new SinkError(`can't write ${this.#name}: the server rolled the load back`);
  }

  /** Commits, and begins again. */
  async save(): Promise<void> {
    await this.#commit();
    await this.query(BEGIN);
  }

  /** Commits and closes. Every sink has finished by then, so the first to ask does it for all. */
  async commit(): Promise<void> {
    if (this.#isCommitted) return;
    await this.#commit();
    this.#isCommitted = true;
    await this.close();
  }

  /** The server rolls back what a closed connection leaves open. */
  async close(): Promise<void> {
    this.#unregister?.();
    this.#unregister = undefined;
    this.#signal?.removeEventListener("abort", this.#interrupt);
    await this.#connection.pool.end({ timeout: 0 });
  }
}
