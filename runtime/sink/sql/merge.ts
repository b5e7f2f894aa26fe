/**
 * The statement that adds staged rows to a table that is there. A key that a record lacks is treated the same whether or
 * not other records have it: a new row gets the column's default, and a row that is updated keeps its value.
 * A staged NULL may be either an absent key or a null, so a second table lists the nulls of each row.
 */
import { columnBatchOf, rowsWhere } from "../../columns/batch.ts";
import { INTEGER, KINDS, STRING } from "../../kernels/program.ts";
import type { Rows, Slot } from "../core/layout.ts";
import { type Database, identifier, type SqlColumn, stagedColumn, type StagedTable } from "./database.ts";

export function nullsTable(staging: string): string {
  return `${staging}_nulls`;
}

/** The columns of a table of nulls: a staged row's number, and the indexes of its null columns, as in `,0,3,`. */
export const NULLS_SLOTS: Slot[] = [
  { key: "row", index: 0, seen: INTEGER, stored: "bigint" },
  { key: "nulls", index: 1, seen: STRING, stored: "text" },
];

/** The rows for the table of nulls, of rows that are staged after `before` others. */
export function nullsRows({ columns }: Rows, before: number): Rows {
  const lists = new Map<number, string>();
  for (const [index, column] of columns.entries()) {
    for (const row of column ? rowsWhere(column, (tag) => tag !== 0 && (tag & KINDS) === 0) : []) {
      lists.set(row, `${lists.get(row) ?? ","}${index},`);
    }
  }
  return columnBatchOf([...lists].map(([row, nulls]) => ({ row: before + row + 1, nulls })));
}

export interface Merge extends StagedTable {
  /** The table's columns before the merge, by name. */
  target: Map<string, SqlColumn>;
  /** Whether there is a table of nulls. If not, every staged NULL counts as a null. */
  notesNulls: boolean;
  /** The columns that an update takes back to their default if the record lacks them. */
  resetIfAbsent: string[];
}

export function mergeStatement(database: Database, merge: Merge): string {
  const { target, names, key, notesNulls } = merge;
  const table = database.qualify(merge.table);
  const resetIfAbsent = new Set(merge.resetIfAbsent.filter((name) => target.has(name) && !target.get(name)!.generated));
  const staged = (index: number) => `staged.${stagedColumn(index)}`;

  const values = names.map((name, index) => {
    const column = target.get(name);
    const keeps = key.length > 0 && !resetIfAbsent.has(name);
    if (!notesNulls || !column || key.includes(name) || !(keeps || column.default)) return staged(index);
    const isGiven = `${staged(index)} IS NOT NULL OR noted.${stagedColumn(1)} LIKE '%,${index},%'`;
    const kept = keeps ? `WHEN earlier.${identifier(key[0])} IS NOT NULL THEN earlier.${identifier(name)}` : "";
    return `CASE WHEN ${isGiven} THEN ${staged(index)} ${kept} ELSE ${column.default ?? "NULL"} END`;
  });
  // A row must pass NOT NULL before it is found to be an update, so the columns that no record has are carried over too.
  const given = new Set(names);
  const carried = notesNulls && key.length > 0
    ? [...target.values()].filter((column) =>
      !given.has(column.name) && !resetIfAbsent.has(column.name) && !column.generated && !column.default
    )
    : [];
  values.push(...carried.map(({ name }) => `earlier.${identifier(name)}`));

  let from = `${database.qualify(merge.staging)} staged`;
  if (notesNulls) {
    const nulls = database.qualify(nullsTable(merge.staging));
    from += ` LEFT JOIN ${nulls} noted ON noted.${stagedColumn(0)} = staged.${database.rowNumber}`;
    const same = key.map((name) => `earlier.${identifier(name)} = ${staged(names.indexOf(name))}`);
    if (key.length > 0) from += ` LEFT JOIN ${table} earlier ON ${same.join(" AND ")}`;
  }
  const columns = [...names, ...carried.map(({ name }) => name)].map(identifier);
  // Without a WHERE, SQLite would read ON as the start of a join's condition.
  let insert = `INSERT INTO ${table} (${columns}) SELECT ${values} FROM ${from} WHERE true`;
  if (notesNulls) insert += ` ORDER BY staged.${database.rowNumber}`;
  if (key.length === 0) return insert;
  const updated = [...new Set([...names, ...resetIfAbsent])].map(identifier);
  return `${insert} ON CONFLICT (${key.map(identifier)}) DO UPDATE SET ${updated.map((c) => `${c} = excluded.${c}`)}`;
}
