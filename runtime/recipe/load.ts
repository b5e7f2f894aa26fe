/** Finds a recipe by its name, path or portable form. */
import { quote, UsageError } from "../base/errors.ts";
import { suggest } from "../base/nearest.ts";
import { checkFileSystem } from "../platform/file_system.ts";
import { prepareHtmlPackages } from "../platform/html_packages.ts";
import { checkRecipe } from "./check.ts";
import type { CheckedRecipe } from "./checked.ts";
import { type BuiltInRecipes, decode, placed, type Portable } from "./portable.ts";
import type { Recipe } from "./recipe.ts";

const RECIPE_FILE = /\.(ya?ml|json|ts|m?js)$/i;

/** Whether a text is the name of one of `recipes`, or of a recipe's file. */
export function namesRecipe(text: string, recipes: BuiltInRecipes): boolean {
  return Object.hasOwn(recipes, text) || (RECIPE_FILE.test(text) && !/^https?:\/\//i.test(text));
}

/** Settings for `loadRecipe`. */
export interface LoadOptions {
  /** Values for `${NAME}`, ahead of the environment. */
  variables?: Record<string, string>;
}

/** Gives one of `recipes` by its name, or reads a file. */
export async function findRecipe(
  nameOrPath: string | URL,
  recipes: BuiltInRecipes,
  { variables = {} }: LoadOptions,
): Promise<Recipe> {
  const name = String(nameOrPath);
  if (Object.hasOwn(recipes, name)) return recipes[name];
  if (!RECIPE_FILE.test(name)) {
    throw new UsageError(
      `${quote(name)} is neither a built-in recipe nor a .yaml, .yml, .json, .ts, .js or .mjs file`,
      {
        code: "invalid-recipe",
        hint: suggest(name, Object.keys(recipes)),
      },
    );
  }
  checkFileSystem(`the recipe ${quote(name)}`, "pass the recipe as an object, or name a built-in one");
  const { loadFile } = await import("./load_file.ts");
  return await loadFile(name, variables);
}

/** In a worker, gives the recipe whose `portable` it was sent, ready to run. */
export async function reopenRecipe(portable: unknown, recipes: BuiltInRecipes): Promise<CheckedRecipe> {
  await prepareHtmlPackages();
  const { ordered, places } = portable as Portable;
  const checked = checkRecipe(await decode(ordered, recipes) as Recipe);
  placed(checked.tables).forEach((item, index) => item.where = places[index] ?? undefined);
  return { ...checked, portable };
}
