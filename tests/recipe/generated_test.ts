import assert from "node:assert/strict";
import { test } from "node:test";
import { staleFiles } from "../../tools/build_recipes.ts";

test("the generated recipes, reference and schema are current", async () => {
  assert.deepEqual(await staleFiles(), [], "run: deno task generate");
});
