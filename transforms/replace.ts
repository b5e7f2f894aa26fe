import { wellFormed } from "../runtime/plain_record.ts";
import type { ValueStep } from "../runtime/recipe/checked.ts";
import { byKeyPath, changesAt } from "../runtime/recipe/key_path.ts";
import { eachText } from "../runtime/recipe/key_rule.ts";
import { map, pattern, refine, required, text } from "../runtime/recipe/option.ts";
import { defineTransform } from "../runtime/recipe/transform.ts";

const replacement = map({
  pattern: required("A JavaScript regular expression.", pattern("g")),
  with: required("What each match becomes. $1 is its first group, and $$ a dollar sign.", text({ empty: true })),
});

const HINT = "the pattern has cut a character in two; in TypeScript, give it the flag u";

export const replace = defineTransform({
  name: "replace",
  summary: "Replaces every match of a pattern in text.",
  options: byKeyPath(refine(replacement, (options): ValueStep => ({
    run: eachText((text) => wellFormed(text.replace(options.pattern, options.with), HINT)),
    column: (before) => ({ ...before, type: "string" }),
  }))),
  examples: [
    { options: { t: { pattern: "\\s+", with: " " } }, input: { t: "a \n b  c" }, output: { t: "a b c" } },
    { options: { n: { pattern: "(\\d),(\\d)", with: "$1.$2" } }, input: { n: "1,5" }, output: { n: "1.5" } },
  ],
  create: changesAt,
});
