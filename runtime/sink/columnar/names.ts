/** The names that columns and their children have in a file's schema. */
import { childrenOf } from "../../columns/nesting.ts";
import type { ColumnType, Member } from "../../columns/types.ts";
import { columnNames } from "../core/layout.ts";

export interface NamedType {
  name: string;
  type: ColumnType;
}

export function named(members: Member[]): NamedType[] {
  const names = columnNames(members.map(({ key }) => key));
  return members.map(({ declared }, index) => ({ name: names[index], type: declared }));
}

export function namedChildrenOf(type: ColumnType): NamedType[] {
  return named(childrenOf(type));
}
