/**
 * Foreign keys are out of force while a run's tables are put in place, so the order of the rows doesn't matter and no row
 * is refused or deleted. Afterwards the rows that lack their parent are counted for a warning.
 */
import { quote, SinkError } from "../../base/errors.ts";
import { withOption } from "../core/hints.ts";
import { type Database, type ForeignKey, identifier } from "./database.ts";

type Warn = (message: string) => void;

/**
 * Drops the foreign keys that would be in the way, where the database enforces them. Gives those that must hold again
 * afterwards. `modes` has the `ifExists` of each of the run's tables.
 */
export async function liftForeignKeys(
  database: Database,
  modes: Map<string, string>,
  isReplacing: boolean,
): Promise<ForeignKey[]> {
  const { constraints, fold } = database;
  if (!constraints && !isReplacing) return [];
  const folded = new Map([...modes].map(([name, mode]) => [fold(name), mode]));
  const lifted: ForeignKey[] = [];
  for (const key of await database.foreignKeys()) {
    const mode = folded.get(fold(key.table));
    const goesWithTable = mode === "replace";
    const isAffected = mode !== undefined || (isReplacing && folded.has(fold(key.parent)));
    if (!goesWithTable && !(isAffected && key.outlastsParent)) continue;
    await constraints?.drop(key.table, key.name!);
    if (!goesWithTable) lifted.push(key);
  }
  return lifted;
}

/** Puts the lifted keys back. At the `end` of a job it also adds those that the recipe declares, and checks the rows. */
export async function addForeignKeys(
  database: Database,
  lifted: ForeignKey[],
  end?: { declared: ForeignKey[]; warn: Warn },
): Promise<void> {
  const { constraints, fold } = database;
  const isOnColumn = (key: ForeignKey) => (other: ForeignKey) =>
    fold(other.table) === fold(key.table) && fold(other.column) === fold(key.column);
  const declared = end?.declared ?? [];
  const stored = declared.length > 0 ? await database.foreignKeys() : [];

  for (const key of [...declared, ...lifted.filter((key) => !declared.some(isOnColumn(key)))]) {
    const isDeclared = declared.includes(key);
    if (isDeclared && !await prepareColumns(database, key)) continue;
    if (!await database.hasKey(key.parent, [key.parentColumn])) {
      const reason = `${describe(key)} refers to ${quote(key.parentColumn)}, which is no longer the key of the table ${
        quote(key.parent)
      }`;
      const hint = `keep that key, replace both tables in one run, or drop ${quote(key.table)} first`;
      if (constraints) throw new SinkError(`can't write ${database.name}: ${reason}`, { hint });
      end?.warn(`${reason}; ${hint}`);
      continue;
    }
    const isStored = stored.filter(isOnColumn(key)).some(({ parent }) => fold(parent) === fold(key.parent));
    const name = isStored ? undefined : await constraints?.add(key);
    if (!end) continue;
    if (isDeclared && !isStored && !constraints) {
      end.warn(
        `${describe(key)} gets no foreign key, since ${database.product} can't add one to a table that is there; ` +
          `${withOption("ifExists", "replace")} makes the table anew`,
      );
    }
    const isWhole = await checkParents(database, key, end.warn);
    if (isWhole && name !== undefined) await constraints!.validate(key.table, name);
  }
}

/**
 * Gives the referring column its index, and the parent its key: a run adds none to a table for which it has no rows.
 * False if such a table lacks even the column.
 */
async function prepareColumns(database: Database, key: ForeignKey): Promise<boolean> {
  const has = async (table: string, column: string) =>
    (await database.columnsOf(table))!.some(({ name }) => name === column);
  if (!await has(key.table, key.column)) return false;
  if (!await has(key.parent, key.parentColumn)) {
    throw new SinkError(
      `can't write ${database.name}: ${describe(key)} refers to the table ${quote(key.parent)}, which has no column ${
        quote(key.parentColumn)
      }`,
      { hint: `give ${withOption("ifExists", "replace")}, or another destination` },
    );
  }
  await database.ensureIndex(key.table, key.column);
  if (!await database.hasKey(key.parent, [key.parentColumn])) {
    await database.addKey(key.parent, [key.parentColumn], false);
  }
  return true;
}

/** Whether every row has its parent. If not, it warns. */
async function checkParents(database: Database, key: ForeignKey, warn: Warn): Promise<boolean> {
  const value = `child.${identifier(key.column)}`;
  const [count, example] = await database.firstRow(
    `SELECT CAST(count(*) AS text) AS orphans, min(CAST(${value} AS text)) AS example
     FROM ${database.qualify(key.table)} child WHERE ${value} IS NOT NULL AND NOT EXISTS (
       SELECT 1 FROM ${database.qualify(key.parent)} parent WHERE parent.${identifier(key.parentColumn)} = ${value}
     )`,
  );
  if (count === "0") return true;
  const [rows, kept] = count === "1" ? ["1 row refers", "it is kept"] : [`${count} rows refer`, "they are kept"];
  warn(
    `the table ${quote(key.table)}: ${rows} to no row of ${quote(key.parent)}, such as ${key.column} = ${
      quote(example)
    }; ${kept}${database.constraints ? ", and the foreign key is NOT VALID" : ""}`,
  );
  return false;
}

function describe({ table, column }: ForeignKey): string {
  return `the column ${quote(column)} of ${quote(table)}`;
}
