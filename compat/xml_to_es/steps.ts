/** The reshaping steps of a config's `input`. Each works at any depth, and in place. */
import { quote } from "../../runtime/base/errors.ts";
import { isObject, setKey } from "../../runtime/base/value.ts";
import { addMember } from "../common/members.ts";
import type { Document, InputConfig } from "./config.ts";

type Warn = (message: string) => void;

/** Calls `visit` on a value that is an object, or on each object in a list. */
function eachObject(value: unknown, visit: (object: Document) => void): void {
  if (Array.isArray(value)) { for (const item of value) eachObject(item, visit); }
  else if (isObject(value)) visit(value);
}

function own<T>(table: Record<string, T>, key: string): T | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined;
}

function isEmpty(value: unknown): boolean {
  return typeof value === "object" && value !== null && Object.keys(value).length === 0;
}

/** A key that changes moves last. Keys that differ only in case form a list. */
export function lowerCaseKeys(object: Document): void {
  for (const [key, value] of Object.entries(object)) {
    eachObject(value, lowerCaseKeys);
    const lower = key.toLowerCase();
    if (lower === key) continue;
    delete object[key];
    for (const item of Array.isArray(value) ? value : [value]) addMember(object, lower, item, false);
  }
}

/** The steps after `preProcess`. Flattening may leave something that is no object. */
export function reshape(document: Document, input: InputConfig, warn: Warn): unknown {
  const { promote: promotions, delete: deletions, rename: names } = input;
  if (promotions) eachObject(document, (object) => promote(object, promotions, warn));
  if (deletions) eachObject(document, (object) => remove(object, deletions));
  const result = flatten(document, ["#", ...input.flatten ?? []]);
  if (names) eachObject(result, (object) => rename(object, names, warn));
  if (isObject(result)) { for (const [key, value] of Object.entries(result)) if (isEmpty(value)) delete result[key]; }
  return result;
}

function promote(object: Document, promotions: NonNullable<InputConfig["promote"]>, warn: Warn): void {
  for (const parentKey of Object.keys(object)) {
    const parent = object[parentKey];
    eachObject(parent, (inner) => promote(inner, promotions, warn));
    const moves = own(promotions, parentKey);
    if (!moves || !isObject(parent)) continue;
    for (const move of moves) {
      const { key, target = key } = typeof move === "string" ? { key: move } : move;
      const value = own(parent, key);
      if (!value) continue;
      if (own(object, target)) warn(`promoting ${parentKey}.${key} overwrites ${quote(target)}`);
      delete parent[key];
      setKey(object, target, value);
    }
    if (isEmpty(object[parentKey])) delete object[parentKey];
  }
}

function remove(object: Document, deletions: Record<string, string[]>): void {
  for (const key of deletions["."] ?? []) delete object[key];
  for (const [parentKey, parent] of Object.entries(object)) {
    const keys = own(deletions, parentKey);
    if (!keys) eachObject(parent, (inner) => remove(inner, deletions));
    else {
      if (isObject(parent)) { for (const key of keys) delete parent[key]; }
      if (parent === "" || isEmpty(parent)) delete object[parentKey];
    }
  }
}

function flatten(value: unknown, wrappers: string[]): unknown {
  if (Array.isArray(value)) return value.map((item) => flatten(item, wrappers));
  if (!isObject(value)) return value;
  const keys = Object.keys(value);
  if (keys.length === 1 && wrappers.includes(keys[0])) return flatten(value[keys[0]], wrappers);
  for (const key of keys) setKey<unknown>(value, key, flatten(value[key], wrappers));
  return value;
}

function rename(object: Document, names: Record<string, string>, warn: Warn): void {
  for (const key of Object.keys(object)) {
    const value = object[key];
    const name = own(names, key);
    if (!name) eachObject(value, (inner) => rename(inner, names, warn));
    else {
      delete object[key];
      if (Object.hasOwn(object, name)) warn(`renaming ${key} overwrites ${quote(name)}`);
      setKey(object, name, value);
    }
  }
}
