/** Descriptions of what a recipe may say. Each checks a value, and gives the JSON Schema that documents it. */
import { describe, isPlainObject } from "../base/describe.ts";
import { quote, ValueError } from "../base/errors.ts";
import { resembling, suggest } from "../base/nearest.ts";
import { plainRecord, wellFormed } from "../base/plain_record.ts";
import { keysOf, setKey, type Value } from "../base/value.ts";
import type { Place } from "./place.ts";

/** A piece of JSON Schema. */
export type Schema = { [keyword: string]: unknown };

/** What one value of a recipe may be. */
export interface Option<T> {
  /** For editors and the reference. */
  schema: Schema;
  /** Notes every problem at the place. The result is valid only if there was no problem. */
  read(place: Place): T;
}

/** One key of a map with fixed keys. */
export interface KeyOption<T> extends Option<T> {
  /** Whether leaving it out is a problem. */
  required?: boolean;
  /** Stands in when it is left out. */
  fallback?: T;
}

/** The value that an option gives. */
export type OptionValue<O> = O extends Option<infer T> ? T : never;

/** An option whose check gives its value or throws a `ValueError`. */
export function single<T>(schema: Schema, check: (value: unknown, place: Place) => T): Option<T> {
  return { schema, read: (place) => place.attempt(() => check(place.value, place)) as T };
}

export function expected(what: string, found: unknown, hint?: string): ValueError {
  return new ValueError(`expected ${what}, found ${describe(found)}`, { hint });
}

const WHOLE_CHARACTERS = "write the whole character";

/** Text. A number or boolean counts as its spelling, unless YAML reads it as another, as it reads 01 as 1. */
export function text({ empty = false }: { empty?: boolean } = {}): Option<string> {
  return single({ type: "string", ...(empty ? {} : { minLength: 1 }) }, (value, place) => {
    if (typeof value === "string" && (empty || value !== "")) return wellFormed(value, WHOLE_CHARACTERS);
    if (!["number", "bigint", "boolean"].includes(typeof value)) {
      const hint = value === null ? "in YAML, text that starts with # needs quotes" : undefined;
      throw expected(value === "" ? "some text" : "text", value, hint);
    }
    const spelling = place.spelling ?? String(value);
    if (spelling !== String(value)) throw expected("text", value, `put ${spelling} in quotes to keep it as written`);
    return spelling;
  });
}

/** A whole number, or its digits, as a variable gives them. */
export function integer({ min = 0 }: { min?: number } = {}): Option<number> {
  return single({ type: ["integer", "string"], minimum: min, pattern: "^\\d+$|\\$\\{" }, (value) => {
    const isDigits = typeof value === "bigint" || (typeof value === "string" && /^-?\d+$/.test(value));
    const number = isDigits ? Number(value) : value;
    if (Number.isSafeInteger(number) && (number as number) >= min) return number as number;
    throw expected(`a whole number of at least ${min}`, value);
  });
}

/** True or false, or those words, as a variable gives them. */
export function boolean(): Option<boolean> {
  return single({ type: ["boolean", "string"], pattern: "^(true|false)$|\\$\\{" }, (value) => {
    if (![true, false, "true", "false"].includes(value as string)) throw expected("true or false", value);
    return String(value) === "true";
  });
}

/** One of some words. `what` names them in a message. */
export function choice<const T extends string>(what: string, words: readonly T[]): Option<T> {
  return single({ anyOf: [{ enum: words }, { type: "string", pattern: "\\$\\{" }] }, (value) => {
    if (words.includes(value as T)) return value as T;
    if (typeof value !== "string") throw expected(`one of ${words.join(", ")}`, value);
    throw new ValueError(`unknown ${what} ${quote(value)}`, { hint: suggest(value, words) });
  });
}

/** Anything that a record can hold. */
export function value(): Option<Value> {
  const check = (place: Place): void => {
    const found = place.value;
    if (Array.isArray(found)) found.forEach((_, index) => check(place.child(index)));
    else if (isPlainObject(found)) {
      for (const key of Object.keys(found)) {
        const child = place.child(key);
        child.attempt(() => wellFormed(key, WHOLE_CHARACTERS), "key");
        check(child);
      }
    } else if (typeof found === "string") place.attempt(() => wellFormed(found, WHOLE_CHARACTERS));
    else if (found !== null && !Number.isFinite(found) && !["boolean", "bigint"].includes(typeof found)) {
      place.report(expected("a value that JSON can hold", found).reason);
    }
  };
  return single({}, (found, place) => {
    const before = place.problems.length;
    check(place);
    return place.problems.length === before ? plainRecord({ value: found }).value : found as Value;
  });
}

/** A regular expression, as text or in TypeScript as a literal. */
export function pattern(flags = ""): Option<RegExp> {
  return single({ type: "string", format: "regex" }, (value, place) => {
    if (value instanceof RegExp) return new RegExp(value.source, value.flags.replace(/[gy]/g, "") + flags);
    return compilePattern(text().read(place) ?? "", flags);
  });
}

/** Compiles in Unicode mode if it can, and also takes the needless escapes and bare braces which that mode refuses. */
function compilePattern(source: string, flags: string): RegExp {
  const attempts = [() => new RegExp(source.replace(/\\(.)/gs, escapeForUnicode), `u${flags}`)];
  // Outside Unicode mode, an escape such as \A or \p would silently match the letter.
  const hasOddEscape = source.match(/\\./gs)?.some((escape) =>
    /[A-Za-z]/.test(escape) && !/[dDwWsSbBnrt]/.test(escape)
  );
  if (!hasOddEscape) attempts.push(() => new RegExp(source, flags));
  let cause;
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      cause = error;
    }
  }
  const why = cause!.message.split(": ").at(-1)!.toLowerCase();
  throw new ValueError(`${quote(source)} is no JavaScript regular expression: ${why}`, { cause });
}

function escapeForUnicode(escape: string, character: string): string {
  return /[ -/:-@[-`{-~]/.test(character) ? `\\x${character.charCodeAt(0).toString(16)}` : escape;
}

/** A list. With `orOne`, a single item may stand without brackets. */
export function list<T>(item: Option<T>, { orOne = false, empty = false } = {}): Option<T[]> {
  const schema = { type: "array", items: item.schema, ...(empty ? {} : { minItems: 1 }) };
  return single(orOne ? { anyOf: [schema, item.schema] } : schema, (value, place) => {
    if (!Array.isArray(value)) {
      if (orOne) return [item.read(place)];
      throw expected("a list", value, "in YAML, start each item with a dash, or put the items in [ ]");
    }
    if (value.length === 0 && !empty) throw new ValueError("expected at least one item, found an empty list");
    return Array.from(value, (_, index) => item.read(place.child(index)));
  });
}

/** Reads a key of `pairs` that names something. */
export function name(key: string): string {
  if (key === "") throw expected("a name", key);
  return key;
}

/** A map whose keys the author chooses, as pairs in order. `readKey` may throw a `ValueError`. */
export function pairs<K, T>(readKey: (key: string) => K, item: Option<T>, { empty = false } = {}): Option<[K, T][]> {
  const schema = { type: "object", additionalProperties: item.schema, ...(empty ? {} : { minProperties: 1 }) };
  return single(schema, (value, place) => {
    if (!isPlainObject(value)) throw expected("a map", value);
    const keys = keysOf(value);
    if (keys.length === 0 && !empty) throw new ValueError("expected at least one entry, found an empty map");
    return keys.map((key) => {
      const child = place.child(key);
      return [child.attempt(() => readKey(wellFormed(key, WHOLE_CHARACTERS)), "key") as K, item.read(child)];
    });
  });
}

/** A map with fixed keys. Any other key is a problem. */
export function map<E extends Record<string, KeyOption<unknown>>>(
  entries: E,
): Option<{ [K in keyof E]: OptionValue<E[K]> }> {
  const names = Object.keys(entries);
  const required = names.filter((name) => entries[name].required);
  const properties = Object.fromEntries(names.map((name) => [name, entries[name].schema]));
  const schema = { type: "object", properties, ...(required.length ? { required } : {}), additionalProperties: false };
  return single(schema, (value, place) => {
    if (!isPlainObject(value)) throw expected(`a map with the keys ${names.join(", ")}`, value);
    const unknown = Object.keys(value).filter((key) => !names.includes(key));
    for (const key of unknown) place.child(key).report(`unknown key ${quote(key)}`, suggest(key, names), "key");
    const result: Record<string, unknown> = {};
    for (const name of names) {
      const child = place.child(name);
      setKey(result, name, child.value === undefined ? entries[name].fallback : entries[name].read(child));
      const misspelt = unknown.some((key) => resembling(key, names) === name);
      if (child.value === undefined && entries[name].required && !misspelt) {
        place.report(`the key ${quote(name)} is missing`, undefined, "key");
      }
    }
    return result as { [K in keyof E]: OptionValue<E[K]> };
  });
}

/** A key of a `map` that must be there. */
export function required<T>(description: string, option: Option<T>): KeyOption<T> {
  return { ...option, schema: { description, ...option.schema }, required: true };
}

/** A key of a `map` that may be left out. */
export function optional<T>(description: string, option: Option<T>): KeyOption<T | undefined>;
/** A key of a `map` with a default. */
export function optional<T>(description: string, option: Option<T>, fallback: NoInfer<T>): KeyOption<T>;
export function optional<T>(description: string, option: Option<T>, fallback?: T): KeyOption<T | undefined> {
  const shown = fallback === undefined || typeof fallback === "object" ? {} : { default: fallback };
  return { ...option, schema: { description, ...option.schema, ...shown }, fallback };
}

/** Reads a map with `long`, and anything else with `short`. */
export function shortOrLong<T>(short: Option<T>, long: Option<T>): Option<T> {
  return {
    schema: { anyOf: [short.schema, long.schema] },
    read: (place) => (isPlainObject(place.value) ? long : short).read(place),
  };
}

/** Works on what an option gave, if it had no problem. `change` may throw a `ValueError`. */
export function refine<T, U>(option: Option<T>, change: (value: T, place: Place) => U): Option<U> {
  return single(option.schema, (_, place) => {
    const before = place.problems.length;
    const value = option.read(place);
    return (place.problems.length === before ? change(value, place) : undefined) as U;
  });
}
