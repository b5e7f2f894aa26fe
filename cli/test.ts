/** `xmladle test`: runs the tests that recipes hold. */
import { testRecipe } from "../runtime/run/testing.ts";
import { forEachRecipe } from "./check.ts";
import { print } from "./kit/stdio.ts";

const COMMAND = {
  usage: "xmladle test RECIPE...",
  summary: "Run the tests in recipes, writing to none of their sinks. Exits with 1 if one fails.",
};

const SHOWN_DIFFERENCES = 20;

export function main(args: string[]): Promise<number> {
  return forEachRecipe(COMMAND, args, async (recipe, name) => {
    const results = await testRecipe(recipe);
    const failed = results.filter(({ differences }) => differences.length > 0);
    for (const { name: test, where = name, differences } of failed) {
      const more = differences.length - SHOWN_DIFFERENCES;
      const lines = [...differences.slice(0, SHOWN_DIFFERENCES), ...more > 0 ? [`and ${more} more`] : []];
      print(`${where}: failed: ${test}\n${lines.map((line) => `  ${line}\n`).join("")}`, "stderr");
    }
    const tally = `${results.length - failed.length} passed, ${failed.length} failed`;
    print(`${name}: ${results.length === 0 ? "no tests" : tally}\n`);
    return failed.length > 0 ? 1 : 0;
  });
}
