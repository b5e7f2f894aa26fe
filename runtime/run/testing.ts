/** Runs a recipe's `tests`, and the examples of the rules that it defines. */
import { compareOutcome, runExample } from "../recipe/examples.ts";
import { withOverrides } from "../recipe/overrides.ts";
import { allRules } from "../recipe/portable.ts";
import type { Recipe } from "../recipe/recipe.ts";
import { TransformUse } from "../rules/transform.ts";
import { Place } from "../spec/place.ts";
import { records } from "./library.ts";

export interface TestResult {
  name: string;
  /** `file:line:column`, if the recipe came from a file. */
  where?: string;
  /** Empty if the test passed. */
  differences: string[];
}

/** Nothing is written: sinks and rejects are left out. */
export async function testRecipe(recipe: Recipe): Promise<TestResult[]> {
  const underTest = withOverrides(recipe, { sinks: [], input: { encoding: "utf-8" } });
  underTest.input = { ...underTest.input, member: undefined };
  underTest.errors = { ...underTest.errors, rejects: undefined };

  const results: TestResult[] = [];
  for (const [index, test] of (recipe.tests ?? []).entries()) {
    const differences = await compareOutcome(async () => {
      const found: object[] = [];
      for await (const record of records(underTest, new TextEncoder().encode(test.xml))) found.push(record);
      return found;
    }, test);
    results.push({
      name: test.name ?? `test ${index + 1}`,
      where: new Place(recipe.tests).child(index).where,
      differences,
    });
  }
  const transforms = new Set(allRules(recipe).flatMap((rule) => rule instanceof TransformUse ? [rule.transform] : []));
  for (const transform of transforms) {
    for (const [index, example] of transform.examples.entries()) {
      results.push({
        name: `${transform.name}, example ${index + 1}`,
        differences: await runExample(transform, example),
      });
    }
  }
  return results;
}
