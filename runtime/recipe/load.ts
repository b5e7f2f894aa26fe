/** Finds a recipe by its name, path or portable form. */
import { recipes } from "../../recipes/mod.ts";
import { quote, UsageError } from "../errors.ts";
import { checkRecipe } from "./check.ts";
import type { CheckedRecipe } from "./checked.ts";
import { suggest } from "./option.ts";
import { decode, placed, type Portable } from "./portable.ts";
import type { Recipe } from "./recipe.ts";

const RECIPE_FILE = /\.(ya?ml|json|ts|m?js)$/i;

/** Whether a command's first argument is a recipe rather than an input. */
export function isRecipeArgument(text: string): boolean {
  return Object.hasOwn(recipes, text) || (RECIPE_FILE.test(text) && !/^https?:\/\//i.test(text));
}

/** Settings for `loadRecipe`. */
export interface LoadOptions {
  /** Values for `${NAME}`, ahead of the environment. */
  variables?: Record<string, string>;
}

/**
 * Gives a built-in recipe by its name, or reads one from a YAML, JSON, TypeScript or JavaScript file.
 * Throws a `UsageError` that lists everything wrong with it. A TypeScript or JavaScript file is run.
 */
export async function loadRecipe(nameOrPath: string | URL, { variables = {} }: LoadOptions = {}): Promise<Recipe> {
  const name = String(nameOrPath);
  if (Object.hasOwn(recipes, name)) return recipes[name as keyof typeof recipes];
  if (!RECIPE_FILE.test(name)) {
    throw new UsageError(
      `${quote(name)} is neither a built-in recipe nor a .yaml, .yml, .json, .ts, .js or .mjs file`,
      {
        hint: suggest(name, Object.keys(recipes)),
      },
    );
  }
  const { loadFile } = await import("./load_file.ts");
  return await loadFile(name, variables);
}

/** In a worker, gives the recipe whose `portable` it was sent. */
export async function reopenRecipe(portable: unknown): Promise<CheckedRecipe> {
  const { ordered, places } = portable as Portable;
  const checked = checkRecipe(await decode(ordered) as Recipe);
  placed(checked.tables).forEach((item, index) => item.where = places[index] ?? undefined);
  return { ...checked, portable };
}
