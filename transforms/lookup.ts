/** The rule `lookup`, which replaces values from a table. */
import { copyValue, type Value } from "../runtime/base/value.ts";
import { untyped, widened } from "../runtime/columns/columns.ts";
import { byKeyPath, changesAt } from "../runtime/rules/key_path.ts";
import type { ValueStep } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { pairs, refine, value } from "../runtime/spec/option.ts";

export const lookup = defineTransform({
  name: "lookup",
  summary: "Replaces values by what a table gives for them.",
  details:
    "A value is looked up by its text, so `1` finds both text and a number. Values that are not in the table stay.",
  options: byKeyPath(refine(pairs(String, value()), exchanger)),
  examples: [
    { options: { kind: { 1: "question", 2: "answer" } }, input: { kind: "2" }, output: { kind: "answer" } },
    { options: { score: { "n/a": null } }, input: { score: ["3", "n/a"] }, output: { score: ["3", null] } },
  ],
  create: changesAt,
});

function exchanger(entries: [string, Value][]): ValueStep {
  const table = new Map(entries);
  const results = [...table.values()];
  function run(found: Value): Value {
    if (typeof found === "object") return Array.isArray(found) ? found.map(run) : found;
    const result = table.get(String(found));
    return result === undefined ? found : copyValue(result);
  }
  return {
    run,
    operation: { kind: "lookup", entries },
    column: (before) =>
      results.some(Array.isArray)
        ? untyped(before.name)
        : { ...widened({ ...before, list: false }, results), list: before.list },
  };
}
