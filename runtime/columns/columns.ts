/** Works out what is known of a table's columns, from its fields and through its rules. */
import { PLAIN_DECIMAL, significantDigits } from "../base/decimal.ts";
import { getKey, isObject, keysOf, type Value } from "../base/value.ts";
import { haveSameType } from "./nesting.ts";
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
  const { name, list } = a;
  const types = [a.type, b.type].sort().join();
  if (["decimal,decimal", "decimal,float", "decimal,int"].includes(types)) {
    const [x, y] = [a, b].map(({ type, scale }) => type === "int" ? 0 : scale);
    return { name, list, type: "decimal", scale: x === undefined || y === undefined ? undefined : Math.max(x, y) };
  }
  return { name, list, type: a.type === b.type ? a.type : types === "float,int" ? "float" : undefined };
}

/** Whether there are decimals in a column, at any depth. */
export function holdsDecimals(column: Column | undefined): boolean {
  return column !== undefined &&
    (column.type === "decimal" || [...column.inner ?? [], column.others].some(holdsDecimals));
}

/** The decimal column that would hold these values, if each is a number or a decimal's text. */
function decimalColumnOf(column: Column, values: Value[]): Column | undefined {
  const items = values.flat().filter((item) => item !== null);
  if (items.some((item) => typeof item === "object" || !PLAIN_DECIMAL.test(String(item)))) return undefined;
  if (values.some((value) => Array.isArray(value) !== column.list)) return undefined;
  const scale = Math.max(0, ...items.map((item) => significantDigits(String(item)).fraction.length));
  return { ...column, scale };
}

/** The column with its objects as plain JSON, and no longer as structs or maps. */
export function asJson({ isStruct: _isStruct, mapValues: _mapValues, ...column }: Column): Column {
  return column;
}

/** Whether a constant surely fits a column, at every depth. Text is not taken for a date. */
export function holds(column: Column, value: Value): boolean {
  const { type, list, isStruct, inner = [], mapValues, scale = Infinity } = column;
  if (value === null) return true;
  if (list) return Array.isArray(value) && value.every((item) => holds({ ...column, list: false }, item));
  if (type === "decimal") return (decimalColumnOf(column, [value])?.scale ?? NaN) <= scale;
  if (type && type !== "json") return typeOf(value) === type || (type === "float" && typeof value === "number");
  if (!type || !(isStruct || mapValues)) return true;
  return isObject(value) && keysOf(value).every((key) => {
    const own = mapValues ?? inner.find(({ name }) => name === key);
    return own !== undefined && holds(own, getKey(value, key)!);
  });
}

/** The column, changed as far as it must be to hold these values too. */
export function widened(column: Column, values: Value[]): Column {
  const telling = values.filter((value) =>
    value !== null && !(column.list && Array.isArray(value) && value.length === 0)
  );
  const hasShape = column.type === "json" && (column.isStruct || column.mapValues);
  if (telling.every((value) => hasShape && holds(column, value))) return column;
  const decimal = column.type === "decimal" ? decimalColumnOf(column, telling) : undefined;
  const wider = either(column, decimal ?? columnOf(column.name, telling));
  // A constant in place of an object doesn't change which keys of the other objects are decimals.
  return column.type !== "decimal" && holdsDecimals(column) ? { ...wider, ...decimalsInside(column) } : wider;
}

/** What a column knows of its objects' keys, as far as they hold decimals. */
export function decimalsInside({ inner, others }: Column): Pick<Column, "inner" | "others"> {
  return { inner: others ? inner : inner?.filter(holdsDecimals), others };
}

/** The column with this name, or undefined if no record can have it. */
export function findColumn({ known, complete, others }: Columns, name: string): Column | undefined {
  return known.find((column) => column.name === name) ?? (complete ? undefined : { list: false, ...others, name });
}

/** Puts a column in the place of the one with its name, or at the end. */
export function withColumn(columns: Columns, column: Column): Columns {
  const { known } = columns;
  const index = known.findIndex(({ name }) => name === column.name);
  return { ...columns, known: index < 0 ? [...known, column] : known.with(index, column) };
}

/** What is known of the keys of the objects in a column. */
export function columnsInside({ inner = [], others }: Column): Columns {
  return { known: inner, complete: false, others };
}

/** The column once `change` has been made to the keys of the objects in it. */
export function changedInside(column: Column, change: (inside: Columns) => Columns): Column {
  const { isStruct = false, mapValues } = column;
  const changed = { ...column, inner: change({ ...columnsInside(column), complete: isStruct }).known };
  if (!mapValues) return changed;
  // No rule can name the empty key, so it stands for all the keys that the change doesn't name.
  const all = change({ known: [{ ...mapValues, name: "" }], complete: false, others: mapValues }).known;
  const [first = mapValues] = all;
  return { ...changed, mapValues: all.every((values) => haveSameType(values, first)) ? first : untyped("") };
}

/** The column of the values at a path below a column, which are lists if it passes through one. */
export function columnBelow(column: Column, path: string[]): Column {
  return path.reduce((outer, key) => {
    const inner = findColumn(columnsInside(outer), key)!;
    return { ...inner, list: outer.list || inner.list };
  }, column);
}
