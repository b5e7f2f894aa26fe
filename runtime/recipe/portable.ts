/** A recipe as data that a worker can be sent and a checkpoint can hash. */
import { isPlainObject } from "../base/describe.ts";
import { keysOf, setKey } from "../base/value.ts";
import type { Rule } from "../rules/rule.ts";
import { TransformUse } from "../rules/transform.ts";
import type { Field, Table } from "./checked.ts";
import type { Recipe, RuleSpec, TableSpec } from "./recipe.ts";

/** The recipes that can be had by name. */
export type BuiltInRecipes = Readonly<Record<string, Recipe>>;

export interface Portable {
  /** All that bears on the records and where they go. Code and regular expressions are replaced by references. */
  recipe: unknown;
  /** The same with keys of digits in their written order, for workers. Stored checkpoints hash `recipe`. */
  ordered: unknown;
  /** The `where` of each field and rule, so that a worker's messages are those of one thread. */
  places: (string | null)[];
}

/** Where a rule that is code can be had again. */
interface CodeReference {
  /** A module's URL, or a built-in recipe's name. */
  from: string;
  /** The module's text, so that a changed function is a changed recipe. */
  text?: string;
  /** Among all the rules of that recipe. */
  index: number;
}

const references = new WeakMap<object, CodeReference>();

/** Every entry of `rules` in a recipe, which need not have been checked. */
export function allRules(recipe: Recipe): RuleSpec[] {
  const tables: TableSpec[] = [recipe, ...Object.values(recipe.tables ?? {})];
  return tables.flatMap((table) => Array.isArray(table?.rules) ? table.rules : []);
}

/** The function or definition in an entry of `rules`, unless it is only data. */
function codeIn(rule: unknown): object | undefined {
  return typeof rule === "function" ? rule : rule instanceof TransformUse ? rule.transform : undefined;
}

export function holdsCode(recipe: Recipe): boolean {
  return allRules(recipe).some(codeIn);
}

export function rememberCode(recipe: Recipe, from: string, text?: string): void {
  allRules(recipe).map(codeIn).forEach((code, index) => code && references.set(code, { from, text, index }));
}

/** Undefined if the recipe holds code that came from no file. */
export function toPortable(recipe: Recipe, tables: Table[]): Portable | undefined {
  if (allRules(recipe).map(codeIn).some((code) => code && !references.has(code))) return undefined;
  const { tests: _tests, description: _description, ...rest } = recipe;
  const sinks = recipe.sinks?.filter((sink) => typeof (isPlainObject(sink) ? sink.to : sink) === "string");
  const data = { ...rest, sinks };
  return {
    recipe: encode(data, Object.keys),
    ordered: encode(data, keysOf),
    places: placed(tables).map(({ where }) => where ?? null),
  };
}

/** Objects become lists of pairs under one key, so that no key of the author's can be taken for a reference. */
function encode(value: unknown, keysIn: (map: object) => string[]): unknown {
  if (typeof value === "function") return { code: references.get(value) };
  if (value instanceof TransformUse) {
    return { code: references.get(value.transform), options: encode(value.options, keysIn) };
  }
  if (value instanceof RegExp) return { pattern: [value.source, value.flags] };
  if (typeof value === "bigint") return { integer: String(value) };
  if (Array.isArray(value)) return value.map((item) => encode(item, keysIn));
  if (!isPlainObject(value)) return value;
  return {
    map: keysIn(value).filter((key) => value[key] !== undefined).map((key) => [key, encode(value[key], keysIn)]),
  };
}

interface Encoded {
  code?: CodeReference;
  options?: unknown;
  pattern?: [source: string, flags: string];
  integer?: string;
  map?: [string, unknown][];
}

export async function decode(value: unknown, recipes: BuiltInRecipes): Promise<unknown> {
  if (Array.isArray(value)) return await Promise.all(value.map((item) => decode(item, recipes)));
  if (!isPlainObject(value)) return value;
  const { code, options, pattern, integer, map = [] } = value as Encoded;
  if (pattern) return new RegExp(...pattern);
  if (integer) return BigInt(integer);
  if (code) {
    const home = recipes[code.from] ?? (await import(/* webpackIgnore: true */ code.from)).default;
    rememberCode(home, code.from, code.text);
    const rule = allRules(home)[code.index];
    return rule instanceof TransformUse ? new TransformUse(rule.transform, await decode(options, recipes)) : rule;
  }
  const object = {};
  for (const [key, item] of map) setKey(object, key, await decode(item, recipes));
  return object;
}

/** Every field and rule, in a fixed order. */
export function placed(tables: Table[]): (Field | Rule)[] {
  const withNested = (field: Field): Field[] => [field, ...field.fields?.flatMap(withNested) ?? []];
  return tables.flatMap(({ fields = [], rules }) => [...fields.flatMap(withNested), ...rules]);
}
