/** An inferred recipe before it is written out. */
import { ValueError } from "../base/errors.ts";
import { converter } from "../rules/types.ts";
import type { StatedType } from "./stated.ts";
import type { Values } from "./values.ts";

export const ALL_TEXT = "all its text, its children's included";

export interface DraftField {
  name: string;
  path: string;
  key?: string;
  value?: string;
  type?: string;
  scale?: number;
  lenient?: boolean;
  default?: string;
  list?: boolean;
  first?: boolean;
  /** A rule makes its object JSON text, so that its table stays flat. */
  isJsonText?: boolean;
  fields?: DraftField[];
  /** The share of its parents that have it, from 0 to 1. */
  fill?: number;
  example?: string;
  remark?: string;
  /** What a schema says of it. */
  documentation?: string;
}

export interface DraftTable {
  name: string;
  select: string;
  /** How many records the input had. It is 0 for a schema. */
  count: number;
  documentation?: string;
  /** Lines of a comment above it. */
  remarks?: string[];
  nested?: boolean;
  key?: string;
  /** The table whose key `_parent` holds. */
  parent?: string;
  fields: DraftField[];
}

/** The keys and the remark for a field whose path ends in `@*`. */
export const ANY_ATTRIBUTES = { key: "name()", remark: "all its attributes by name, since the schema allows others" };

/** Undefined if nothing was counted. */
export function shareOf(part: number, whole: number): number | undefined {
  return whole > 0 ? part / whole : undefined;
}

/** A default that doesn't fit its type would make the whole recipe invalid. */
function usableDefault({ type, scale, default: text }: StatedType): string | undefined {
  try {
    return type && converter(type, { scale }).run(text ?? "") === null ? undefined : text;
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

/** The keys and notes of a field for these values. `among` is how many elements could have had one. */
export function typed({ type, example, filled, stated }: Values, among: number): Omit<DraftField, "name" | "path"> {
  if (!stated) return { type, example, fill: shareOf(filled, among) };
  const { scale, isPartial, documentation } = stated;
  return { type, scale, lenient: isPartial && type === "float", default: usableDefault(stated), documentation };
}
