/** The rule `explode`, which makes a record of each item of a list. */
import { copyValue, isObject, keysOf, setKey, type Value, type XmlRecord } from "../runtime/base/value.ts";
import { untyped } from "../runtime/columns/columns.ts";
import type { Column } from "../runtime/columns/types.ts";
import { type KeyPath, keyPath } from "../runtime/rules/key_path.ts";
import { defineTransform, type RulePass } from "../runtime/rules/transform.ts";

export const explode = defineTransform({
  name: "explode",
  summary: "Makes one record for each item of a list. An empty list gives no record.",
  details: "If the key holds no list, the record stays as it is. With a path such as `a/b`, both `a` and `b` are " +
    "exploded if they are lists.",
  options: keyPath,
  examples: [
    { options: "tag", input: { id: 7, tag: ["a", "b"] }, output: [{ id: 7, tag: "a" }, { id: 7, tag: "b" }] },
    { options: "tag", input: { id: 8, tag: [] }, output: [] },
  ],
  create: (path): RulePass[] => [{
    apply: (record) => [...variants(record, path, 0)] as XmlRecord[],
    each: (record) => variants(record, path, 0) as Iterable<XmlRecord>,
    instruction: { kind: "explode", path },
    columns: (before) => ({ ...before, known: unlisted(before.known, path) }),
  }],
});

function unlisted(columns: Column[], [first, ...rest]: KeyPath): Column[] {
  return columns.map((column) => {
    if (column.name !== first) return column;
    // One key of a map no longer holds what the others do.
    const mapValues = column.mapValues && (rest.length > 0 ? untyped("") : column.mapValues);
    return { ...column, list: false, inner: column.inner && unlisted(column.inner, rest), mapValues };
  });
}

/** The value once for each item at the path. The copies share nothing, since a function rule may change them. */
function* variants(value: Value, path: KeyPath, depth: number): Generator<Value> {
  if (Array.isArray(value)) {
    if (depth === path.length) yield* value;
    else for (const item of value) yield* variants(item, path, depth);
  } else if (depth === path.length || !isObject(value) || !Object.hasOwn(value, path[depth])) yield value;
  else {
    const keys = keysOf(value);
    for (const item of variants(value[path[depth]], path, depth + 1)) {
      const copy: XmlRecord = {};
      for (const key of keys) setKey(copy, key, key === path[depth] ? item : copyValue(value[key]));
      yield copy;
    }
  }
}
