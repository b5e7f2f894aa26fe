/** What the SQL sinks do with tables that are there already, and at the databases' limits. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { DatabaseSync } from "node:sqlite";
import { run } from "../../../mod.ts";
import { openSinks } from "../../../runtime/sink/mod.ts";
import { databaseTest, postgresTest, sqliteTest } from "../databases.ts";
import { batchOf, columnsOf, contextOf, load } from "../support.ts";

const append = (to, records, { key, ...options } = {}) =>
  load({ to, ifExists: "append", ...key && { key } }, [records], { skip: true, ...options });
const linesOf = ({ refused }) => refused.map((line) => parseInt(line));
const wide = (count, value, name = "c") =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [name + n, value]));
/** Text that doesn't compress. */
const noise = (length) => createHash("shake256", { outputLength: length }).digest("base64").slice(0, length);

/** Appends values that fit, each with how it reads back, and values that must be refused. */
async function checkColumn({ to, rows }, definition, reading, fitting, refused) {
  await rows("DROP TABLE IF EXISTS t");
  await rows(`CREATE TABLE t ${definition}`);
  const result = await append(to, [...refused, ...fitting.map(([value]) => value)].map((v, n) => ({ n, v })));
  assert.deepEqual(linesOf(result), refused.map((_, n) => n + 1), definition);
  for (const line of result.refused) assert.match(line, /field "v"/);
  assert.deepEqual((await rows(`SELECT ${reading} FROM t ORDER BY n`)).flat(), fitting.map(([, text]) => text));
  return result;
}

const ID = "123e4567-e89b-12d3-a456-426614174000";
const POSTGRES_COLUMNS = [
  ["numeric(5,2)", [[19.9, "19.90"], ["-999.990", "-999.99"], [0, "0.00"]], [19.999, 1000, "n/a", "007", 1e-7, true]],
  ["numeric(3)", [[999, "999"]], [0.5, 1000]],
  ["numeric(2,-2)", [[1200, "1200"]], [1250, 10000]],
  ["numeric", [["1.50", "1.50"], [1e21, "1000000000000000000000"]], ["", " 1", "1,5"]],
  ["real", [[0.1, "0.1"], [16777216, "1.6777216e+07"]], [123456789, 0.123456789, 1e39, 1e-50]],
  ["double precision", [["1.50", "1.5"], [2n ** 53n, "9.007199254740992e+15"]], [2n ** 53n + 1n, "1e999", "1e-999"]],
  ["smallint", [[-32768, "-32768"]], [32768, 1.5]],
  ["timestamp(0)", [["2020-02-29T03:04:05.00Z", "2020-02-29 03:04:05"]], [
    "2020-01-02T03:04:05.6Z",
    "2020-01-02T03:04:05+02:00",
    "2021-02-29T00:00:00Z",
    "2020-01-02T23:59:60Z",
    "now",
  ]],
  ["timestamp(3)", [["2020-01-02 03:04:05.678", "2020-01-02 03:04:05.678"]], ["2020-01-02T03:04:05.6789Z"]],
  ["date", [["0004-02-29", "0004-02-29"]], ["2020-01-02T03:04:05Z", "2020-13-01", "1900-02-29"]],
  ["time(0)", [["10:00:01", "10:00:01"]], ["10:00:01.5", "noon"]],
  ["varchar(3)", [["é😀a", "é😀a"]], ["abcd", "abc ", 1234]],
  ["char(2)", [["ab", "ab"]], ["abc", "ab "]],
  ["bit(3)", [["101", "101"]], ["1010", "10", "abc"]],
  ["name", [["a", "a"]], ["a".repeat(64)]],
  ["uuid", [[ID, ID]], ["nope", 1]],
  ["inet", [["10.0.0.1", "10.0.0.1"]], ["10.0.0.256"]],
  ["mood", [["it's", "it's"]], ["sad"]],
  ["mood[]", [[["ok", null], "{ok,NULL}"]], [["ok", "sad"], "ok"]],
  ["price", [[1.5, "1.50"]], [1.555, -1]],
  ["cheap", [[1.5, "1.50"]], [1.555, -1, 20]],
  ["numeric(3,1)[]", [[[1.5, 2], "{1.5,2.0}"]], [[1.55], [[1]]]],
  ["varchar(2)[]", [[["ab"], "{ab}"]], [["abc"]]],
];

postgresTest("refuses each value that an existing column would change or not take", async (database) => {
  await database.rows(`CREATE TYPE mood AS ENUM ('ok', 'it''s'); CREATE DOMAIN price AS numeric(5,2) CHECK (VALUE > 0);
    CREATE DOMAIN cheap AS price CHECK (VALUE < 10)`);
  for (const [type, fitting, refused] of POSTGRES_COLUMNS) {
    const { warnings } = await checkColumn(database, `(n int, v ${type})`, "format('%s', v)", fitting, refused);
    assert.deepEqual(warnings, [], type);
  }
});

postgresTest("warns once of a column that spells its values another way", async ({ to, rows }) => {
  await rows("CREATE TABLE t (u uuid, c char(3), i interval)");
  const record = { u: ID.toUpperCase(), c: "a", i: "P1D" };
  const { warnings, refused } = await append(to, [record, record]);
  assert.deepEqual([warnings.map((warning) => warning.slice(0, 3)).sort(), refused], [['"c"', '"i"', '"u"'], []]);
  assert.match(warnings.join(), /"P1D" becomes "1 day"/);
});

const LONG = "1234567890123456789";
const SQLITE_COLUMNS = [
  ["v integer)", [[LONG, LONG], ["x", "'x'"], ["1.5", "1.5"]], ["007", "1.0", " 1", "9223372036854775808"]],
  ["v real)", [["2", "2.0"]], [LONG, 2n ** 53n + 1n]],
  ["v any)", [["12", "12"]], ["01234"]],
  ['v "odd, type")', [["12", "12"]], ["1e3"]],
  ["v)", [["01234", "'01234'"], [1, "1"]], []],
  ["v any) STRICT", [["01234", "'01234'"], [1, "1"]], []],
  ["v int) STRICT", [["12", "12"], [true, "1"]], ["x", 1.5, [1], 1e19]],
  ["v real) STRICT", [[1.5, "1.5"]], ["x"]],
  ["v blob) STRICT", [], ["x", 1]],
  ["v integer PRIMARY KEY)", [["12", "12"]], ["x", 1.5]],
];

sqliteTest("refuses each value that an existing column would change or not take", async (database) => {
  for (const [end, fitting, refused] of SQLITE_COLUMNS) {
    await checkColumn(database, `(n int, ${end}`, "quote(v)", fitting, refused);
  }
});

databaseTest("gives an absent key the column's default, whatever other records hold", async ({ to, rows }) => {
  await rows("CREATE TABLE t (n int, state text DEFAULT 'it''s new', size int NOT NULL DEFAULT (1 + 1))");
  await append(to, [{ n: 1 }]);
  await append(to, [{}, { n: 2 }, { n: 3, state: "old", size: 5 }, { n: 4, state: null }]);
  assert.deepEqual(await rows("SELECT * FROM t ORDER BY coalesce(n, 0)"), [
    [null, "it's new", 2],
    [1, "it's new", 2],
    [2, "it's new", 2],
    [3, "old", 5],
    [4, null, 2],
  ]);
});

sqliteTest("reads a default that is a bare or quoted word as text", async ({ to, rows }) => {
  await rows(`CREATE TABLE t (a DEFAULT word, b DEFAULT "two words", c DEFAULT true)`);
  await append(to, [{ a: 1, b: 2, c: 3 }, {}]);
  assert.deepEqual(await rows("SELECT * FROM t"), [[1, 2, 3], ["word", "two words", 1]]);
});

postgresTest(
  "takes defaults from identities and domains, and leaves generated columns to the server",
  async ({ to, rows }) => {
    await rows(`CREATE DOMAIN label AS text NOT NULL DEFAULT 'none';
    CREATE TABLE t (n int GENERATED BY DEFAULT AS IDENTITY, l label, twice int GENERATED ALWAYS AS (n * 2) STORED)`);
    assert.deepEqual(linesOf(await append(to, [{ n: 7, l: "x" }, {}, { twice: 1 }])), [3]);
    assert.deepEqual(await rows("SELECT * FROM t ORDER BY n"), [[1, "none", 2], [7, "x", 14]]);
  },
);

databaseTest("updates a row the same way, whatever other records hold", async ({ to, rows }) => {
  await rows("CREATE TABLE t (id int PRIMARY KEY, v text, named text, note text NOT NULL)");
  await rows("INSERT INTO t VALUES (1, 'a', 'a', 'mine'), (2, 'a', 'a', 'mine'), (3, 'a', 'a', 'mine')");
  const options = { key: "id", columns: columnsOf({ named: "string" }, false) };
  await append(to, [{ id: 1 }], options);
  await append(to, [{ id: 2 }, { id: 3, v: null, named: "b" }, { id: 4, v: "b", note: "new" }], options);
  assert.deepEqual(await rows("SELECT * FROM t ORDER BY id"), [
    [1, "a", null, "mine"],
    [2, "a", null, "mine"],
    [3, null, "b", "mine"],
    [4, "b", null, "new"],
  ]);
});

databaseTest("never lets two keys share an existing column", async ({ to, rows }) => {
  await append(to, [{ "@id": 1, v: "old" }, { "@id": 2, v: "old" }], { key: "id" });
  const { refused } = await append(to, [{ "@id": 1, id: 2, v: "bad" }, { "@id": 2, v: "new" }], { key: "id" });
  assert.match(refused.join(), /^1: .*"@id" and "id" would both go to the existing column "id"$/);
  assert.deepEqual(await rows("SELECT * FROM t ORDER BY id"), [[1, "old"], [2, "new"]]);
});

databaseTest("empties each table that it replaces with no records", async ({ to, rows }) => {
  const replace = (options, ...documents) =>
    run(
      { fields: { n: "@n" }, rules: [{ filter: { n: 1 } }], sinks: [{ to, ifExists: "replace", ...options }] },
      documents.map((xml) => new TextEncoder().encode(xml)),
      { onWarning() {} },
    );
  const contents = async () => [await rows("SELECT n FROM t"), await rows("SELECT n FROM u")];
  await replace({}, '<t><r n="1"/></t>', '<u><r n="1"/></u>');
  await replace({}, '<t><r n="2"/></t>', '<u><r n="1"/></u>');
  assert.deepEqual(await contents(), [[], [["1"]]]);
  await replace({ table: "t" }, '<u><r n="1"/></u>');
  await replace({}, "<u/>");
  assert.deepEqual(await contents(), [[["1"]], []]);
  await replace({ table: "t" }, "<u/>");
  assert.deepEqual(await contents(), [[], []]);
});

databaseTest("makes a key again after the earlier table was renamed", async ({ to, rows }) => {
  for (const n of [1, 2, 3]) {
    await load({ to, key: "n" }, [[{ n }]]);
    await assert.rejects(async () => await rows(`INSERT INTO t VALUES (${n})`), /unique/i);
    await rows(`ALTER TABLE t RENAME TO t${n}`);
  }
});

databaseTest("says so when the rows already in a table repeat a new key", async ({ to, rows }) => {
  await load({ to }, [[{ n: 1 }, { n: 1 }, { n: 2 }, { n: null }, { n: null }]]);
  await assert.rejects(append(to, [{ n: 3 }], { key: "n" }), /its rows already repeat 1 value of the key \(n\)/);
  await rows("DELETE FROM t WHERE n = 1");
  await append(to, [{ n: 2 }, { n: 3 }], { key: "n" });
  assert.deepEqual(await rows("SELECT n FROM t WHERE n IS NOT NULL ORDER BY n"), [[2], [3]]);
});

sqliteTest("loads a table that a view waits for", async ({ to, rows }) => {
  await load(to, [[{ n: 1 }]]);
  await rows("CREATE VIEW v AS SELECT n FROM t");
  await rows("DROP TABLE t");
  await load({ to, key: "n" }, [[{ n: 2 }], [{ n: 3, late: 1 }]]);
  assert.deepEqual(await rows("SELECT * FROM v"), [[2], [3]]);
});

sqliteTest("takes 2,000 columns in a few statements, and no more columns", async ({ to, rows }) => {
  const { prepare } = DatabaseSync.prototype;
  let statements = 0;
  DatabaseSync.prototype.prepare = function (sql) {
    statements++;
    return prepare.call(this, sql);
  };
  try {
    await load(to, [[{ c0: 0 }], [wide(2000, 1)]]);
  } finally {
    DatabaseSync.prototype.prepare = prepare;
  }
  assert.ok(statements > 0 && statements < 50, `${statements} statements`);
  assert.deepEqual(linesOf(await append(to, [{ c0: 2, more: 1 }, wide(2000, 3)], { key: "c0" })), [1]);
  assert.deepEqual(await rows("SELECT c0, c1999 FROM t"), [[0, null], [1, 1], [3, 3]]);
});

sqliteTest("refuses two sinks in one file, and names what to do about a lock", async ({ to }) => {
  await assert.rejects(load([{ to, table: "a" }, { to, table: "b" }], []), { name: "UsageError" });
  const other = new DatabaseSync(to);
  other.exec("BEGIN IMMEDIATE");
  await assert.rejects(load(to, []), { name: "SinkError", message: /close the program/ }).finally(() => other.close());
});

postgresTest("refuses a row that fits no page", async ({ to, rows }) => {
  const records = [wide(1100, 1), wide(500, noise(40)), wide(400, noise(22)), wide(1000, 1)];
  assert.deepEqual(linesOf(await load(to, [records], { skip: true })), [1, 2, 3]);
  await load({ to, table: "u" }, [[wide(440, noise(40))]]);
  assert.deepEqual(await rows("SELECT c999, c439 FROM (SELECT c999 FROM t) t, u"), [[1, noise(40)]]);
});

postgresTest("refuses a value that fits no index entry, and takes a long one that compresses", async ({ to, rows }) => {
  const records = [{ "@k": noise(3000) }, { "@k": "x".repeat(9000) }, { "@k": noise(2600) }, { "@k": noise(20_000) }];
  assert.deepEqual(linesOf(await append(to, records, { key: "k" })), [1, 4]);
  await rows("ALTER TABLE t ADD a text, ADD b text; CREATE INDEX ON t (a, b)");
  const halves = { a: noise(1500), b: noise(3000).slice(1500) };
  assert.deepEqual(linesOf(await append(to, [{ k: "a", ...halves }, { k: "b", a: halves.a }])), [1]);
  assert.deepEqual((await rows("SELECT length(k) FROM t ORDER BY 1")).flat(), [1, 2600, 9000]);
});

postgresTest("fills two sinks in one database together or not at all", async ({ to, rows, tables }) => {
  const specs = [{ to, table: "a", ifExists: "replace" }, {
    to: `${to}&connect_timeout=9`,
    table: "b",
    ifExists: "append",
  }];
  const chunks = [1, 2].map((n) => [{ n, s: "x".repeat(300_000) }]);
  await assert.rejects(load(specs, chunks, { fail: true }), /the input broke/);
  assert.deepEqual(await tables(), []);
  await load(specs, chunks);
  await load(specs, chunks, { resume: {} });
  assert.deepEqual(await rows("SELECT (SELECT sum(n)::int FROM a), (SELECT sum(n)::int FROM b)"), [[3, 6]]);
});

databaseTest("drops what an attempt staged after its last saved checkpoint", async ({ to, rows, tables }) => {
  await rows("CREATE TABLE t (n int, v text DEFAULT 'd')");
  const specs = [{ to, ifExists: "append" }];
  const first = await openSinks(specs, contextOf({ resume: {} }));
  await first.write([batchOf([{ n: 1, v: null }])]);
  const state = await first.checkpoint();
  await first.write([batchOf([{ n: 9, v: null, late: 1 }]), batchOf([{ n: 9 }], "late")]);
  await first.checkpoint();
  await first.abort();
  const second = await openSinks(specs, contextOf({ resume: { state } }));
  await second.write([batchOf([{ n: 2 }])]);
  for (const step of ["finish", "commit", "forget"]) await second[step]();
  assert.deepEqual([await tables(), await rows("SELECT * FROM t ORDER BY n")], [["t"], [[1, null], [2, "d"]]]);
});

databaseTest("never changes which of an attribute and a child is the key", async ({ to, rows }) => {
  const { refused } = await append(to, [{ "@id": 1 }, { "@id": 2 }, { "@id": 3, id: 1 }, { "@id": 4 }], { key: "id" });
  assert.match(refused.join(), /^3: the table's key "id" has meant "@id", but this record has "id"$/);
  assert.deepEqual((await rows("SELECT * FROM t ORDER BY 1")).flat(), [1, 2, 4]);
  await rows("DROP TABLE t");
  assert.deepEqual(linesOf(await append(to, [{ "@id": 1, id: null }, { "@id": 1, id: 2 }], { key: "id" })), [1]);
  assert.deepEqual(linesOf(await append(to, [{ "@id": 1 }], { key: "id" })), [1]);
  assert.deepEqual(await rows("SELECT * FROM t"), [[1, 2]]);
});

postgresTest("names the columns of a job's shards as one run would", async ({ to, rows }) => {
  const [placed, states] = [new Set(), []];
  for (const record of [{ n: 1, "@a": "attribute", b: "child" }, { n: 2, a: "child", "@b": "attribute" }]) {
    const sink = await openSinks([{ to }], contextOf({ resume: {} }));
    await sink.write([batchOf([record])]);
    states.push(await sink.checkpoint());
    await sink.abort();
  }
  for (const state of states) {
    await load(to, [], { resume: { state }, shardGroup: { placed, isLast: state === states[1] } });
  }
  assert.deepEqual(await rows('SELECT "@a", a, "@b", b FROM t ORDER BY n'), [
    ["attribute", null, null, "child"],
    [null, "child", "attribute", null],
  ]);
});
