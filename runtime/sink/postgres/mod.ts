/** PostgreSQL's SQL, and its catalog. Tables are loaded by `COPY`. */
import { quote, ValueError } from "../../base/errors.ts";
import type { Value } from "../../base/value.ts";
import type { ColumnBatch, TextColumn } from "../../columns/batch.ts";
import { utf8 } from "../core/batches.ts";
import { checkInt64, isTooPrecise, precisionWarning } from "../core/cells.ts";
import { displayName } from "../core/formats.ts";
import { RENAME } from "../core/hints.ts";
import { type Rows, type Slot, typeOf } from "../core/layout.ts";
import type { OpenSink, SinkContext } from "../core/sink.ts";
import {
  checkSqlName,
  type Constraints,
  type Database,
  type ForeignKey,
  foreignKeyClause,
  identifier,
  isSameKey,
  PREFIX,
  type RecordChecks,
  type SqlColumn,
  stagedColumn,
  stagedColumns,
  type StoredForeignKey,
  type TableShape,
} from "../sql/database.ts";
import { openSqlSink } from "../sql/sink.ts";
import { copyLines, unusualRows } from "./copy.ts";
import { recordChecks } from "./record_checks.ts";
import { Session } from "./session.ts";
import { copyCell, isPadded, postgresType } from "./values.ts";

const LONGEST_NAME_BYTES = 63;
const SYSTEM_COLUMNS = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];
const ROW_NUMBER = `${PREFIX}row`;
/** With the number of its column, this names a foreign key that a recipe made. Only those are dropped and added again. */
const FOREIGN_KEY_PREFIX = "xmladle_fkey_";
/** "xmladle" in ASCII. */
const ADVISORY_LOCK = 0x786d6c61646c65n;

export const open: OpenSink = (spec, context) => {
  const numbered = context.resume !== undefined || spec.key !== undefined || spec.ifExists === "append" ||
    context.tables.some(({ key }) => key);
  return openSqlSink(new Postgres(spec.to as string, numbered, context), spec, context);
};

/** A domain is followed down to the type that it is made of. An identity's sequence counts as its default. */
const COLUMNS = `
  SELECT attname AS name, base.type, CASE WHEN typtype = 'd' THEN format_type(atttypid, NULL) END AS domain,
    attgenerated <> '' OR attidentity = 'a' AS generated,
    'CAST((' || coalesce(
      pg_get_expr(adbin, adrelid),
      CASE WHEN attidentity <> ''
        THEN 'nextval(' || quote_literal(pg_get_serial_sequence(attrelid::regclass::text, attname)) || ')' END,
      pg_get_expr(typdefaultbin, 0)
    ) || ') AS ' || base.type || ')' AS "default",
    (SELECT json_agg(indexrelid::text)::text FROM pg_index
      JOIN pg_class entries ON entries.oid = indexrelid JOIN pg_am ON pg_am.oid = entries.relam
      WHERE indrelid = attrelid AND attnum = ANY (indkey) AND indpred IS NULL AND amname = 'btree') AS indexes
  FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
  LEFT JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped
  LEFT JOIN pg_type ON pg_type.oid = atttypid
  LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  LEFT JOIN LATERAL (
    WITH RECURSIVE chain (id, modifier, depth) AS (
      SELECT atttypid, atttypmod, 0 UNION ALL
      SELECT link.typbasetype, link.typtypmod, depth + 1 FROM chain JOIN pg_type link ON link.oid = id
      WHERE link.typtype = 'd'
    ) SELECT format_type(id, modifier) AS type FROM chain ORDER BY depth DESC LIMIT 1
  ) base ON true
  WHERE nspname = $1 AND relname = $2 ORDER BY attnum`;

const FOREIGN_KEYS = `
  SELECT conname AS name, child.relname AS "table", referring.attname AS "column", parent.relname AS parent,
    referred.attname AS "parentColumn", strpos(conname, $2) = 1 AS "outlastsParent"
  FROM pg_constraint JOIN pg_namespace ON pg_namespace.oid = connamespace
  JOIN pg_class child ON child.oid = conrelid
  JOIN pg_class parent ON parent.oid = confrelid AND parent.relnamespace = connamespace
  JOIN pg_attribute referring ON referring.attrelid = conrelid AND referring.attnum = conkey[1]
  JOIN pg_attribute referred ON referred.attrelid = confrelid AND referred.attnum = confkey[1]
  WHERE contype = 'f' AND conparentid = 0 AND cardinality(conkey) = 1 AND nspname = $1 ORDER BY 2, 1`;

class Postgres implements Database {
  readonly name: string;
  readonly product = "PostgreSQL";
  readonly maxColumns = 1599;
  readonly rowNumber = ROW_NUMBER;
  readonly ownColumns: string[];
  readonly #url: string;
  readonly #context: SinkContext;
  readonly #warned = new Set<string>();
  #session?: Session;
  #schema = "";

  constructor(url: string, numbered: boolean, context: SinkContext) {
    this.name = displayName(url);
    this.ownColumns = numbered ? [`${ROW_NUMBER} bigint`] : [];
    this.#url = url;
    this.#context = context;
  }

  fold(name: string): string {
    return name;
  }

  checkName(name: string): void {
    checkSqlName(name);
    if (utf8(name).length > LONGEST_NAME_BYTES) {
      throw new ValueError(`PostgreSQL would cut the name ${quote(name)} to ${LONGEST_NAME_BYTES} bytes`, {
        hint: RENAME,
      });
    }
    if (SYSTEM_COLUMNS.includes(name)) {
      throw new ValueError(`PostgreSQL keeps the name ${quote(name)} for a column of its own`, { hint: RENAME });
    }
  }

  qualify(table: string): string {
    return `${identifier(this.#schema)}.${identifier(table)}`;
  }

  /** A column without a declared type is loaded as text, and gets its type in `assignTypes`. */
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
    // A column without a declared type is loaded as text, but may yet become a `bigint`.
    if (!declared) checkInt64(value);
    if (typeof value !== "string") return;
    if (stored!.startsWith("timestamp") && isTooPrecise(value)) this.#warn(key, precisionWarning(key, this.product));
    if (isPadded(value, stored!)) {
      this.#warn(key, `${quote(key)} has text that its column, ${stored}, pads with spaces`);
    }
  }

  /** Gives at most one warning for each key. */
  readonly #warn = (key: string, warning: string): void => {
    if (!this.#warned.has(key)) this.#context.warn(warning);
    this.#warned.add(key);
  };

  suspects(column: TextColumn, _kinds: number, slot: Slot): number[] {
    return unusualRows(column, slot);
  }

  recordChecks(batch: ColumnBatch, table: TableShape): Promise<RecordChecks> {
    return recordChecks(batch, table, this.#session!, this.#warn);
  }

  async begin(): Promise<void> {
    ({ session: this.#session, schema: this.#schema } = await Session.join(this.#url, this.#context));
  }

  async run(statement: string): Promise<void> {
    await this.#session!.query(statement);
  }

  async firstRow(query: string): Promise<string[]> {
    return Object.values((await this.#session!.query(query))[0]);
  }

  async tablesStarting(prefix: string): Promise<string[]> {
    const rows = await this.#session!.query(
      "SELECT tablename FROM pg_tables WHERE schemaname = $1 AND strpos(tablename, $2) = 1",
      [this.#schema, prefix],
    );
    return rows.map(({ tablename }) => tablename);
  }

  async columnsOf(table: string): Promise<SqlColumn[] | undefined> {
    const rows = await this.#session!.query(COLUMNS, [this.#schema, table]);
    if (rows.length === 0) return undefined;
    return rows.filter(({ name }) => name).map((row) => ({
      name: row.name,
      type: row.type,
      default: row.default ?? undefined,
      generated: row.generated,
      domain: row.domain ?? undefined,
      indexes: row.indexes ? JSON.parse(row.indexes) : undefined,
    }));
  }

  async countRows(table: string): Promise<number> {
    return Number((await this.#session!.query(`SELECT count(*) FROM ${this.qualify(table)}`))[0].count);
  }

  async load(staging: string, slots: Slot[], rows: Rows, before: number): Promise<void> {
    const numbered = this.ownColumns.length > 0;
    const columns = [...numbered ? [ROW_NUMBER] : [], ...stagedColumns(slots.length)];
    const statement = `COPY ${this.qualify(staging)} (${columns}) FROM STDIN`;
    for (const lines of copyLines(slots, rows, numbered ? before + 1 : undefined)) {
      await this.#session!.copy(statement, lines);
    }
  }

  async reshape(staging: string, types: string[], width: number): Promise<void> {
    const changes = [
      ...types.map((type, index) => `ADD COLUMN ${stagedColumn(index)} ${type}`).slice(width),
      ...stagedColumns(width).slice(types.length).map((column) => `DROP COLUMN ${column}`),
    ];
    await this.run(`ALTER TABLE ${this.qualify(staging)} ${changes.join(", ")}`);
  }

  async nameColumns(staging: string, names: string[]): Promise<boolean> {
    const changes = names.map((name, index) => `RENAME COLUMN ${stagedColumn(index)} TO ${identifier(name)}`);
    if (this.ownColumns.length > 0) changes.push(`DROP COLUMN ${ROW_NUMBER}`);
    await this.run(changes.map((change) => `ALTER TABLE ${this.qualify(staging)} ${change}`).join("; "));
    return true;
  }

  lock(): Promise<void> {
    return this.run(`SELECT pg_advisory_xact_lock(${ADVISORY_LOCK})`);
  }

  async assignTypes(staging: string, slots: Slot[], isNew: (slot: Slot) => boolean): Promise<void> {
    const changes: string[] = [];
    for (const slot of slots) {
      const [column, type] = [stagedColumn(slot.index), postgresType(typeOf(slot))];
      if (!isNew(slot) || type === slot.stored) continue;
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

  async hasKey(table: string, columns: string[]): Promise<boolean> {
    const indexes = await this.#session!.query(
      `SELECT json_agg(attname)::text AS names FROM pg_index
       JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey)
       WHERE indrelid = $1::text::regclass AND indisunique AND indpred IS NULL GROUP BY indexrelid`,
      [this.qualify(table)],
    );
    return indexes.some(({ names }) => isSameKey(names, columns));
  }

  async addKey(table: string, columns: string[], isNew: boolean): Promise<void> {
    await this.run(
      `ALTER TABLE ${this.qualify(table)} ADD ${isNew ? "PRIMARY KEY" : "UNIQUE"} (${columns.map(identifier)})`,
    );
  }

  async ensureIndex(table: string, column: string): Promise<void> {
    const indexes = await this.#session!.query(
      `SELECT 1 FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
       WHERE indrelid = $1::text::regclass AND attname = $2 AND indpred IS NULL`,
      [this.qualify(table), column],
    );
    if (indexes.length === 0) await this.run(`CREATE INDEX ON ${this.qualify(table)} (${identifier(column)})`);
  }

  async foreignKeys(): Promise<StoredForeignKey[]> {
    return [...await this.#session!.query(FOREIGN_KEYS, [this.#schema, FOREIGN_KEY_PREFIX])] as StoredForeignKey[];
  }

  readonly constraints: Constraints = {
    add: async (key: ForeignKey) => {
      const table = this.qualify(key.table);
      const [{ attnum }] = await this.#session!.query(
        "SELECT attnum FROM pg_attribute WHERE attrelid = $1::text::regclass AND attname = $2",
        [table, key.column],
      );
      const name = FOREIGN_KEY_PREFIX + attnum;
      await this.run(`ALTER TABLE ${table} ADD CONSTRAINT ${name} ${foreignKeyClause(this, key)} NOT VALID`);
      return name;
    },
    drop: (table, name) => this.run(`ALTER TABLE ${this.qualify(table)} DROP CONSTRAINT ${identifier(name)}`),
    validate: (table, name) => this.run(`ALTER TABLE ${this.qualify(table)} VALIDATE CONSTRAINT ${identifier(name)}`),
  };

  save(): Promise<void> {
    return this.#session!.save();
  }

  commit(): Promise<void> {
    return this.#session!.commit();
  }

  async abort(): Promise<void> {
    await this.#session?.close();
  }

  async runAlone(statement: string): Promise<void> {
    const session = await Session.open(this.#url, {});
    await session.query(statement).finally(() => session.close());
  }
}
