import assert from "node:assert/strict";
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
