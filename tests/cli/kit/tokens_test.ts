import assert from "node:assert/strict";
import { test } from "node:test";
import { parseArgs } from "node:util";
import fc from "fast-check";
import { tokensOf } from "../../../cli/kit/tokens.ts";

const OPTIONS = { output: { short: "o", value: "DEST" }, quiet: { short: "q" }, limit: { value: "N" } };
const TYPES = {
  output: { short: "o", type: "string" },
  quiet: { short: "q", type: "boolean" },
  limit: { type: "string" },
};
const WORDS =
  "- -- a a=b -o -q -x -qo -oq -o-x -qoa=b -xq --output --output= --output=a=b --quiet --quiet=1 --limit --x --x=1";

test("arguments are split as parseArgs splits them", () => {
  const property = fc.property(fc.array(fc.constantFrom("", "--limit=1\n2", ...WORDS.split(" "))), (args) => {
    const { tokens, positionals } = parseArgs({ args, options: TYPES, strict: false, tokens: true });
    assert.deepEqual(tokensOf(args, OPTIONS), {
      tokens: tokens.filter(({ kind }) => kind === "option").map((token) => (
        { name: token.name, rawName: token.rawName, value: token.value, isInline: token.inlineValue === true }
      )),
      positionals,
    });
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
