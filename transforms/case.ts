/** The rule `case`, which respells keys. */
import { keyRulePass } from "../runtime/rules/key_path.ts";
import type { KeyRule } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { choice } from "../runtime/spec/option.ts";

const SPELLINGS = {
  snake: (key: string) => respell(key, (words) => words.join("_")),
  camel: (key: string) => respell(key, ([first, ...rest]) => first + rest.map(capitalise).join("")),
  lower: (key: string) => key.toLowerCase(),
};

export const keyCase = defineTransform({
  name: "case",
  summary: "Respells every key, at any depth, as `snake`, `camel` or `lower`.",
  details: "`@`, `#`, `:` and leading underscores stay where they are.",
  options: choice("case", ["snake", "camel", "lower"]),
  examples: [
    {
      options: "snake",
      input: { PostID: 1, By: { "@UserName": "x" } },
      output: { post_id: 1, by: { "@user_name": "x" } },
    },
    { options: "camel", input: { "last-edit": "x", HTMLBody: "y" }, output: { lastEdit: "x", htmlBody: "y" } },
    { options: "lower", input: { Id: 1, id: 2 }, error: 'field "Id": would overwrite "id"' },
  ],
  create(spelling) {
    const rule: KeyRule = { effect: (key) => ({ rename: SPELLINGS[spelling](key), inner: rule }) };
    return [keyRulePass(rule)];
  },
});

// As text, since a literal with Unicode classes costs every run a millisecond at start-up.
const NAME = String.raw`[\p{L}\p{N}\p{M}]+(?:[-_. ]+[\p{L}\p{N}\p{M}]+)*`;
/** Between words: separators, `a|B`, and `HTML|Body` but not `I|Ds`. */
const BOUNDARY = String.raw`[-_. ]+|(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}(?!s(?!\p{Ll}))\p{Ll})`;

function respell(key: string, join: (words: string[]) => string): string {
  const wordsOf = (name: string) => name.split(new RegExp(BOUNDARY, "u")).map((word) => word.toLowerCase());
  return key.replace(new RegExp(NAME, "gu"), (name) => join(wordsOf(name)));
}

function capitalise(word: string): string {
  return word.replace(/^./u, (letter) => letter.toUpperCase());
}
