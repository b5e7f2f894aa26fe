/**
 * Types that hold other types: lists, structs and maps. A column is a struct or a map only where the recipe vouches for
 * the shape of all its objects. Any other object is JSON, which holds every value.
 */
import type { Column, ColumnType, Member } from "./types.ts";

export type Nesting = "list" | "struct" | "map";

const MAP_KEY: Member = { key: "key", declared: { base: "string", list: false } };

/** Undefined for a leaf, which is a type with values of its own. */
export function nestingOf({ list, fields, values }: ColumnType): Nesting | undefined {
  return list ? "list" : fields ? "struct" : values ? "map" : undefined;
}

/** A list's item, a struct's fields, or a map's key and value. */
export function childrenOf(type: ColumnType): Member[] {
  if (type.list) return [{ key: "element", declared: { ...type, list: false } }];
  return type.fields ?? (type.values ? [MAP_KEY, type.values] : []);
}

export function countLeaves(type: ColumnType): number {
  return nestingOf(type) ? childrenOf(type).reduce((sum, { declared }) => sum + countLeaves(declared), 0) : 1;
}

/** The type of a column whose objects are JSON. Undefined leaves it to the values. */
export function flatTypeOf({ type, list, scale }: Column): ColumnType | undefined {
  return type && { base: type, list, ...type === "decimal" && { scale } };
}

/** The type of a column whose objects are structs and maps where they can be. */
export function nestedTypeOf(column: Column): ColumnType | undefined {
  const [type, { isStruct, inner = [], mapValues }] = [flatTypeOf(column), column];
  if (type?.base !== "json") return type;
  if (mapValues) return { ...type, values: memberOf("value", mapValues) };
  // Parquet has no struct without fields.
  return isStruct && inner.length > 0 ? { ...type, fields: inner.map((field) => memberOf(field.name, field)) } : type;
}

function memberOf(key: string, column: Column): Member {
  return { key, declared: nestedTypeOf(column) ?? { base: "json", list: column.list } };
}

/** Whether two columns have one type, at every depth. */
export function haveSameType(a: Column, b: Column): boolean {
  return JSON.stringify(memberOf("", a)) === JSON.stringify(memberOf("", b));
}
