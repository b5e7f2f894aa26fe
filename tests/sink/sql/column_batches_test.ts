/** Holds the loading from columns to the plain way, which checks and converts one value at a time. */
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import fc from "fast-check";
import { ValueError } from "../../../runtime/base/errors.ts";
import { columnBatchOf } from "../../../runtime/columns/batch.ts";
import { unusualRows } from "../../../runtime/sink/postgres/copy.ts";
import { literal } from "../../../runtime/sink/postgres/values.ts";
import { sqliteCell, stagedType } from "../../../runtime/sink/sqlite/values.ts";
import { databaseTest, postgresTest, sqliteTest } from "../databases.ts";
import { load } from "../support.ts";

const joined = (...parts) =>
  fc.tuple(...parts.map((choices) => fc.constantFrom(...choices))).map((picked) => picked.join(""));
const text = fc.string({ unit: fc.constantFrom(...'\\\\uNa \t\r\n\b"{},é😀'), maxLength: 40 });
const near = (bits) => fc.bigInt(-2n, 1n).chain((by) => fc.constantFrom(2n ** bits + by, -(2n ** bits) + by));
const integer = fc.oneof(...[0n, 15n, 31n, 53n, 63n, 64n].map(near))
  .map((value) => Number.isSafeInteger(Number(value)) ? Number(value) : value);
const decimal = joined(
  ["", "", "-", "+"],
  ["", "0", "00", "7", "99", "100", "123456", "16777217", "123456789012345", "9007199254740993"],
  ["", "", ".", ".0", ".5", ".25", ".125", ".000001", ".1234567890123", "e3"],
);
const date = joined(
  ["0000", "0001", "1900", "2000", "2023", "2024", "2x24"],
  ["-00", "-01", "-02", "-02", "-04", "-08", "-12", "-13"],
  ["-00", "-01", "-28", "-29", "-30", "-31", "-32"],
);
const time = joined(
  ["2024-02-29T", "2024-02-29 ", "2023-02-29T", "2024-02-29_"],
  ["00:00:00", "23:59:59", "23:59:59", "24:00:00", "12:60:00", "12:00:60", "12:00"],
  ["", "", ".", ".5", ".123", ".1234", ".123456"],
  ["", "Z", "Z", "+01:00", "ZZ"],
);
const float = fc.oneof(decimal.map(Number).filter(Number.isFinite), fc.constantFrom(1e16, 1e21, 5e-324, 0.1 + 0.2))
  .map((value) => value + 0);
const odd = fc.constantFrom("", "\0", "a\0", "\x01", "\\u0000", "true", "NULL", null, true, false, [], [[1]], [null]);
const scalar = fc.oneof(text, integer, integer.map(String), decimal, date, time, float, odd);
const lists = [text, integer, float, fc.boolean(), odd].map((item) => fc.array(item, { maxLength: 3 }));
const VALUES = fc.sample(
  fc.oneof({ arbitrary: scalar, weight: 3 }, fc.oneof(...lists, scalar.map((a) => ({ a })))),
  { seed: 14, numRuns: 1200 },
);

/** Loads `VALUES` into the column `v` of a table, and gives what `convert` makes of those that it doesn't refuse. */
async function loadValues(to, table, convert) {
  const [cells, refusals] = [[], []];
  for (const [n, v] of VALUES.entries()) {
    try {
      cells.push([n, v === null ? null : convert(v)]);
    } catch (error) {
      assert.ok(error instanceof ValueError, error);
      refusals.push(`${n + 1}: field "v": ${error.reason}`);
    }
  }
  const { refused } = await load({ to, table, ifExists: "append" }, [VALUES.map((v, n) => ({ n, v }))], { skip: true });
  assert.deepEqual(refused, refusals, table);
  return cells;
}

for (const encoding of ["UTF-8", "UTF-16le"]) {
  sqliteTest(`stores or refuses each value as it would by itself, in a file of ${encoding}`, async ({ to, rows }) => {
    const database = new DatabaseSync(to);
    database.exec(`PRAGMA encoding = '${encoding}'; PRAGMA synchronous = OFF`);
    for (const type of ["TEXT", "INTEGER", "REAL", "DATETIME", "", "INTEGER!", "REAL!", "BLOB!", "ANY!"]) {
      const [declared, isStrict] = [type.replace("!", ""), type.endsWith("!")];
      for (const name of ["loaded", "plain"]) {
        database.exec(`CREATE TABLE "${name} ${type}" (n INTEGER, v ${declared}) ${isStrict ? "STRICT" : ""}`);
      }
      const cells = await loadValues(
        to,
        `loaded ${type}`,
        (v) => sqliteCell(v, { stored: stagedType(declared, isStrict) }),
      );
      const insert = database.prepare(`INSERT INTO "plain ${type}" VALUES (?, ?)`);
      database.exec("BEGIN");
      for (const cell of cells) insert.run(...cell);
      database.exec("COMMIT");
      const stored = (name) => rows(`SELECT n, typeof(v), quote(v), hex(v) FROM "${name} ${type}"`);
      assert.deepEqual(stored("loaded"), stored("plain"), type);
    }
    database.close();
  });
}

const POSTGRES_TYPES = [
  ...["text", "character varying(5)", "bigint", "integer", "smallint", "double precision", "real", "boolean"],
  ...["numeric", "numeric(4,2)", "date", "timestamp with time zone", "timestamp(3) without time zone"],
  ...["json", "jsonb", "text[]", "bigint[]", "double precision[]", "boolean[]", "jsonb[]"],
];

postgresTest("stores or refuses each value as it would by itself", async ({ to, rows }) => {
  for (const type of POSTGRES_TYPES) {
    await rows(`CREATE TABLE "${type}" (n integer, v ${type})`);
    const cells = await loadValues(to, type, (v) => {
      const cell = literal(v, type);
      // Without a type in the recipe, every integer must fit 64 bits.
      for (const item of [v].flat()) if (typeof item === "bigint") literal(item, "bigint");
      return cell;
    });
    const plain = `SELECT (cell->>0)::integer, (cell->>1)::${type}::text FROM json_array_elements($j$${
      JSON.stringify(cells)
    }$j$) cell`;
    await rows("SET TimeZone = 'UTC'");
    assert.deepEqual(await rows(`SELECT n, v::text FROM "${type}" ORDER BY n`), await rows(plain), type);
  }
});

test("the usual values of each type go to COPY with no look from JavaScript", () => {
  const usual = {
    "text": ["a\\u\n", 1.5, 2n ** 63n - 1n, { a: ["\n"] }],
    "character varying(2)": ["é😀"],
    "bigint": [0, "-7", -(2n ** 63n)],
    "double precision": [1, 1e21, "0.25"],
    "numeric(4,2)": [-99.99, "0.50"],
    "date": ["2000-02-29"],
    "timestamp with time zone": ["2020-12-31T23:59:59.123456Z", null],
    "jsonb": [{ a: "b" }, [{}]],
    "text[]": [['a"\n', null], []],
  };
  for (const [type, values] of Object.entries(usual)) {
    const [column] = columnBatchOf([...values, "\0"].map((v) => ({ v }))).columns;
    assert.deepEqual(unusualRows(column, { stored: type }), [values.length], type);
  }
});

databaseTest("stores and refuses the same however the records are cut into batches", async ({ to, rows, columns }) => {
  const record = fc.record({ "@id": fc.option(fc.nat(60)), id: fc.nat(), a: scalar, b: integer, c: lists[0] }, {
    requiredKeys: [],
    noNullPrototype: true,
  });
  const records = fc.sample(record, { seed: 3, numRuns: 400 });
  const results = [];
  for (const size of [1, 37, records.length]) {
    const chunks = Array.from({ length: Math.ceil(400 / size) }, (_, at) => records.slice(at * size, (at + 1) * size));
    const table = `t${size}`;
    const { refused, warnings } = await load({ to, table, key: "@id" }, chunks, { skip: true });
    results.push({
      columns: await columns(table),
      rows: await rows(`SELECT "@id", id, CAST(a AS text), CAST(b AS text), CAST(c AS text) FROM ${table} ORDER BY 1`),
      refused: refused.map((line) => line.replace(/^\d+/, "")),
      warnings: warnings.map((warning) => warning.replace(table, "")),
    });
  }
  assert.ok(results[0].rows.length > 30 && results[0].refused.length > 30);
  assert.deepEqual(results.slice(1), [results[0], results[0]]);
});

postgresTest("numbers the rows of a batch that is sent in pieces", async ({ to, rows }) => {
  const first = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`c${index}`, index]));
  const records = Array.from({ length: 3000 }, (_, n) => ({ id: n % 10, n }));
  await load({ to, key: "id" }, [[{ id: 0, ...first }], records]);
  assert.deepEqual(await rows("SELECT id, n FROM t ORDER BY id"), records.slice(-10).map(Object.values));
});
