/** The rule `replace`, which replaces text by a regular expression. */
import { wellFormed } from "../runtime/base/plain_record.ts";
import { byKeyPath, changesAt } from "../runtime/rules/key_path.ts";
import { eachText } from "../runtime/rules/key_rule.ts";
import type { ValueStep } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { map, pattern, refine, required, text } from "../runtime/spec/option.ts";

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
