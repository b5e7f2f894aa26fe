import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { toJson } from "../../../runtime/base/json.ts";
import { cutAtRandom, valuesOf } from "../../columns/values.ts";
import { loadWithWorker } from "../pool/workers.ts";
import { columnsOf, duckdb, folderTest, load } from "../support.ts";

const typesIn = async (file) => (await duckdb(`DESCRIBE FROM '${file}'`)).map(([name, type]) => `${name} ${type}`);

for (const complete of [true, false]) {
  folderTest(`parquet has the recipe's types, ${complete ? "streamed" : "spooled"}`, async ({ path, list }) => {
    const types = {
      i: "int",
      f: "float",
      b: "bool",
      s: "string",
      at: "datetime",
      on: "date",
      l: "int[]",
      o: "json",
      os: "json[]",
    };
    const records = [{
      i: 2n ** 63n - 1n,
      f: 1e20,
      b: true,
      s: "é\0",
      at: "1969-12-31T23:59:59.25Z",
      on: "1969-12-31",
      l: [1, null],
      o: { n: 2n ** 70n },
      os: [{ a: 1 }],
    }, { i: null, f: 2, b: false, s: "", at: "2016-12-31T23:59:60Z", on: null, l: [], o: "text", os: null }];
    const file = path("a.parquet");
    await load(file, [records], { columns: columnsOf(types, complete) });
    assert.deepEqual(await typesIn(file), [
      "i BIGINT",
      "f DOUBLE",
      "b BOOLEAN",
      "s VARCHAR",
      "at TIMESTAMP WITH TIME ZONE",
      "on DATE",
      "l BIGINT[]",
      "o JSON",
      "os JSON[]",
    ]);
    assert.deepEqual(await duckdb(`SELECT * REPLACE (epoch_us("at") AS "at") FROM '${file}'`), [[
      "9223372036854775807",
      1e20,
      true,
      "é\0",
      "-750000",
      "1969-12-31",
      ["1", null],
      '{"n":1180591620717411303424}',
      ['{"a":1}'],
    ], [null, 2, false, "", "1483228800000000", null, [], '"text"', null]]);
    assert.deepEqual(list(), ["a.parquet"]);
  });
}

folderTest("parquet takes other columns' types from all their values", async ({ path }) => {
  const file = path("a.parquet");
  const { warnings } = await load(file, [[{ "@n": 1, mixed: "x", none: null }], [{
    "@n": 1.5,
    mixed: ["y"],
    late: ["z"],
  }]]);
  assert.deepEqual(await typesIn(file), ["n DOUBLE", "mixed VARCHAR", "none VARCHAR", "late VARCHAR[]"]);
  assert.deepEqual(await duckdb(`FROM '${file}'`), [[1, "x", null, null], [1.5, '["y"]', null, ["z"]]]);
  assert.match(warnings.join("\n"), /^"mixed" mixes text and lists[^\n]*$/);
});

folderTest("parquet refuses what a column can't hold, and keeps no trace of it", async ({ path }) => {
  const file = path("a.parquet");
  const records = [{ x: "new", i: 2n ** 63n }, { i: "7" }, { at: "soon" }, { u: [-(2n ** 64n)] }, { i: 1 }];
  const { refused } = await load(file, [records], {
    columns: columnsOf({ i: "int", at: "datetime" }, false),
    skip: true,
  });
  assert.deepEqual(refused, [
    '1: field "i": expected an integer that fits 64 bits, found 9223372036854775808',
    '2: field "i": expected int, as the column holds, found "7"',
    '3: field "at": expected datetime, as the column holds, found "soon"',
    '4: field "u": expected an integer that fits 64 bits, found -18446744073709551616',
  ]);
  assert.deepEqual(await duckdb(`FROM '${file}'`), [["1"]]);
});

folderTest("parquet warns of digits below a microsecond", async ({ path }) => {
  const run = (at) => load(path("a.parquet"), [[{ at }]], { columns: columnsOf({ at: "datetime" }) });
  assert.deepEqual((await run("2020-01-01T00:00:00.1234560Z")).warnings, []);
  assert.match((await run("2020-01-01T00:00:00.1234567Z")).warnings[0], /"at" has times finer/);
});

folderTest("parquet bounds its row groups", async ({ path }) => {
  const file = path("a.parquet");
  const chunks = Array.from({ length: 30 }, (_, n) => [{ n, text: String(n % 10).repeat(1_000_000) }]);
  await load(file, chunks, { columns: columnsOf({ n: "int", text: "string" }) });
  assert.deepEqual(await duckdb(`SELECT sum(n), sum(length(text)) FROM '${file}'`), [["435", "30000000"]]);
  assert.deepEqual(await duckdb(`SELECT num_row_groups > 1 FROM parquet_file_metadata('${file}')`), [[true]]);
});

folderTest("parquet filters find text in every row group", async ({ path }) => {
  const file = path("a.parquet");
  const rows = Array.from({ length: 3000 }, (_, n) => ({ code: `k${1000 + n}`, text: `${n}`.padEnd(10_000, "é") }));
  await load(file, [rows], { columns: columnsOf({ code: "string", text: "string" }) });
  assert.deepEqual(await duckdb(`SELECT num_row_groups > 2 FROM parquet_file_metadata('${file}')`), [[true]]);
  for (const { code, text } of [rows[0], rows[999], rows[1500], rows[2999]]) {
    assert.deepEqual(await duckdb(`SELECT count(*) FROM '${file}' WHERE code = '${code}'`), [["1"]]);
    assert.deepEqual(await duckdb(`SELECT code FROM '${file}' WHERE text = '${text}'`), [[code]]);
  }
});

folderTest("parquet is readable with no records, or only empty ones", async ({ path }) => {
  await load(path("a.parquet"), []);
  await load(path("b.parquet"), [[{}, {}]]);
  await load(path("c.parquet"), [], { columns: columnsOf({ id: "int" }) });
  assert.deepEqual(await duckdb(`FROM '${path("a.parquet")}'`), []);
  assert.deepEqual(await duckdb(`FROM '${path("b.parquet")}'`), [[null], [null]]);
  assert.deepEqual(await typesIn(path("c.parquet")), ["id BIGINT"]);
});

/** Checks that DuckDB reads the same rows from a file as from the records' JSON, given the columns' SQL types. */
async function checkRows(file, records, types) {
  writeFileSync(`${file}.jsonl`, records.map((record) => `${toJson(record)}\n`).join(""));
  const columns = Object.entries(types).map(([name, type]) => `${name}: '${type}'`).join();
  const rows = (source) => `SELECT row_number() OVER (), ${Object.keys(types)} FROM ${source}`;
  const [ours, theirs] = [rows(`'${file}'`), rows(`read_json('${file}.jsonl', columns = {${columns}})`)];
  assert.deepEqual(await duckdb(`SET TimeZone = 'UTC'; ${ours} EXCEPT ${theirs} LIMIT 1`), []);
  assert.deepEqual(await duckdb(`SELECT count(*) FROM '${file}'`), [[String(records.length)]]);
}

const SQL_TYPES = {
  int: "BIGINT",
  float: "DOUBLE",
  bool: "BOOLEAN",
  string: "VARCHAR",
  date: "DATE",
  datetime: "TIMESTAMPTZ",
};

for (const [base, sql] of Object.entries(SQL_TYPES)) {
  folderTest(`parquet gives DuckDB ${base} values in runs, dictionaries, lists and several pages`, async ({ path }) => {
    const { random, some, [base]: next } = valuesOf(1);
    const few = Array.from({ length: 300 }, next);
    const orNull = (value) => random(5) === 0 ? null : value;
    let repeated;
    const records = Array.from({ length: 1500 }, () => ({
      plain: orNull(next()),
      one: few[0],
      runs: repeated = random(12) === 0 ? orNull(few[random(5)]) : repeated ?? null,
      few: orNull(some(250, () => orNull(few[random(300)]))),
      many: some(base === "string" ? 60 : 200, next),
    }));
    const file = path("a.parquet");
    const typesFor = (type) => ({
      plain: type,
      one: type,
      runs: type,
      few: `${type}[]`,
      many: `${type}[]`,
    });
    await load(file, cutAtRandom(records, random, 400), {
      columns: columnsOf(typesFor(base)),
    });
    await checkRows(file, records, typesFor(sql));
    assert.deepEqual(
      await duckdb(`SET TimeZone = 'UTC';
        SELECT encodings LIKE '%DICTIONARY%' FROM parquet_metadata('${file}') WHERE column_id IN (1, 2, 3) ORDER BY column_id`),
      Array(3).fill([base !== "bool"]),
    );
  });
}

folderTest("parquet gives up a dictionary that would be large", async ({ path }) => {
  const file = path("a.parquet");
  const text = (n) => String(n).padEnd(1020, "x");
  const records = Array.from({ length: 2100 }, (_, n) => ({ fits: text(n % 1024), over: text(n % 1025) }));
  await load(file, [records]);
  await checkRows(file, records, { fits: "VARCHAR", over: "VARCHAR" });
  assert.deepEqual(await duckdb(`SELECT encodings LIKE '%DICTIONARY%' FROM parquet_metadata('${file}')`), [[true], [
    false,
  ]]);
});

folderTest(
  "parquet has the same bytes for any batches, jobs and spooling, with late columns and types",
  async ({ path }) => {
    const { random, int, string } = valuesOf(1);
    const records = Array.from({ length: 1000 }, (_, n) => ({
      empty: null,
      text: string() + `${n} `.repeat(10_000),
      ...random(3) > 0 && { number: n < 900 ? random(100) : n / 8 },
      ...n > 400 && { late: int(), list: [string()] },
      mixed: n === 700 ? "text" : n,
      ...n === 999 && { last: true },
    }));
    const [file, ...others] = ["a", "b", "c", "d"].map((name) => path(`${name}.parquet`));
    await load(file, [records]);
    await load(others[0], records.map((record) => [record]));
    await load(others[1], cutAtRandom(records, random, 50), { resume: {} });
    await loadWithWorker(others[2], cutAtRandom(records, random, 50));
    for (const other of others) {
      assert.ok(readFileSync(other).equals(readFileSync(file)), other);
    }
    const types = {
      empty: "VARCHAR",
      text: "VARCHAR",
      mixed: "VARCHAR",
      number: "DOUBLE",
      late: "BIGINT",
      list: "VARCHAR[]",
      last: "BOOLEAN",
    };
    assert.deepEqual((await typesIn(file)).sort(), Object.entries(types).map((entry) => entry.join(" ")).sort());
    await checkRows(file, records, types);
    assert.deepEqual(await duckdb(`SELECT num_row_groups FROM parquet_file_metadata('${file}')`), [["5"]]);
  },
);
