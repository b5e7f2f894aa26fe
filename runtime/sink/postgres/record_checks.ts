/**
 * Finds the records that would fail a whole `COPY`, or be changed by it, for a reason that no single cell shows: a row
 * or an index entry too large, or a type that only the server can read. Ordinary records cost no query.
 */
import { Buffer } from "node:buffer";
import { quote, ValueError } from "../../base/errors.ts";
import type { Value, XmlRecord } from "../../base/value.ts";
import { type ColumnBatch, recordAt, rowsWhere } from "../../columns/batch.ts";
import { KINDS, STRING } from "../../kernels/program.ts";
import { codeOf } from "../../platform/descriptor.ts";
import { inField, show } from "../core/cells.ts";
import { CHOOSE_COLUMNS } from "../core/hints.ts";
import { type RecordChecks, stagedColumns, stagedDefinitions, type TableShape, type Target } from "../sql/database.ts";
import type { Session } from "./session.ts";
import { literal, needsServer, withoutModifiers } from "./values.ts";

/** A row must fit one page, once its long values have been moved out. */
const MOST_ROW_BYTES = 8160;
/** A value of up to this size stays in the row. A longer one leaves a pointer. */
const MOST_INLINE_BYTES = 24, POINTER_BYTES = 18;
/** A row of fewer values always fits. */
const WIDE = 280;
/** An index entry below this size always fits. Above it, that depends on how well it compresses. */
const LONG_ENTRY_BYTES = 2000;
/** No `literal` is more than this many times as long as its cell. */
const MOST_GROWTH = 8;
const PROGRAM_LIMIT_EXCEEDED = "54000";

const FIXED_BYTES = new Map(Object.entries({
  "boolean": 1,
  "smallint": 2,
  "integer": 4,
  "real": 4,
  "date": 4,
  "bigint": 8,
  "double precision": 8,
  "timestamp with time zone": 8,
  "timestamp without time zone": 8,
}));

interface Field extends Target {
  key: string;
  value: Value;
  text: string;
}

/** A value that the server is asked about, and the record that it is in. */
interface ServerCheck {
  index: number;
  key: string;
  value: Value;
  text: string;
}

type Warn = (key: string, warning: string) => void;

export async function recordChecks(
  batch: ColumnBatch,
  table: TableShape,
  session: Session,
  warn: Warn,
): Promise<RecordChecks> {
  const errors = await askServer(batch, table.isPlain ? [] : rowsForServer(batch, table), table, session, warn);
  return {
    suspects: wideRows(batch).concat([...errors.keys()]),
    check(record, row) {
      if (countKeys(record) >= WIDE) checkRowSize(fieldsOf(record, table, true), table.width());
      // A bad value in a key or an index is reported before any other of its record.
      else if (!table.isPlain) fieldsOf(record, table, false);
      if (errors.has(row)) throw errors.get(row);
    },
  };
}

function wideRows({ length, columns }: ColumnBatch): number[] {
  if (columns.length < WIDE) return [];
  const counts = new Uint32Array(length);
  for (const { tags } of columns) for (let row = 0; row < length; row++) if (tags[row] !== 0) counts[row]++;
  return [...counts.keys()].filter((row) => counts[row] >= WIDE);
}

/** The rows, in order, that may have a value for the server to judge or a long index entry. */
function rowsForServer({ columns }: ColumnBatch, table: TableShape): number[] {
  const targets = columns.map(({ key }) => table.targetOf(key));
  const isIndexed = ({ isKey, column }: Target) => isKey || column?.indexes !== undefined;
  // In a long entry, at least one value has its share of the bytes.
  const share = LONG_ENTRY_BYTES / targets.filter(isIndexed).length;
  const rows = columns.flatMap((cells, index) => {
    const { type = "text", column } = targets[index];
    if (column?.domain || needsServer(null, itemType(type))) return rowsWhere(cells, (tag) => (tag & KINDS) !== 0);
    if (!isIndexed(targets[index])) return [];
    // Text stays as it is, unless it becomes JSON. Anything else may grow by quotes and escapes.
    const growth = (tag: number) => tag & STRING && !type.startsWith("json") ? 1 : MOST_GROWTH;
    return rowsWhere(cells, (tag, from, to) => (to - from) * growth(tag) >= share);
  });
  return [...new Set(rows)].sort((a, b) => a - b);
}

/** The errors that the server finds in some rows of a batch, by row. */
async function askServer(
  batch: ColumnBatch,
  rows: number[],
  table: TableShape,
  session: Session,
  warn: Warn,
): Promise<Map<number, ValueError>> {
  const errors = new Map<number, ValueError>();
  const checks = new Map<string, ServerCheck[]>();
  const entries: [number, Field[]][] = [];
  const ask = (type: string, check: ServerCheck) => checks.get(type)?.push(check) ?? checks.set(type, [check]);

  for (const index of rows) {
    try {
      const fields = fieldsOf(recordAt(batch, index), table, false);
      for (const { key, value, text, column } of fields) {
        if (!column) continue;
        const type = itemType(column.type);
        for (const item of type === column.type ? [value] : value as Value[]) {
          if (item !== null && needsServer(item, type)) {
            ask(type, { index, key, value: item, text: literal(item, type) });
          }
        }
        if (column.domain) ask(column.domain, { index, key, value, text });
      }
      for (const entry of longEntries(fields)) entries.push([index, entry]);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      errors.set(index, error);
    }
  }

  for (const [type, asked] of checks) {
    for (const [number, result] of (await tryValues(session, type, asked.map(({ text }) => text))).entries()) {
      const { index, key, value, text } = asked[number];
      const refuse = (reason: string) => errors.set(index, inField(key, new ValueError(reason)) as ValueError);
      // For a domain only its constraints count here. Its base type has a check of its own.
      const isDomain = type === table.targetOf(key).column!.domain;
      if (result.refusal) refuse(`expected ${type}, as the column holds, found ${show(value)}: ${result.refusal}`);
      else if (isDomain || result.stored === text) continue;
      else if (isCut(type, text, result)) {
        refuse(`the column is ${type}, which would change ${show(value)} to ${quote(result.stored)}`);
      } else {warn(
          key,
          `${quote(key)} has values that its column, ${type}, rewrites: ${show(value)} becomes ${quote(result.stored)}`,
        );}
    }
  }
  for (const [index, entry] of entries) {
    if (errors.has(index) || await fitsIndex(session, entry)) continue;
    const keys = entry.map(({ key }) => quote(key)).join(" and ");
    errors.set(
      index,
      new ValueError(`field ${keys}: the value is too long for PostgreSQL to index`, {
        hint: "an entry of an index, such as the key's, holds about 2,700 bytes",
      }),
    );
  }
  return errors;
}

function countKeys(record: XmlRecord): number {
  let count = 0;
  for (const _ in record) count++;
  return count;
}

function itemType(type: string): string {
  return type.endsWith("[]") ? type.slice(0, -2) : type;
}

/** The values that need a closer look, or all of them. */
function fieldsOf(record: XmlRecord, table: TableShape, all: boolean): Field[] {
  const fields: Field[] = [];
  for (const key in record) {
    const [value, target] = [record[key], table.targetOf(key)];
    if (value === null || value === undefined) continue;
    const { isKey, column, type = "text" } = target;
    if (!(all || isKey || column?.indexes || column?.domain || needsServer(value, itemType(type)))) continue;
    try {
      fields.push({ type: target.type, column, isKey, key, value, text: literal(value, type) });
    } catch (error) {
      throw inField(key, error);
    }
  }
  return fields;
}

function checkRowSize(fields: Field[], width: number): void {
  const align = (size: number, unit: number) => Math.ceil(size / unit) * unit;
  const nullMap = fields.length < width ? Math.ceil(width / 8) : 0;
  // After the header may come the row's number. A column without a type is staged as text, and converted later.
  let staged = align(23 + nullMap, 8) + 8, final = staged;
  for (const { type, value, text } of fields) {
    const isText = type === undefined ? typeof value !== "object" : /^(text|character[^[]*)$/.test(type);
    // A numeric packs two digits into a byte. An array or a jsonb has a header that makes it long.
    const bytes = isText ? Buffer.byteLength(text) + 1 : type?.startsWith("numeric") ? 5 + text.length / 2 : Infinity;
    const loose = bytes <= MOST_INLINE_BYTES ? Math.ceil(bytes) : POINTER_BYTES;
    const fixed = type && FIXED_BYTES.get(withoutModifiers(type));
    const later = type ? fixed : typeof value === "boolean" ? 1 : ["number", "bigint"].includes(typeof value) && 8;
    staged = fixed ? align(staged, fixed) + fixed : staged + loose;
    final = later ? align(final, later) + later : final + loose;
  }
  const size = Math.max(staged, final);
  if (size <= MOST_ROW_BYTES) return;
  throw new ValueError(`the row's ${fields.length} values take ${size} bytes, and PostgreSQL holds ${MOST_ROW_BYTES}`, {
    hint: CHOOSE_COLUMNS,
  });
}

/** The fields of each index, the key's among them, whose entry may be too large. */
function longEntries(fields: Field[]): Field[][] {
  if (fields.reduce((sum, { text }) => sum + 3 * text.length, 0) < LONG_ENTRY_BYTES) return [];
  const indexes = new Set(fields.flatMap(({ column }) => column?.indexes ?? []));
  return [
    fields.filter(({ isKey }) => isKey),
    ...[...indexes].map((index) => fields.filter(({ column }) => column?.indexes?.includes(index))),
  ].filter((entry) => entry.reduce((sum, { text }) => sum + Buffer.byteLength(text), 0) >= LONG_ENTRY_BYTES);
}

async function fitsIndex(session: Session, entry: Field[]): Promise<boolean> {
  const types = entry.map(({ type }) => type ?? "text");
  await session.query(
    `SAVEPOINT trial; CREATE TABLE pg_temp.trial (${stagedDefinitions(types)}, UNIQUE (${
      stagedColumns(types.length)
    }))`,
  );
  let fits = true;
  try {
    const values = types.map((type, index) => `$${index + 1}::text::${type}`);
    await session.query(`INSERT INTO pg_temp.trial VALUES (${values})`, entry.map(({ text }) => text));
  } catch (error) {
    if (codeOf((error as Error).cause ?? error) !== PROGRAM_LIMIT_EXCEEDED) throw error;
    fits = false;
  }
  await session.query("ROLLBACK TO trial; RELEASE trial");
  return fits;
}

interface CastResult {
  /** The server's reason. */
  refusal: string | null;
  /** How the value reads back. */
  stored: string;
  /** How the value would read back if the type had no modifier, such as a precision. */
  unbounded: string;
}

/** Whether the value lost something, rather than being spelt another way. */
function isCut(type: string, text: string, { stored, unbounded }: CastResult): boolean {
  return stored !== unbounded || (["name", '"char"'].includes(type) && stored !== text);
}

/** A function catches each value's error, which would otherwise end the transaction. */
async function tryValues(session: Session, type: string, texts: string[]): Promise<CastResult[]> {
  // A bare `bit` means one bit.
  const unbounded = withoutModifiers(type).replace(/^bit$/, "varbit");
  const body = `DECLARE item text; BEGIN FOR item IN SELECT json_array_elements_text(items::json) LOOP
    BEGIN
      stored := format('%s', item::${type}); unbounded := format('%s', item::${unbounded}); refusal := NULL;
    EXCEPTION WHEN data_exception OR integrity_constraint_violation OR syntax_error OR program_limit_exceeded THEN
      refusal := SQLERRM;
    END;
    RETURN NEXT;
  END LOOP; END`;
  await session.query(
    `CREATE OR REPLACE FUNCTION pg_temp.try_values(items text) RETURNS TABLE (refusal text, stored text, unbounded text)
     LANGUAGE plpgsql AS '${body.replaceAll("'", "''")}'`,
  );
  return await session.query("SELECT * FROM pg_temp.try_values($1)", [
    JSON.stringify(texts),
  ]) as unknown as CastResult[];
}
