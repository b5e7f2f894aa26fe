/** The warnings for a `select` that matches nothing. */
import { quote } from "../base/errors.ts";
import type { Unmatched } from "../extract/events.ts";
import type { Table } from "../recipe/checked.ts";

/** More empty tables than this share one warning. A recipe from a schema has many that an input has no use for. */
const MOST_WARNINGS = 5;

/** For each table, in how many inputs it had no record, and paths that the first of those had. */
export type UnmatchedTotals = { count: number; paths: string[] }[];

/** Adds an input to the totals. Gives warnings about that input only if no table had a record in it. */
export function noteUnmatched(
  { source, tables: indexes, paths }: Unmatched,
  totals: UnmatchedTotals,
  tables: Table[],
): string[] {
  for (const index of indexes) totals[index].count++;
  if (indexes.length === tables.length) {
    return tables.length > MOST_WARNINGS
      ? [`${source}: in all ${tables.length} tables, as in the first, ${noMatch(tables[0], paths)}`]
      : tables.map((table) => `${source}: ${noMatch(table, paths)}`);
  }
  for (const index of indexes) if (totals[index].paths.length === 0) totals[index].paths = paths;
  return [];
}

/** The warnings for tables that had no record in any of a run's inputs. */
export function emptyTables(totals: UnmatchedTotals, inputs: number, tables: Table[]): string[] {
  const empty = totals.flatMap(({ count, paths }, index) =>
    count === inputs && paths.length > 0 ? [{ table: tables[index], paths }] : []
  );
  if (empty.length <= MOST_WARNINGS) {
    return empty.map(({ table, paths }) => `table ${table.name}: ${noMatch(table, paths)}`);
  }
  const names = empty.slice(0, MOST_WARNINGS).map(({ table }) => table.name).join(", ");
  return [`the select of ${empty.length} tables matches nothing: ${names} and ${empty.length - MOST_WARNINGS} more`];
}

function noMatch({ select }: Table, paths: string[]): string {
  return `select ${quote(select)} matches nothing; the input has ${paths.join(", ")}`;
}
