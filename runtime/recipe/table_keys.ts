/** Checks each table's `key` and `references` against the columns and the other tables. */
import { quote } from "../base/errors.ts";
import { suggest } from "../base/nearest.ts";
import type { Column } from "../columns/types.ts";
import { bareName } from "../sink/core/cells.ts";
import type { Place } from "../spec/place.ts";
import type { Table } from "./checked.ts";

/** Notes the problems at `root`, a whole recipe. Columns are known for sure only if all else is right, so it waits for that. */
export function checkTableKeys(root: Place, tables: Table[]): void {
  if (root.problems.length > 0) return;
  for (const table of tables) {
    if (table.name === undefined) continue;
    const place = root.child("tables").child(table.name);
    checkKey(place.child("key"), table);
    for (const [column, parent] of table.references) {
      checkReference(place.child("references").child(column), table, column, parent, tables);
    }
  }
}

/** As in a sink's `key`, `id` may stand for `@id`. */
export function columnOf({ columns: { known } }: Table, name: string): Column | undefined {
  return known.find((column) => column.name === name) ?? known.find((column) => bareName(column.name) === name);
}

function checkKey(place: Place, table: Table): void {
  for (const [index, name] of table.key?.entries() ?? []) {
    const at = Array.isArray(place.value) ? place.child(index) : place;
    if (table.key!.indexOf(name) < index) at.report(`the key has ${quote(name)} twice`, "name each column once");
    else checkColumn(at, table, name, "value");
  }
}

function checkColumn(place: Place, table: Table, name: string, part: "key" | "value"): void {
  const { known, complete } = table.columns;
  if (!complete || columnOf(table, name)) return;
  const hint = suggest(name, known.map((column) => column.name));
  place.report(`${quote(name)} is no field of the table ${quote(table.name!)}`, hint, part);
}

function checkReference(place: Place, table: Table, name: string, parentName: string, tables: Table[]): void {
  checkColumn(place, table, name, "key");
  const parent = tables.find((other) => other.name === parentName);
  if (!parent) {
    return place.report(`unknown table ${quote(parentName)}`, suggest(parentName, tables.map((other) => other.name!)));
  }
  if (parent.key?.length !== 1) {
    const found = parent.key ? `a key of ${parent.key.length} columns` : "no key";
    return place.report(
      `${quote(name)} can't refer to the table ${quote(parentName)}, which has ${found}`,
      "give that table a key of one column; a field with the path generate-id() makes one",
    );
  }
  const [column, key] = [columnOf(table, name), columnOf(parent, parent.key[0])];
  if (column?.list) {
    place.report(`${quote(name)} is a list, so it can't refer to a row`, "give its items a table of their own", "key");
  } else if (column?.type && key?.type && column.type !== key.type) {
    const reason = `${quote(name)} has the type ${column.type}, but the key of ${quote(parentName)} has ${key.type}`;
    place.report(reason, "give both fields the same type", "key");
  }
}
