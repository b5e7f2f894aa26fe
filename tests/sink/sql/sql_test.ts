import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { openSinks } from "../../../runtime/sink/mod.ts";
import { databaseTest, postgresTest, sqliteTest } from "../databases.ts";
import { batchOf, columnsOf, contextOf, load } from "../support.ts";

const TYPES = { i: "int", f: "float", b: "bool", s: "string", at: "datetime", d: "date", l: "string[]", o: "json" };
const TEXT = "\\.\r\n\t\\N \"é😀'";
const RECORD = {
  i: 2n ** 63n - 1n,
  f: 0.1,
  b: true,
  s: TEXT,
  at: "2020-01-02T03:04:05.60Z",
  d: "2020-01-02",
  l: [TEXT, "NULL", "", null],
  o: { a: [TEXT] },
};

sqliteTest("has the recipe's types", async ({ to, rows, columns }, { list }) => {
  await load(to, [[RECORD, { s: "007\0" }]], { columns: columnsOf(TYPES) });
  assert.equal(columns("t").map(([, type]) => type).join(), "INTEGER,REAL,INTEGER,TEXT,TEXT,TEXT,TEXT,TEXT");
  assert.deepEqual(rows("SELECT CAST(i AS TEXT), f, b, s, at, d, l, o FROM t LIMIT 1"), [[
    "9223372036854775807",
    0.1,
    1,
    TEXT,
    RECORD.at,
    RECORD.d,
    JSON.stringify(RECORD.l),
    JSON.stringify(RECORD.o),
  ]]);
  assert.deepEqual(rows("SELECT hex(s) FROM t WHERE i IS NULL"), [["30303700"]]);
  assert.deepEqual(list(), ["out.sqlite"]);
});

postgresTest("has the recipe's types", async ({ to, rows, columns }) => {
  await load(to, [[RECORD]], { columns: columnsOf(TYPES) });
  const types = "bigint,double precision,boolean,text,timestamp with time zone,date,text[],jsonb";
  assert.equal((await columns("t")).map(([, type]) => type).join(), types);
  assert.deepEqual(await rows("SELECT i::text, f, b, s, at, d::text, to_json(l), o FROM t"), [[
    "9223372036854775807",
    0.1,
    true,
    TEXT,
    new Date(RECORD.at),
    RECORD.d,
    RECORD.l,
    RECORD.o,
  ]]);
});

databaseTest("stores any text as it is", async ({ to, rows }) => {
  const text = fc.string({ unit: fc.constantFrom(..."\\\\uNx0.\t\r\n\b\f\v\x01\x7f\"'{},é😀") });
  const texts = fc.sample(text, { seed: 1, numRuns: 500 });
  await load(to, [texts.map((s) => ({ s }))]);
  assert.deepEqual((await rows("SELECT s FROM t")).flat().sort(), texts.sort());
});

postgresTest("takes other columns' types from all their values", async ({ to, rows, columns }) => {
  const { warnings } = await load(to, [[{ n: 1, f: 1, l: [TEXT], m: "x" }], [{
    f: 1.5,
    l: [],
    m: ["y"],
    o: { a: 1 },
    b: true,
  }]]);
  assert.equal((await columns("t")).join(" "), "n,bigint f,double precision l,text[] m,text o,jsonb b,boolean");
  assert.deepEqual(await rows("SELECT n, f, to_json(l), m, o, b FROM t"), [[1, 1, [TEXT], "x", null, null], [
    null,
    1.5,
    [],
    '["y"]',
    { a: 1 },
    true,
  ]]);
  assert.match(warnings.join("\n"), /^"m" mixes text and lists[^\n]*$/);
});

databaseTest("adds tables and columns as they turn up", async ({ to, rows, tables, columns }) => {
  const known = columnsOf({ Id: "int", Unused: "int" }, false);
  const chunks = [[[{}], "a"], [[{ Id: 1, "@x": "p", "@y": "q" }], "a"], [[{}], "b"], [[{ y: "late" }], "a"]];
  await load(to, chunks.map(([records, table]) => batchOf(records, table, known)));
  assert.deepEqual(await tables(), ["a", "b"]);
  assert.deepEqual((await columns("a")).map(([name]) => name), ["Id", "x", "@y", "y"]);
  assert.deepEqual(await rows("SELECT * FROM a"), [[null, null, null, null], [1, "p", "q", null], [
    null,
    null,
    null,
    "late",
  ]]);
  assert.deepEqual(await rows("SELECT * FROM b"), [[null]]);
});

databaseTest("makes each named table, or one with _table", async ({ to, rows, tables: made }) => {
  const tables = ["a", "empty"].map((name) => ({ name, columns: columnsOf({ n: "int" }) }));
  const chunks = [batchOf([{ n: 1 }], "a", tables[0].columns)];
  await load({ to, table: "x_{table}" }, chunks, { tables });
  await load({ to, table: "shared" }, chunks, { tables });
  assert.deepEqual(await made(), ["shared", "x_a", "x_empty"]);
  assert.deepEqual(await rows("SELECT * FROM shared"), [["a", 1]]);
});

databaseTest("never reads a name or a value as SQL", async ({ to, rows, tables }) => {
  const name = `a"; DROP TABLE t; --'$1?.b`;
  await load(to, [[{ n: 1 }]]);
  for (const ifExists of ["fail", "append"]) {
    await load({ to, table: name, key: name, ifExists }, [[{ [name]: name, rowid: 1 }]]);
  }
  assert.deepEqual(await tables(), [name, "t"]);
  assert.deepEqual(await rows(`SELECT * FROM "${name.replace('"', '""')}"`), [[name, 1]]);
});

databaseTest("fails on a table that is there, before any record if its name is known", async ({ to, rows }) => {
  await load(to, [[{ n: 1 }]]);
  const error = { name: "SinkError", code: "destination-exists", message: /"t" already exists.*\n.*ifExists/ };
  await assert.rejects(load({ to, key: "n" }, [[{ n: 2 }]]), error);
  await assert.rejects(openSinks([{ to, table: "t" }], contextOf()), error);
  assert.deepEqual(await rows("SELECT * FROM t"), [[1]]);
});

databaseTest("replaces or appends only when the run succeeds", async ({ to, rows, tables }) => {
  await load(to, [[{ n: 1 }]]);
  for (const ifExists of ["replace", "append"]) {
    await assert.rejects(
      load({ to, ifExists }, [[{ n: 2, more: "x".repeat(500_000) }]], { fail: true }),
      /the input broke/,
    );
    assert.deepEqual([await tables(), await rows("SELECT * FROM t")], [["t"], [[1]]]);
  }
  await load({ to, ifExists: "append" }, [[{ more: "x", "@n": 2 }]]);
  assert.deepEqual(await rows("SELECT * FROM t"), [[1, null], [2, "x"]]);
  await load({ to, ifExists: "replace" }, [[{ other: "y" }]]);
  assert.deepEqual([await tables(), await rows("SELECT * FROM t")], [["t"], [["y"]]]);
});

databaseTest("lets the shards of one job replace a table once between them", async ({ to, rows }) => {
  await load(to, [[{ n: 0 }]]);
  const placed = new Set();
  const shard = (chunks, isLast) =>
    load({ to, table: "t", ifExists: "replace" }, chunks, { shardGroup: { placed, isLast } });
  await shard([], false);
  assert.deepEqual(await rows("SELECT * FROM t"), [[0]]);
  await shard([[{ n: 1 }]], false);
  await shard([[{ n: 2 }]], false);
  await shard([], true);
  assert.deepEqual(await rows("SELECT * FROM t"), [[1], [2]]);
});

databaseTest("keeps the latest record of each key", async ({ to, rows }) => {
  const spec = { to, key: ["a", "b"], ifExists: "append" };
  const record = (a, b, v) => ({ "@a": a, b, v });
  const { refused } = await load(spec, [[record(1, 1, "old"), record(1, 2, "kept"), record(1, null, "x")], [
    record(1, 1, "new"),
  ]], { skip: true });
  assert.deepEqual(refused, [`3: field "b": expected a value, since it is the table's key, found none`]);
  assert.deepEqual(await rows("SELECT * FROM t ORDER BY b"), [[1, 1, "new"], [1, 2, "kept"]]);
  await load(spec, [[record(1, 1, "newer"), record(1, 1, "newest"), record(1, 3, "added")]]);
  assert.deepEqual(await rows("SELECT v FROM t ORDER BY b"), [["newest"], ["kept"], ["added"]]);
  const misspelt = openSinks([{ to, table: "u", key: "di" }], contextOf({ columns: columnsOf({ id: "int" }) }));
  await assert.rejects(misspelt, { name: "UsageError", message: /the key "di" is no column/ });
});

databaseTest("appends in the types and under the constraints of the table that is there", async ({ to, rows }) => {
  await rows("CREATE TABLE t (n integer NOT NULL, s text)");
  const { refused } = await load({ to, ifExists: "append" }, [[{ n: "12", s: 5 }, { n: "007" }]], { skip: true });
  assert.match(refused.join(), /^2: field "n": .*"007"$/);
  await assert.rejects(load({ to, ifExists: "append" }, [[{ n: 1 }, { s: "x" }]]), {
    name: "SinkError",
    message: /not.null/i,
  });
  assert.deepEqual(await rows("SELECT * FROM t"), [[12, "5"]]);
});

databaseTest("keeps no trace of a record that doesn't fit", async ({ to, rows }) => {
  const records = [{ x: "new", i: 2n ** 63n }, { y: 2n ** 63n }, { i: "seven" }, { "": 1 }, { i: 1 }];
  const { refused } = await load(to, [records], { columns: columnsOf({ i: "int" }, false), skip: true });
  assert.match(refused.join("\n"), /^1: .*64 bits.*\n2: .*64 bits.*\n3: .*expected int.*\n4: .*can't name.*$/);
  assert.deepEqual(await rows("SELECT * FROM t"), [[1]]);
});

sqliteTest("refuses names that differ only in case", async ({ to, columns }) => {
  await assert.rejects(load(to, [[{ id: 1 }, { ID: 2 }]]), {
    name: "RecordError",
    message: /^in.xml:2:1: .*"id" and "ID".*case/,
  });
  await assert.rejects(load(to, ["a", "A"].map((table) => batchOf([{}], table))), {
    name: "SinkError",
    message: /case/,
  });
  await load(to, [[{ "@ID": 1, id: 2 }]]);
  assert.deepEqual(columns("t").map(([name]) => name), ["@ID", "id"]);
});

sqliteTest("replaces a table without touching its views or the rows that refer to it", async ({ to, rows }) => {
  await load({ to, key: "n" }, [[{ n: 1 }]]);
  for (
    const query of [
      "CREATE VIEW v AS SELECT n FROM t",
      "CREATE TABLE u (n REFERENCES t (n) ON DELETE CASCADE)",
      "INSERT INTO u VALUES (1)",
    ]
  ) rows(query);
  await load({ to, key: "n", ifExists: "replace" }, [[{ n: 2 }]]);
  assert.deepEqual([rows("SELECT * FROM v"), rows("SELECT * FROM u")], [[[2]], [[1]]]);
});

sqliteTest("leaves a file alone that is no database", async ({ to }, { read }) => {
  const text = "notes, not a database\n".repeat(20);
  writeFileSync(to, text);
  await assert.rejects(load(to, []), { name: "SinkError", message: `can't write ${to}: file is not a database` });
  assert.equal(read("out.sqlite"), text);
});

postgresTest("refuses NUL, the year 0 and names that it would cut, and keeps case", async ({ to, rows }) => {
  const records = [{ s: "\0" }, { l: ["\0"] }, { o: { "\0": 1 } }, { d: "0000-01-01" }, { ["é".repeat(32)]: 1 }, {
    id: ["\\u0000"],
    ID: 2,
  }];
  const { refused } = await load(to, [records], {
    columns: columnsOf({ l: "string[]", d: "date" }, false),
    skip: true,
  });
  assert.deepEqual(refused.map((line) => /NUL|0000-01-01|63 bytes/.exec(line)[0]), [
    "NUL",
    "NUL",
    "NUL",
    "0000-01-01",
    "63 bytes",
  ]);
  assert.deepEqual(await rows('SELECT id[1], "ID" FROM t'), [["\\u0000", 2]]);
});

postgresTest("says that a password is wrong without showing it", async ({ to }) => {
  for (
    const [password, message] of [["hunter2", /can't connect.*password authentication/], [
      "hunter/2",
      /not a valid URL/,
    ]]
  ) {
    const error = await load(to.replace(/\/\/([^:@]*)(:.*)?@/, `//$1:${password}@`), []).catch((error) => error);
    assert.match(error.message, message);
    assert.doesNotMatch(error.message, /hunter/);
  }
});

for (const size of [1, 500_000]) {
  postgresTest(
    `fails clearly when the connection goes ${size > 1 ? "during" : "before"} a COPY`,
    async ({ to, rows, tables, schema }) => {
      await load(to, [[{ s: "earlier" }]]);
      const sink = await openSinks([{ to: `${to}&application_name=${schema}`, ifExists: "replace" }], contextOf());
      const write = () => sink.write([batchOf([{ s: "x".repeat(size) }])]);
      await write();
      await rows(`SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = '${schema}'`);
      await assert.rejects(write().then(write).then(sink.finish).then(sink.commit), {
        name: "SinkError",
        message: /^can't write postgres:.*connection/,
      });
      await sink.abort();
      assert.deepEqual([await tables(), await rows("SELECT * FROM t")], [["t"], [["earlier"]]]);
    },
  );
}

postgresTest("reports what the server refuses in the middle of a COPY", async ({ to, rows, tables }) => {
  const sink = await openSinks([{ to }], contextOf({ resume: {} }));
  const write = () => sink.write([batchOf([{ s: "x".repeat(300_000) }])]);
  await write();
  await sink.checkpoint();
  await rows(`ALTER TABLE ${(await tables())[0]} ADD CHECK (false) NOT VALID`);
  await assert.rejects(async () => {
    for (let count = 0; count < 20; count++) await write();
    await sink.finish();
  }, { name: "SinkError", message: /check constraint/ });
  await sink.abort();
});

postgresTest("takes several runs that append to a new table at once", async ({ to, rows }) => {
  await Promise.all([1, 2, 3].map((n) => load({ to, ifExists: "append", key: "n" }, [[{ n, [`c${n}`]: "x" }]])));
  assert.deepEqual(await rows("SELECT n, c2 FROM t ORDER BY n"), [[1, null], [2, "x"], [3, null]]);
});

databaseTest("can't resume once its staging table is gone", async ({ to, rows, tables }) => {
  const sink = await openSinks([{ to }], contextOf({ resume: {} }));
  await sink.write([batchOf([{ n: 1 }])]);
  const state = await sink.checkpoint();
  await sink.finish();
  await sink.commit();
  await sink.forget();
  await assert.rejects(load(to, [], { resume: { state } }), { code: "cannot-resume" });
  assert.deepEqual([await tables(), await rows("SELECT n FROM t")], [["t"], [[1]]]);
});

sqliteTest("leaves a file alone that another program makes during the run", async ({ to }, { read, list }) => {
  const sink = await openSinks([{ to }], contextOf());
  await sink.write([batchOf([{ n: 1 }])]);
  await sink.finish();
  writeFileSync(to, "theirs");
  await assert.rejects(sink.commit(), { code: "destination-exists" });
  await sink.abort();
  assert.deepEqual([list(), read("out.sqlite")], [["out.sqlite"], "theirs"]);
});
