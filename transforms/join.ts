/** The rule `join`, which makes one text of a list. */
import type { Value } from "../runtime/base/value.ts";
import { byKeyPath, changesAt } from "../runtime/rules/key_path.ts";
import { eachText } from "../runtime/rules/key_rule.ts";
import type { ValueStep } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { refine, text } from "../runtime/spec/option.ts";

export const join = defineTransform({
  name: "join",
  summary: "Makes one text of a list, with a separator between its items.",
  details: "An empty list gives empty text, and a null item gives an empty part. A value that is no list becomes " +
    "its text.",
  options: byKeyPath(refine(text({ empty: true }), joiner)),
  examples: [
    { options: { by: "; " }, input: { by: ["Ann", "Bo"] }, output: { by: "Ann; Bo" } },
    { options: { n: "," }, input: { n: [1, null, 3] }, output: { n: "1,,3" } },
    { options: { by: "; " }, input: { by: [{ "@id": "1" }] }, error: 'field "by": expected text, found an object' },
  ],
  create: changesAt,
});

const asText = eachText((text) => text);

function joiner(separator: string): ValueStep {
  const joined = (texts: Value): Value => Array.isArray(texts) ? texts.map(joined).join(separator) : texts;
  return {
    run: (value) => joined(asText(value)),
    operation: { kind: "join", separator },
    column: ({ name }) => ({ name, type: "string", list: false }),
  };
}
