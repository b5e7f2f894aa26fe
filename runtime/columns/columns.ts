/** Works out what is known of a table's columns, from its fields and through its rules. */
import type { Value } from "../base/value.ts";
import type { Column, Columns } from "./types.ts";

export const UNKNOWN_COLUMNS: Columns = { known: [], complete: false };

export function untyped(name: string): Column {
  return { name, list: false };
}

/** The column that would hold any of these values. */
export function columnOf(name: string, values: Value[]): Column {
  const present = values.filter((value) => value !== null);
  const types = new Set(present.flatMap((value) => value).filter((item) => item !== null).map(typeOf));
  const lists = present.filter(Array.isArray).length;
  if (lists > 0 && lists < present.length) return untyped(name);
  return { name, type: types.size === 1 ? [...types][0] : undefined, list: lists > 0 };
}

function typeOf(value: Value): Column["type"] {
  if (typeof value === "number") return Number.isSafeInteger(value) ? "int" : "float";
  if (typeof value === "object") return Array.isArray(value) ? undefined : "json";
  return typeof value === "string" ? "string" : typeof value === "bigint" ? "int" : "bool";
}

/** The column that holds what either of two holds. */
export function either(a: Column, b: Column): Column {
  if (a.list !== b.list) return untyped(a.name);
  const bothNumbers = [a.type, b.type].sort().join() === "float,int";
  return { name: a.name, list: a.list, type: a.type === b.type ? a.type : bothNumbers ? "float" : undefined };
}

/** The column that holds these values too. */
export function widened(column: Column, values: Value[]): Column {
  const telling = values.filter((value) =>
    value !== null && !(column.list && Array.isArray(value) && value.length === 0)
  );
  return telling.length === 0 ? column : either(column, columnOf(column.name, telling));
}

/** The column with this name, or undefined if no record can have it. */
export function findColumn({ known, complete }: Columns, name: string): Column | undefined {
  return known.find((column) => column.name === name) ?? (complete ? undefined : untyped(name));
}

/** Puts a column in the place of the one with its name, or at the end. */
export function withColumn({ known, complete }: Columns, column: Column): Columns {
  const index = known.findIndex(({ name }) => name === column.name);
  return { known: index < 0 ? [...known, column] : known.with(index, column), complete };
}

/** The column of the values at a path below a column, which are lists if it passes through one. */
export function columnBelow(column: Column, path: string[]): Column {
  return path.reduce((outer, key) => {
    const inner = outer.inner?.find(({ name }) => name === key) ?? untyped(key);
    return { ...inner, list: outer.list || inner.list };
  }, column);
}
