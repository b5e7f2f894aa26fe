/** Merges the command line's options into a recipe. */
import { isPlainObject } from "../base/describe.ts";
import { keysOf, setKey } from "../base/value.ts";
import { getMark, setMark } from "../spec/marks.ts";
import type { Recipe } from "./recipe.ts";

const MERGED_BY_KEY = new Set(["fields", "input", "input.limits", "errors", "namespaces"]);

/**
 * Lays options over a recipe. `fields`, `input`, `errors` and `namespaces` merge by key, `rules` follow the recipe's
 * own, and the rest is replaced.
 */
export function withOverrides(recipe: Recipe, overrides: Recipe): Recipe {
  const rules = recipe.rules && overrides.rules ? joined([recipe.rules, overrides.rules]) : overrides.rules;
  return merge(recipe, { ...overrides, rules }, "");
}

/** The lists end to end. Each item keeps its position. */
function joined<T>(lists: (readonly T[])[]): T[] {
  const all: T[] = [];
  for (const list of lists) list.forEach((item, index) => setMark(all, all.push(item) - 1, getMark(list, index)));
  return all;
}

function entriesOf(object: object): [string, unknown][] {
  return keysOf(object).map((key) => [key, (object as Record<string, unknown>)[key]]);
}

function merge(base: object, overrides: object, prefix: string): object {
  const result: Record<string, unknown> = {};
  const replacing = new Map(entriesOf(overrides).filter(([, value]) => value !== undefined));
  for (const [key, value] of entriesOf(base)) {
    const override = replacing.get(key);
    const merges = MERGED_BY_KEY.has(prefix + key) && isPlainObject(value) && isPlainObject(override);
    setKey(result, key, merges ? merge(value, override, `${prefix}${key}.`) : override ?? value);
    if (override === undefined) setMark(result, key, getMark(base, key));
    replacing.delete(key);
  }
  for (const [key, value] of replacing) setKey(result, key, value);
  return result;
}
