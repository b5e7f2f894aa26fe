import assert from "node:assert/strict";
import { test } from "node:test";
import { recipes } from "../../recipes/mod.ts";
import { sources } from "../../recipes/sources.generated.ts";
import { testRecipe } from "../../runtime/run/testing.ts";
import { load } from "../recipe/helpers.ts";

for (const [name, recipe] of Object.entries(recipes)) {
  test(`${name} passes its own tests`, async () => {
    const results = await testRecipe(recipe);
    assert.ok(results.length > 0);
    assert.deepEqual(results.flatMap(({ differences }) => differences), []);
  });

  test(`${name} loads from its printed source`, async () => {
    const copy = await load(sources[name], {}, name === "wikipedia-text" ? "copy.ts" : "copy.yaml");
    assert.deepEqual(copy.fields, recipe.fields);
  });
}

test("testRecipe says which values differ", async () => {
  const long = "x".repeat(200);
  const [result] = await testRecipe({
    tests: [{
      xml: `<d><r><a>1</a><b>p</b><b>q</b><c/><t>${long}a</t></r></d>`,
      expect: [{ b: ["p", "z"], a: 1, t: `${long}b` }, {}],
    }],
  });
  assert.deepEqual(result.differences, [
    "expected 2 records, found 1",
    'record 1, b[2]: expected "z", found "q"',
    'record 1, a: expected 1, found "1"',
    `record 1, t: expected ...${long.slice(-25)}b", found ...${long.slice(-25)}a"`,
    'record 1, c: expected nothing, found ""',
    "record 2: expected {}, found nothing",
  ]);
});

test("testRecipe passes a test with error only on that error", async () => {
  const tests = ["x", "1"].flatMap((n) =>
    ["an integer", "a date"].map((error) => ({ xml: `<d><r>${n}</r></d>`, error }))
  );
  const results = await testRecipe({ fields: { n: { path: ".", type: "int" } }, tests });
  assert.deepEqual(results.map(({ differences }) => differences.length === 0), [true, false, false, false]);
});
