/** The steps at a run's end that turn a staging table into the user's table, or add its rows to that table. */
import { quote, SinkError } from "../../base/errors.ts";
import { bareName } from "../core/cells.ts";
import { type Generated, SAME_IDS } from "../core/generated_keys.ts";
import { GIVE_A_TYPE } from "../core/hints.ts";
import { columnNames } from "../core/layout.ts";
import {
  type Database,
  type ForeignKey,
  foreignKeyClause,
  identifier,
  stagedColumn,
  stagedColumns,
  type StagedTable,
} from "./database.ts";
import { type Merge, mergeStatement } from "./merge.ts";

/**
 * Renames the columns that earlier shards made to what a single run would have called them: a key `@id` has the column
 * `id` only until a key `id` turns up. Gives the keys whose columns keep their `@` or `#`.
 */
export async function renameForShards(
  database: Database,
  table: string,
  earlierKeys: string[],
  newKeys: string[],
): Promise<Set<string>> {
  const keys = [...new Set([...earlierKeys, ...newKeys])];
  const [before, after] = [columnNames(earlierKeys, database.fold), columnNames(keys, database.fold)];
  for (const [index, name] of before.entries()) {
    if (name === after[index]) continue;
    await database.run(
      `ALTER TABLE ${database.qualify(table)} RENAME COLUMN ${identifier(name)} TO ${identifier(after[index])}`,
    );
  }
  return new Set(keys.filter((key, index) => after[index] !== bareName(key)));
}

/** Deletes each staged row that has the same key as a later one. */
export async function keepLatest(database: Database, staging: string, keyIndexes: number[]): Promise<void> {
  const [table, { rowNumber }] = [database.qualify(staging), database];
  const age = `row_number() OVER (PARTITION BY ${keyIndexes.map(stagedColumn).join(", ")} ORDER BY ${rowNumber} DESC)`;
  const aged = `SELECT ${rowNumber} AS number, ${age} AS age FROM ${table}`;
  await database.run(`DELETE FROM ${table} WHERE ${rowNumber} IN (SELECT number FROM (${aged}) aged WHERE age > 1)`);
}

/** Gives the staging table the table's name, in place of any table that has it. `types` are the staged columns'. */
export async function replaceTable(database: Database, staged: StagedTable, types: string[]): Promise<void> {
  const { names, key } = staged;
  const [table, staging] = [database.qualify(staged.table), database.qualify(staged.staging)];
  // The old table goes last, since SQLite renames no column while a view lacks its table.
  const isNamed = await database.nameColumns(staged.staging, names);
  await database.run(`DROP TABLE IF EXISTS ${table}`);
  if (isNamed) await database.run(`ALTER TABLE ${staging} RENAME TO ${identifier(staged.table)}`);
  else {
    const columns = types.map((type, index) => `${identifier(names[index])} ${type}`.trimEnd());
    await database.run(`CREATE TABLE ${table} (${columns.join(", ")})`);
    await database.run(`INSERT INTO ${table} SELECT ${stagedColumns(names.length)} FROM ${staging}`);
    await database.run(`DROP TABLE ${staging}`);
  }
  await ensureKey(database, staged.table, key, true);
}

/**
 * Like `replaceTable`, for SQLite, where only `CREATE TABLE` can declare keys. The rows are copied, and of those with
 * one key the last stays.
 */
export async function replaceWithKeys(
  database: Database,
  staged: StagedTable,
  types: string[],
  foreignKeys: ForeignKey[],
): Promise<void> {
  const { names, key } = staged;
  const [table, staging] = [database.qualify(staged.table), database.qualify(staged.staging)];
  const definitions = [
    ...types.map((type, index) => `${identifier(names[index])} ${type}`.trimEnd()),
    ...key.length > 0 ? [`PRIMARY KEY (${key.map(identifier).join(", ")})`] : [],
    ...foreignKeys.map((foreignKey) => foreignKeyClause(database, foreignKey)),
  ];
  await database.run(`DROP TABLE IF EXISTS ${table}`);
  await database.run(`CREATE TABLE ${table} (${definitions.join(", ")})`);
  await database.run(
    `INSERT OR REPLACE INTO ${table} SELECT ${
      stagedColumns(names.length)
    } FROM ${staging} ORDER BY ${database.rowNumber}`,
  );
  await database.run(`DROP TABLE ${staging}`);
}

async function ensureKey(database: Database, table: string, key: string[], isNew: boolean): Promise<void> {
  if (key.length === 0 || await database.hasKey(table, key)) return;
  if (!isNew) await refuseRepeatedKeys(database, table, key);
  await database.addKey(table, key, isNew);
}

/** The database's own error would read as if this run's records were at fault, and not the rows that are there. */
async function refuseRepeatedKeys(database: Database, table: string, key: string[]): Promise<void> {
  const columns = key.map(identifier);
  const [count] = await database.firstRow(
    `SELECT CAST(count(*) AS text) AS repeats FROM (
       SELECT 1 FROM ${database.qualify(table)} WHERE ${columns.map((name) => `${name} IS NOT NULL`).join(" AND ")}
       GROUP BY ${columns} HAVING count(*) > 1
     ) repeated`,
  );
  if (count === "0") return;
  const found = `its rows already repeat ${count} ${count === "1" ? "value" : "values"} of the key (${key.join(", ")})`;
  throw new SinkError(`can't append to the table ${quote(table)} in ${database.name}: ${found}`, {
    hint: "delete the repeated rows, or start again with --with ifExists=replace",
  });
}

/** Before a merge, refuses or warns if rows that are there would be replaced only because their generated ids recur. */
export async function checkGeneratedKey(
  database: Database,
  { table, staging, names, key, target }: Merge,
  generated: Generated,
  warn: (message: string) => void,
): Promise<void> {
  if (!key.every((name) => target.has(name))) return;
  const same = key.map((name) => `earlier.${identifier(name)} = staged.${stagedColumn(names.indexOf(name))}`);
  const [count] = await database.firstRow(
    `SELECT CAST(count(*) AS text) AS clashes
     FROM ${database.qualify(staging)} staged JOIN ${database.qualify(table)} earlier ON ${same.join(" AND ")}`,
  );
  if (count === "0") return;
  const rows = `${count} ${count === "1" ? "row" : "rows"} of an earlier run under the key (${key.join(", ")})`;
  if (generated === "partly") {
    return warn(`the table ${quote(table)}: this run replaces ${rows}, perhaps unrelated, as ${SAME_IDS}`);
  }
  throw new SinkError(
    `can't append to the table ${quote(table)} in ${database.name}: ${SAME_IDS}, so it would replace ${rows}`,
    {
      code: "destination-exists",
      hint: "convert all the inputs in one run, with --with ifExists=replace, or give this run's tables " +
        "names of their own, as in --with 'table=may_{table}'",
    },
  );
}

/** Adds the staged rows to the table, and before them the columns that it lacks. */
export async function mergeTable(database: Database, merge: Merge): Promise<void> {
  const [table, staging] = [database.qualify(merge.table), database.qualify(merge.staging)];
  const staged = (await database.columnsOf(merge.staging))!.slice(database.ownColumns.length);
  for (const [index, column] of merge.names.entries()) {
    const [have, { type }] = [merge.target.get(column), staged[index]];
    if (!have) await database.run(`ALTER TABLE ${table} ADD COLUMN ${identifier(column)} ${type}`);
    else if (!database.converts(type, have.type)) {
      const found = `the column ${quote(column)} of ${quote(merge.table)} is ${have.type}`;
      throw new SinkError(`can't write ${database.name}: ${found}, but the records need ${type}`, {
        hint: GIVE_A_TYPE,
      });
    }
  }
  await ensureKey(database, merge.table, merge.key, false);
  await database.run(mergeStatement(database, merge));
  await database.run(`DROP TABLE ${staging}`);
}
