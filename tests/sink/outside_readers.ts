/**
 * Reads the table of generated records with programs that share no code with xmladle. Each reader takes a file or a URL,
 * and conditions in SQL. It gives all rows, as `canonical` does, and the ids that each condition finds.
 */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { TYPES } from "./generated_records.ts";
import { duckdb } from "./support.ts";

const COLUMNS = Object.entries(TYPES);

export function microseconds(datetime) {
  const [, seconds, fraction = ""] = /^(.{19})(?:\.(\d+))?(?:Z|\+00)$/.exec(datetime);
  return BigInt(Date.parse(`${seconds.replace(" ", "T")}Z`)) * 1000n + BigInt(fraction.padEnd(6, "0"));
}

const SAME_FORM = {
  int: String,
  "int[]": (list) => list.map(String),
  datetime: (text) => String(microseconds(text)),
  object: (object) => Object.entries(object).sort(),
};

/** A record's values as JSON text, which two equal records share. */
export function canonical(values) {
  return JSON.stringify(values.map((value, at) => value == null ? null : SAME_FORM[COLUMNS[at][1]]?.(value) ?? value));
}

const FROM_TEXT = {
  float: Number,
  bool: (text) => ({ true: true, false: false, 1: true, 0: false })[text] ?? text,
  "int[]": (json) => json.match(/[^[\], ]+/g) ?? [],
  "string[]": JSON.parse,
  object: JSON.parse,
};

/** The readers give every value as text, so that no integer is rounded on its way here. */
function resultOf([rows, ...found]) {
  const valueOf = (text, at) => text === null ? null : FROM_TEXT[COLUMNS[at][1]]?.(text) ?? text;
  return { rows: rows.map((row) => canonical(row.map(valueOf))), found: found.map((ids) => ids.flat().map(Number)) };
}

function queries(table, conditions, select) {
  return [
    `SELECT ${COLUMNS.map(([name, type]) => select(name, type)).join(", ")} FROM ${table} AS t ORDER BY t.id`,
    ...conditions.map((condition) => `SELECT id FROM ${table} WHERE ${condition} ORDER BY id`),
  ];
}

const asText = (name, type) => type.endsWith("[]") ? `to_json(${name})::text` : `${name}::text`;

/** Why a test that needs `program` is skipped, or false. It is printed too, as the runtimes don't show it. */
export function lacking(program, ...args) {
  if (spawnSync(program, args).status === 0) return false;
  console.warn(`Skipping the tests that read with ${program}: it is missing or doesn't work.`);
  return `needs ${program}`;
}

function output(program, args, input) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { input, encoding: "utf8", maxBuffer: 2 ** 30 });
  assert.equal(status, 0, error?.message ?? stderr);
  return stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
}

async function inDuckdb(setup, table, conditions, select = asText) {
  const [all, ...filtered] = queries(table, conditions, select);
  const lists = filtered.map((query) => `(SELECT coalesce(list(id ORDER BY id), []) FROM (${query}))`);
  const columns = [`(SELECT list(list_value(*COLUMNS(*))) FROM (${all}))`, ...lists];
  return resultOf((await duckdb(`SET TimeZone = 'UTC'; ${setup}; SELECT ${columns}`))[0]);
}

const DUCKDB_TYPES = { int: "BIGINT", float: "DOUBLE", bool: "BOOLEAN", datetime: "TIMESTAMPTZ", date: "DATE" };
const typed = (name, type) => `${name}::${DUCKDB_TYPES[type] ?? "VARCHAR"} AS ${name}`;
const typedTable = (source) =>
  `CREATE TABLE typed AS SELECT ${COLUMNS.map((column) => typed(...column))} FROM ${source}`;
const plainText = (name) => `${name}::text`;

export function readJsonl(path, conditions) {
  const source = `read_ndjson('${path}', columns = {${COLUMNS.map(([name]) => `${name}: 'VARCHAR'`)}})`;
  return inDuckdb(typedTable(source), "typed", conditions, plainText);
}

export function readCsv(path, conditions) {
  const dialect =
    `header = true, delim = ',', quote = '"', escape = '"', all_varchar = true, allow_quoted_nulls = false`;
  return inDuckdb(typedTable(`read_csv('${path}', ${dialect})`), "typed", conditions, plainText);
}

export function readParquet(path, conditions) {
  return inDuckdb("", `'${path}'`, conditions);
}

const SQLITE_READER = `
import json, sqlite3, sys
database = sqlite3.connect(sys.argv[1])
for query in json.load(sys.stdin):
    print(json.dumps([[None if value is None else str(value) for value in row] for row in database.execute(query)]))
`;

export function readSqlite(path, conditions) {
  return resultOf(
    output("python3", ["-c", SQLITE_READER, path], JSON.stringify(queries("t", conditions, (name) => name))),
  );
}

export function readPostgres(url, schema, conditions) {
  const script = queries(`${schema}.t`, conditions, (name, type) => `${asText(name, type)} AS ${name}`).map((
    query,
    at,
  ) =>
    `SELECT coalesce(jsonb_agg(jsonb_build_array(${at === 0 ? Object.keys(TYPES) : "id"})), '[]') FROM (${query}) AS q;`
  );
  const settings = "SET TimeZone = 'UTC'; SET DateStyle = ISO; SET client_encoding = 'UTF8';";
  return resultOf(output("psql", [url, "-XAtq", "-v", "ON_ERROR_STOP=1"], [settings, ...script].join("\n")));
}
