/**
 * Generated records go from XML to every tabular sink, and other programs read them back. It uses only the public `run`.
 * Set XMLADLE_TEST_SEED to try other records.
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { run } from "../../mod.ts";
import { postgresTest } from "./databases.ts";
import { generateRecords, TYPES, xmlOf } from "./generated_records.ts";
import {
  canonical,
  lacking,
  microseconds,
  readCsv,
  readJsonl,
  readParquet,
  readPostgres,
  readSqlite,
} from "./outside_readers.ts";
import { duckdb, folderTest } from "./support.ts";

// Just enough for three row groups.
const RECORDS = generateRecords(Number(process.env.XMLADLE_TEST_SEED ?? 1), 12_000);
const XML = xmlOf(RECORDS);
const ROWS = RECORDS.map((record) => canonical(Object.values(record)));

const columnsWhere = (isWanted) => Object.entries(TYPES).filter(([, type]) => isWanted(type));

/** With `fields` the columns are known from the start. With rules they turn up, and absent keys stay absent. */
const RECIPES = {
  fields: {
    fields: Object.fromEntries(
      columnsWhere(() => true).map((
        [path, type],
      ) => [path, { path, type: type.replace("[]", ""), list: type.endsWith("[]") }]),
    ),
  },
  rules: {
    rules: [
      { list: columnsWhere((type) => type.endsWith("[]")).map(([name]) => name) },
      {
        coerce: Object.fromEntries(
          columnsWhere((type) => !/string|object/.test(type)).map(([name, type]) => [name, type.replace("[]", "")]),
        ),
      },
    ],
  },
};

/** Conditions in SQL and in JavaScript, with values from all over the input. */
const FILTERS = [0.02, 0.3, 0.6, 0.98].flatMap((share) => {
  const from = RECORDS.slice(share * RECORDS.length);
  const valueOf = (name) => from.find((record) => record[name] && !String(record[name]).includes("\r"))[name];
  const equal = (name) => {
    const value = valueOf(name);
    const literal = typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : value;
    return [`${name} = ${literal}`, (record) => record[name] === value];
  };
  const [code, day] = [valueOf("code"), valueOf("day")];
  return [
    ...["code", "title", "body", "big", "day", "moment"].map(equal),
    [`code >= '${code}' AND flag`, (record) => record.code >= code && record.flag],
    [`day < '${day}' AND ratio > 1000`, (record) => record.day && record.day < day && record.ratio > 1000],
  ];
}).concat([["title IS NULL", ({ title }) => title === undefined], ["body = ''", ({ body }) => body === ""]]);
const CONDITIONS = FILTERS.map(([condition]) => condition);
const MATCHES = FILTERS.map(([, matches]) => RECORDS.filter(matches).map(({ id }) => Number(id)));

function checkRead(format, { rows, found }) {
  assert.equal(rows.length, ROWS.length, `${format}: the number of rows`);
  const wrong = rows.findIndex((row, at) => row !== ROWS[at]);
  assert.equal(rows[wrong], ROWS[wrong]);
  for (const [at, ids] of MATCHES.entries()) {
    assert.ok(
      String(found[at]) === String(ids),
      `${format}: ${CONDITIONS[at]} finds ${found[at].length} of ${ids.length}`,
    );
  }
}

/** For each type, a value and a statistic's text as something that `<` puts in Parquet's order. */
const bytes = (text) => Buffer.from(text).toString("latin1");
const ORDERED = {
  int: [BigInt, BigInt],
  float: [Number, Number],
  bool: [String, String],
  datetime: [microseconds, microseconds],
  date: [String, String],
  string: [bytes, bytes],
  object: [(object) => bytes(JSON.stringify(object)), bytes],
};

async function checkStatistics(path) {
  const chunks = await duckdb(`SET TimeZone = 'UTC';
    SELECT row_group_id, row_group_num_rows, path_in_schema, stats_min_value, stats_max_value, stats_null_count
    FROM parquet_metadata('${path}') ORDER BY row_group_id`);
  const starts = [0];
  for (const [group, length, column, min, max, nulls] of chunks) {
    const [name] = column.split(",");
    const [start, end] = [starts[group], starts[Number(group) + 1] = starts[group] + Number(length)];
    const type = TYPES[name].replace("[]", "");
    const [ofValue, ofStatistic] = ORDERED[type];
    const values = RECORDS.slice(start, end).flatMap((record) => record[name] ?? []).map((value) => ofValue(value));
    const where = `row group ${group}, ${name}`;
    if (type === TYPES[name]) assert.equal(Number(nulls), end - start - values.length, `${where}: the nulls`);
    const [least, greatest] = [values.reduce((a, b) => b < a ? b : a), values.reduce((a, b) => b > a ? b : a)];
    if (type === "string" || type === "object") {
      // Text may be cut short, and its maximum rounded up or left out.
      assert.ok(least.startsWith(ofStatistic(min)), `${where}: the minimum is ${min}`);
      assert.ok(max === null || ofStatistic(max) >= greatest, `${where}: the maximum is ${max}`);
    } else assert.deepEqual([ofStatistic(min), ofStatistic(max)], [least, greatest], where);
  }
  assert.ok(starts.length > 3, "there are fewer than three row groups");
  assert.equal(starts.at(-1), RECORDS.length);
}

function bytesIn(message) {
  if (typeof message !== "object" || message === null) return 0;
  if (message instanceof ArrayBuffer) return 0;
  return message.byteLength ?? Object.values(message).reduce((sum, part) => sum + bytesIn(part), 0);
}

/** Runs, and checks by what workers send back that they read a part of the input if and only if there are two jobs. */
async function convert(recipe, sinks, input, jobs) {
  writeFileSync(input, XML);
  const { Worker } = globalThis;
  let [received, started] = [0, undefined];
  globalThis.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      started = new Promise((resolve) => ["message", "error"].forEach((type) => this.addEventListener(type, resolve)));
      this.addEventListener("message", ({ data }) => received += bytesIn(data));
    }
  };
  const warnings = [];
  try {
    // The last sink holds the run until a worker is up, or on a busy machine the main thread might read everything.
    await run({ ...recipe, sinks: [...sinks, () => started] }, input, {
      jobs,
      onWarning: (text) => warnings.push(text),
    });
  } finally {
    globalThis.Worker = Worker;
  }
  assert.deepEqual(warnings, []);
  assert.equal(received > 100_000, jobs > 1, `workers sent ${received} bytes`);
}

const NO_PYTHON = lacking("python3", "-c", "import sqlite3");
const NO_PSQL = lacking("psql", "--version");

for (const [kind, recipe] of Object.entries(RECIPES)) {
  folderTest(`files give outside readers the generated records, with ${kind}`, async ({ path }) => {
    const readers = { jsonl: readJsonl, csv: readCsv, parquet: readParquet };
    for (const jobs of [1, 2]) {
      const sinks = ["jsonl", "parquet", ...NO_PYTHON ? [] : ["sqlite"]].map((format) => path(`${jobs}.${format}`));
      await convert(recipe, [...sinks, { to: path(`${jobs}.csv`), formulas: "keep" }], path("in.xml"), jobs);
      if (!NO_PYTHON) checkRead("sqlite", readSqlite(path(`${jobs}.sqlite`), CONDITIONS));
    }
    for (const [format, read] of Object.entries(readers)) {
      const [one, two] = [1, 2].map((jobs) => path(`${jobs}.${format}`));
      assert.ok(readFileSync(one).equals(readFileSync(two)), `${format}: one job and two give different bytes`);
      checkRead(format, await read(two, CONDITIONS));
    }
    await checkStatistics(path("2.parquet"));
  });

  postgresTest(`gives psql the generated records, with ${kind}`, async ({ to, schema }, { path }) => {
    for (const jobs of [1, 2]) {
      await convert(recipe, [{ to, ifExists: "replace" }], path("in.xml"), jobs);
      checkRead("postgres", readPostgres(process.env.XMLADLE_TEST_POSTGRES, schema, CONDITIONS));
    }
  }, { skip: NO_PSQL });
}
