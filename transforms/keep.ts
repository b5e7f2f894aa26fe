/** The rule `keep`, which removes all keys but some. */
import type { Columns } from "../runtime/columns/types.ts";
import { byFirstKey, type KeyPath, keyPaths, keyRulePass } from "../runtime/rules/key_path.ts";
import type { KeyEffect, KeyRule } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";

export const keep = defineTransform({
  name: "keep",
  summary: "Removes every key but these.",
  details: "The keys stay in the record's order.",
  options: keyPaths,
  examples: [
    { options: ["a", "b/c"], input: { a: "1", b: { c: "2", d: "3" }, e: "4" }, output: { a: "1", b: { c: "2" } } },
  ],
  create(paths) {
    const step = keyRulePass(only(paths.map((path) => [path, undefined])));
    return [{ ...step, columns: (before: Columns) => ({ ...step.columns(before), complete: true }) }];
  },
});

const DROP: KeyEffect = { drop: true };

function only(paths: [KeyPath, unknown][]): KeyRule {
  const kept = new Map<string, KeyEffect | undefined>();
  for (const [key, group] of byFirstKey(paths)) {
    kept.set(key, group.some(([rest]) => rest.length === 0) ? undefined : { inner: only(group) });
  }
  return { effect: (key) => kept.has(key) ? kept.get(key) : DROP, named: [...kept.keys()] };
}
