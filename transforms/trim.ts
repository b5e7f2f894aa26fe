/** The rule `trim`, which removes the whitespace around text. */
import { changesAt, keyPaths } from "../runtime/rules/key_path.ts";
import { eachText } from "../runtime/rules/key_rule.ts";
import type { ValueStep } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";

const TRIM: ValueStep = {
  run: eachText((text, value) => typeof value === "string" ? text.trim() : value),
  operation: { kind: "trim" },
  column: (before) => before,
};

export const trim = defineTransform({
  name: "trim",
  summary: "Removes the whitespace around text.",
  options: keyPaths,
  examples: [{ options: ["title"], input: { title: "\n  Soup \n" }, output: { title: "Soup" } }],
  create: (paths) => changesAt(paths.map((path) => [path, TRIM])),
});
