import assert from "node:assert/strict";
import { openSinks } from "../../../runtime/sink/mod.ts";
import { databaseTest, postgresTest, sqliteTest } from "../databases.ts";
import { batchOf, columnsOf, contextOf, load } from "../support.ts";

const BOOKS = { name: "books", columns: columnsOf({ id: "int", title: "string" }), key: ["id"] };
const NOTES = {
  name: "notes",
  columns: columnsOf({ id: "int", book: "int", above: "int" }),
  key: ["id"],
  references: [["book", "books"], ["above", "notes"]],
};
const tables = [NOTES, BOOKS];
const books = (...ids) => batchOf(ids.map((id, at) => ({ id, title: `t${at}` })), "books", BOOKS.columns);
const notes = (...rows) =>
  batchOf(rows.map(([id, book, above = null]) => ({ id, book, above })), "notes", NOTES.columns);
const isPostgres = (to) => to.startsWith("postgres");

/** A table's primary key, its foreign keys, and the first column of each other index. */
async function schemaOf({ to, rows }, table) {
  const queries = isPostgres(to)
    ? [
      `SELECT attname FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey)
       WHERE indrelid = '${table}'::regclass AND indisprimary ORDER BY attnum`,
      `SELECT attname || '>' || confrelid::regclass || CASE WHEN convalidated THEN '' ELSE ' not valid' END
       FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
       WHERE conrelid = '${table}'::regclass AND contype = 'f' ORDER BY 1`,
      `SELECT attname FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
       WHERE indrelid = '${table}'::regclass AND NOT indisunique ORDER BY 1`,
    ]
    : [
      `SELECT name FROM pragma_table_info('${table}') WHERE pk ORDER BY pk`,
      `SELECT "from" || '>' || "table" FROM pragma_foreign_key_list('${table}') ORDER BY 1`,
      `SELECT part.name FROM pragma_index_list('${table}') list, pragma_index_info(list.name) part
       WHERE NOT list."unique" ORDER BY 1`,
    ];
  const found = [];
  for (const query of queries) found.push((await rows(query)).flat().join());
  return found;
}

const LINKED = ["id", "above>notes,book>books", "above,book"];

databaseTest("makes keys, whichever of a row and its parent comes first", async (database) => {
  const { to, rows } = database;
  for (const ifExists of ["fail", "replace", "append"]) {
    const chunks = [notes([2, 7, 1], [1, 7]), books(7)];
    assert.deepEqual((await load({ to, ifExists, key: "book" }, chunks, { tables })).warnings, []);
    assert.deepEqual(await schemaOf(database, "notes"), LINKED);
    assert.deepEqual(await schemaOf(database, "books"), ["id", "", ""]);
    assert.deepEqual(await rows("SELECT * FROM notes ORDER BY id"), [[1, 7, null], [2, 7, 1]]);
  }
  assert.deepEqual(await database.tables(), ["books", "notes"]);
  await assert.rejects(async () => await rows("INSERT INTO notes VALUES (3, 8, NULL)"), /foreign key/i);
});

databaseTest("lets a key of several columns serve as the index of its first", async (database) => {
  const child = { ...NOTES, key: ["book", "id"], references: [["book", "books"]] };
  await load({ to: database.to, table: "x_{table}" }, [notes([1, 7], [1, 8]), books(7, 8)], { tables: [child, BOOKS] });
  const [key, ...rest] = await schemaOf(database, "x_notes");
  assert.deepEqual([key.split(",").sort(), ...rest], [["book", "id"], "book>x_books", ""]);
});

databaseTest("keeps and counts the rows without a parent, until an append brings it", async (database) => {
  const { to, rows } = database;
  const { warnings } = await load(to, [notes([1, 7], [2, 8], [3, 8], [4, null]), books(7)], { tables });
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /^the table "notes": 2 rows refer to no row of "books", such as book = "8"; they are kept/);
  assert.equal((await schemaOf(database, "notes"))[1], LINKED[1] + (isPostgres(to) ? " not valid" : ""));
  const append = async (chunk) => (await load({ to, ifExists: "append" }, [chunk], { tables })).warnings;
  assert.match((await append(notes([5, 8])))[0], /3 rows refer to no row/);
  assert.deepEqual(await append(books(8)), []);
  assert.deepEqual(await schemaOf(database, "notes"), LINKED);
  assert.deepEqual(await rows("SELECT count(*) FROM notes"), [[5]]);
});

databaseTest("replaces a parent alone, and its children keep their rows and keys", async (database) => {
  const { to, rows } = database;
  await load(to, [notes([1, 7], [2, 8]), books(7, 8)], { tables });
  const replace = (...ids) => load({ to, ifExists: "replace" }, [books(...ids)], { tables: [BOOKS] });
  assert.match((await replace(7)).warnings.join(), /^the table "notes": 1 row refers to no row of "books"/);
  assert.deepEqual((await replace(7, 8, 9)).warnings, []);
  assert.deepEqual(await schemaOf(database, "notes"), LINKED);
  assert.deepEqual(await rows("SELECT id FROM notes ORDER BY id"), [[1], [2]]);

  const keyless = load({ to, ifExists: "replace" }, [books(1)], { tables: [{ ...BOOKS, key: undefined }] });
  const told = /the column "book" of "notes" refers to "id", which is no longer the key of the table "books"/;
  if (isPostgres(to)) await assert.rejects(keyless, { code: "sink-failed", message: told });
  else assert.match((await keyless).warnings.join(), told);
});

databaseTest("appends to tables that were made without keys", async (database) => {
  const { to, rows } = database;
  await load(to, [notes([1, 7]), books(7)], { tables: tables.map(({ name, columns }) => ({ name, columns })) });
  const { warnings } = await load({ to, ifExists: "append" }, [notes([1, 7], [2, 7])], { tables });
  assert.deepEqual(await rows("SELECT id FROM notes ORDER BY id"), [[1], [2]]);
  assert.deepEqual(await schemaOf(database, "notes"), ["", isPostgres(to) ? LINKED[1] : "", LINKED[2]]);
  assert.equal(warnings.filter((warning) => /gets no foreign key/.test(warning)).length, isPostgres(to) ? 0 : 2);
});

postgresTest("leaves the user's own foreign key in force, and appends parents first", async (database) => {
  const { to, rows } = database;
  await rows(`CREATE TABLE books (id bigint PRIMARY KEY);
    CREATE TABLE notes (id bigint PRIMARY KEY, book bigint REFERENCES books ON DELETE CASCADE)`);
  await load({ to, ifExists: "append" }, [notes([1, 7]), books(7)], { tables });
  assert.deepEqual(await schemaOf(database, "notes"), LINKED);
  await assert.rejects(load({ to, ifExists: "append" }, [notes([2, 8])], { tables }), /notes_book_fkey/);
  await load({ to, ifExists: "replace" }, [notes([2, 8]), books(8)], { tables });
  assert.deepEqual(await rows("SELECT id FROM notes"), [[2]]);
});

databaseTest("counts the rows of one run that replace each other", async ({ to, rows }) => {
  const counted = ['the table "books": 2 rows were replaced by a later row with the same key (id)'];
  for (const [key, own] of [[undefined, ["id"]], ["id", undefined]]) {
    for (const ifExists of ["replace", "append"]) {
      const options = { tables: [{ ...BOOKS, key: own }] };
      assert.deepEqual((await load({ to, key, ifExists }, [books(7, 8, 7, 7)], options)).warnings, counted);
      assert.deepEqual(await rows("SELECT * FROM books ORDER BY id"), [[7, "t3"], [8, "t1"]]);
    }
  }
});

databaseTest("says that tables sent to one have no keys", async ({ to, rows }) => {
  const { warnings } = await load({ to, table: "t" }, [notes([7, 7]), books(7)], { tables });
  assert.match(warnings.join(), /^all tables go to the table "t", so their keys and references are left out/);
  assert.deepEqual(await rows("SELECT count(*) FROM t"), [[2]]);
});

sqliteTest("takes text in a key that began with a number", async ({ to, rows }) => {
  const loose = { name: "t", columns: columnsOf({}, false), key: ["id"], references: [["up", "t"]] };
  await load(to, [[{ "@id": 1 }, { "@id": "a" }]], { tables: [loose] });
  assert.deepEqual(rows("SELECT id, up FROM t"), [[1, null], ["a", null]]);
});

/** Stages the rows as a run does that is cut short after a checkpoint. */
async function stage(spec, chunks) {
  const sink = await openSinks([spec], contextOf({ tables, resume: {} }));
  await sink.write(chunks);
  const state = JSON.parse(JSON.stringify(await sink.checkpoint()));
  await sink.abort();
  return state;
}

databaseTest("makes the keys in a resumed run, and only once", async (database) => {
  const { to } = database;
  const state = await stage({ to }, [notes([1, 7])]);
  for (let attempt = 0; attempt < 2; attempt++) {
    assert.deepEqual((await load(to, [books(7)], { tables, resume: { state } })).warnings, []);
    assert.deepEqual(await schemaOf(database, "notes"), LINKED);
  }
});

postgresTest("joins shards whose rows have their parents in a later one", async (database) => {
  const { to, rows } = database;
  for (const [ifExists, book] of [["fail", 7], ["replace", 8], ["append", 9]]) {
    const [spec, states, placed, warnings] = [{ to, ifExists }, [], new Set(), []];
    for (const chunk of [notes([1, book, 2]), notes([2, book], [1, book, 2]), books(book)]) {
      states.push(await stage(spec, [chunk]));
    }
    for (const state of states) {
      const shardGroup = { placed, isLast: state === states.at(-1) };
      warnings.push(...(await load(spec, [], { tables, resume: { state }, shardGroup })).warnings);
    }
    const counted = 'the table "notes": 1 row was replaced by a later row with the same key (id)';
    assert.deepEqual(warnings, ifExists === "append" ? [] : [counted]);
    assert.deepEqual(await schemaOf(database, "notes"), LINKED);
    assert.deepEqual(await rows("SELECT id, book FROM notes ORDER BY id"), [[1, book], [2, book]]);
  }
});
