/** Tests that get an empty database: `{ to, rows(query), tables() }`. */
import process from "node:process";
import { DatabaseSync } from "node:sqlite";
import postgres from "postgres";
import { folderTest } from "./support.ts";

const POSTGRES = process.env.XMLADLE_TEST_POSTGRES;

// The runtimes count skipped tests, but don't show the reason.
if (!POSTGRES) {
  console.warn("Skipping the PostgreSQL tests: XMLADLE_TEST_POSTGRES is not set. .ci/with-postgres sets it.");
}

export function sqliteTest(name, body) {
  folderTest(`sqlite ${name}`, (folder) => {
    const to = folder.path("out.sqlite");
    function rows(query) {
      const database = new DatabaseSync(to);
      try {
        return database.prepare(query).all().map(Object.values);
      } finally {
        database.close();
      }
    }
    const tables = () => rows("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name").flat();
    const columns = (table) => rows(`SELECT name, type FROM pragma_table_info('${table}')`);
    return body({ to, rows, tables, columns }, folder);
  });
}

/** Each test has a schema of its own. */
export function postgresTest(name, body, { skip = false } = {}) {
  folderTest(`postgres ${name}`, async (folder) => {
    const schema = `test_${crypto.randomUUID().slice(-12)}`;
    const to = `${POSTGRES}${POSTGRES.includes("?") ? "&" : "?"}search_path=${schema}`;
    const bigint = { to: 20, from: [20], parse: Number, serialize: String };
    const sql = postgres(to, { max: 1, onnotice() {}, types: { bigint } });
    const rows = async (query) => [...await sql.unsafe(query).values()];
    const tables = async () =>
      (await rows(`SELECT tablename FROM pg_tables WHERE schemaname = '${schema}' ORDER BY 1`)).flat();
    const columns = (table) =>
      rows(`SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute
            WHERE attrelid = '${table}'::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`);
    await rows(`CREATE SCHEMA ${schema}`);
    try {
      await body({ to, rows, tables, columns, schema }, folder);
    } finally {
      await rows(`DROP SCHEMA ${schema} CASCADE`);
      await sql.end();
    }
  }, { skip: POSTGRES ? skip : "needs XMLADLE_TEST_POSTGRES: see .ci/with-postgres" });
}

export function databaseTest(name, body) {
  sqliteTest(name, body);
  postgresTest(name, body);
}
