/** `--infer`: makes the recipe of a conversion from its inputs. */
import { UsageError } from "../runtime/base/errors.ts";
import { canBeReadTwice, inferRecipe } from "../runtime/infer/mod.ts";
import { checkRecipe } from "../runtime/recipe/check.ts";
import type { CheckedRecipe } from "../runtime/recipe/checked.ts";
import type { Recipe } from "../runtime/recipe/recipe.ts";
import { readYaml } from "../runtime/recipe/yaml.ts";
import { isRecipeArgument } from "../runtime/run/load.ts";
import type { Log } from "./kit/log.ts";
import { inputOf, type RecipeCall, withOptions } from "./kit/options.ts";

const HINT = "save a recipe with `xmladle infer --tables INPUT > recipe.yaml`, and run that";

/** Reads all the inputs, and gives the recipe of `infer --tables --all` with the options over it. */
export async function inferredConversionOf(
  call: RecipeCall,
  log: Log,
): Promise<{ recipe: CheckedRecipe; inputs: string[] }> {
  const { values, positionals: inputs } = call;
  if (inputs.length > 0 && isRecipeArgument(inputs[0])) {
    throw new UsageError(`--infer takes the place of a recipe, but ${inputs[0]} is one`);
  }
  const mapping = (["select", "field", "shape", "rule"] as const).find((name) => values[name] !== undefined);
  if (mapping) {
    throw new UsageError(`--infer chooses tables and fields itself, so it takes no --${mapping}`, { hint: HINT });
  }
  if (inputs.length === 0 || !inputs.every(canBeReadTwice)) {
    throw new UsageError("--infer reads its input twice, so it can't read a pipe", { hint: `name a file, or ${HINT}` });
  }
  // A mistake in an option is told before the long first reading.
  checkRecipe(await withOptions({}, call));

  log.say("info", "reading the input once to infer its tables");
  const text = await inferRecipe(inputs, {
    input: inputOf(values),
    tables: true,
    sampleBytes: Infinity,
    warn: (message) => log.say("warn", message),
    // The conversion opens the same inputs, and says the same.
    warnOfInputs: (message) => log.say("debug", message),
  });
  const recipe = readYaml({ name: "<inferred>", text }) as Recipe;
  return { recipe: checkRecipe(await withOptions(recipe, call)), inputs };
}
