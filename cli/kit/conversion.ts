/** Finds the recipe and the inputs in the arguments of a command that converts. */
import { recipes } from "../../recipes/mod.ts";
import { quote, UsageError } from "../../runtime/base/errors.ts";
import { nearest } from "../../runtime/base/nearest.ts";
import { existsSync } from "../../runtime/platform/file_system.ts";
import { checkRecipe } from "../../runtime/recipe/check.ts";
import type { CheckedRecipe } from "../../runtime/recipe/checked.ts";
import { isRecipeArgument, loadRecipe } from "../../runtime/run/load.ts";
import { type RecipeCall, variablesOf, withOptions } from "./options.ts";

/** The recipe, with the options over it, and the inputs that a call names. */
export async function conversionOf(
  call: RecipeCall,
  subcommands: string[],
): Promise<{ recipe: CheckedRecipe; inputs: string[] }> {
  const { values, positionals } = call;
  const variables = variablesOf(values.set);
  const [first] = positionals;
  const hasRecipe = first !== undefined && isRecipeArgument(first);
  if (first !== undefined && !hasRecipe) refuseLostRecipe(positionals, subcommands);
  const recipe = checkRecipe(await withOptions(hasRecipe ? await loadRecipe(first, { variables }) : {}, call));
  const inputs = positionals.slice(hasRecipe ? 1 : 0);
  return { recipe, inputs: inputs.length > 0 ? inputs : ["-"] };
}

/** Refuses a recipe's name that is misplaced or misspelt, which would otherwise be read as an input. */
function refuseLostRecipe([word, ...others]: string[], subcommands: string[]): void {
  const misplaced = others.find((other) => /\.(ya?ml|ts)$/.test(other) && !other.includes("://"));
  if (misplaced) throw new UsageError(`${misplaced} looks like a recipe`, { hint: "put the recipe before the inputs" });
  if (!/^\w[\w-]+$/.test(word) || existsSync(word)) return;
  const name = nearest(word, [...Object.keys(recipes), ...subcommands], word.length / 3);
  const hint = name === word
    ? "a subcommand comes before its options"
    : name
    ? `did you mean ${quote(name)}?`
    : "`xmladle recipes` lists the recipes, and `xmladle --help` the subcommands";
  throw new UsageError(`${word}: no such file, built-in recipe or subcommand`, { code: "missing-input", hint });
}
