/** The rule `split`, which cuts text into a list. */
import { escapePattern } from "../runtime/base/describe.ts";
import { byKeyPath, changesAt } from "../runtime/rules/key_path.ts";
import { eachTextToList } from "../runtime/rules/key_rule.ts";
import type { ValueStep } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { list, refine, text } from "../runtime/spec/option.ts";

export const split = defineTransform({
  name: "split",
  summary: "Cuts text into a list at a separator, or at any of several.",
  details: "Empty parts are left out. Where two separators start at the same place, the longer one is used.",
  options: byKeyPath(refine(list(text(), { orOne: true }), splitter)),
  examples: [
    { options: { tags: "," }, input: { tags: "a,,b" }, output: { tags: ["a", "b"] } },
    { options: { tags: ["<", ">"] }, input: { tags: "<xml><deno>" }, output: { tags: ["xml", "deno"] } },
  ],
  create: changesAt,
});

function splitter(separators: string[]): ValueStep {
  const longestFirst = separators.toSorted((a, b) => b.length - a.length);
  const at = longestFirst.length === 1 ? longestFirst[0] : new RegExp(longestFirst.map(escapePattern).join("|"));
  return {
    run: eachTextToList((text) => text.split(at).filter(Boolean)),
    operation: { kind: "split", separators: longestFirst },
    column: ({ name }) => ({ name, type: "string", list: true }),
  };
}
