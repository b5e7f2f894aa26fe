/** The rule `promote`, which moves nested values to the top of the record. */
import { quote, ValueError } from "../runtime/base/errors.ts";
import { isObject, keysOf, setKey, type Value, type XmlRecord } from "../runtime/base/value.ts";
import { valueAt } from "../runtime/base/value_at.ts";
import {
  columnBelow,
  decimalsInside,
  findColumn,
  holdsDecimals,
  untyped,
  withColumn,
} from "../runtime/columns/columns.ts";
import type { Columns } from "../runtime/columns/types.ts";
import { type KeyPath, keyPath, keyPaths } from "../runtime/rules/key_path.ts";
import { overwriteError } from "../runtime/rules/key_rule.ts";
import { defineTransform, type RulePass } from "../runtime/rules/transform.ts";
import { name, pairs, refine, shortOrLong } from "../runtime/spec/option.ts";

export const promote = defineTransform({
  name: "promote",
  summary: "Moves nested keys to the top level.",
  details: "Give a list of paths, and each key keeps its last name, without `@`. Or give a map from new names to " +
    "paths. A path through a list gives a list. A parent that is left empty is removed.",
  options: shortOrLong(
    refine(keyPaths, (paths) => paths.map((path): [string, KeyPath] => [path.at(-1)!.replace(/^@(?=.)/, ""), path])),
    pairs(name, keyPath),
  ),
  examples: [
    { options: ["by/name", "by/@id"], input: { by: { "@id": "9", name: "x" } }, output: { name: "x", id: "9" } },
    {
      options: { skus: "item/@sku" },
      input: { item: [{ "@sku": "a" }, { "@sku": "b" }] },
      output: { skus: ["a", "b"] },
    },
    { options: ["by/id"], input: { id: "1", by: { id: "9" } }, error: 'field "by/id": would overwrite "id"' },
  ],
  create(moves): RulePass[] {
    for (const [, path] of moves) {
      const inner = moves.find(([, other]) => `${other.join("/")}/`.startsWith(`${path.join("/")}/`) && other !== path);
      if (inner) throw new ValueError(`${quote(inner[1].join("/"))} would be moved twice`, { hint: "use two rules" });
    }
    return [{
      apply: (record) => move(record, moves),
      instruction: { kind: "promote", moves },
      columns: (before) => columnsAfter(moves, before),
    }];
  },
});

/** The parent of a promoted key goes only if it is left empty, so only the records can show whether it is a column. */
function columnsAfter(moves: [string, KeyPath][], before: Columns): Columns {
  const known = before.known.filter(({ name }) => moves.every(([, [first]]) => first !== name));
  // If such a parent stays, the decimals that are left in it must still be known.
  const parents = before.known.filter((column) =>
    !known.includes(column) && holdsDecimals(column) && moves.every(([, path]) => path.join("/") !== column.name)
  ).map((column) => ({ ...untyped(column.name), ...decimalsInside(column) }));
  let after: Columns = { ...before, known: [...known, ...parents], complete: false };
  for (const [name, [first, ...rest]] of moves) {
    const parent = findColumn(before, first);
    if (!parent) continue;
    const isTaken = known.some((column) => column.name === name);
    after = withColumn(after, isTaken ? untyped(name) : { ...columnBelow(parent, rest), name });
  }
  return after;
}

/** Takes everything out before putting anything in, so that `a/a` can take the place of its parent. */
function move(record: XmlRecord, moves: [string, KeyPath][]): XmlRecord {
  let result = record;
  for (const [, path] of moves) {
    if (valueAt(record, path) !== undefined) result = without(result, path, 0) as XmlRecord | undefined ?? {};
  }
  for (const [name, path] of moves) {
    const value = valueAt(record, path);
    if (value === undefined) continue;
    if (Object.hasOwn(result, name)) throw overwriteError(path.join("/"), name);
    setKey(result, name, value);
  }
  return result;
}

/** A copy without the key at the path, or undefined if that leaves it empty. */
function without(value: Value, path: KeyPath, depth: number): Value | undefined {
  if (Array.isArray(value)) {
    const items = value.map((item) => without(item, path, depth)).filter((item) => item !== undefined);
    return items.length > 0 ? items : undefined;
  }
  if (!isObject(value) || !Object.hasOwn(value, path[depth])) return value;
  let rest: XmlRecord | undefined;
  for (const key of keysOf(value)) {
    const kept = key !== path[depth]
      ? value[key]
      : depth + 1 < path.length
      ? without(value[key], path, depth + 1)
      : undefined;
    if (kept !== undefined) setKey(rest ??= {}, key, kept);
  }
  return rest;
}
