/** Loads recipes, the built-in ones among them. */
import { recipes } from "../../recipes/mod.ts";
import { findRecipe, type LoadOptions, namesRecipe } from "../recipe/load.ts";
import type { Recipe } from "../recipe/recipe.ts";

/** Whether a command's first argument is a recipe rather than an input. */
export function isRecipeArgument(text: string): boolean {
  return namesRecipe(text, recipes);
}

/**
 * Gives a built-in recipe by its name, or reads one from a YAML, JSON, TypeScript or JavaScript file.
 * Throws a `UsageError` that lists everything wrong with it. A TypeScript or JavaScript file is run.
 */
export async function loadRecipe(nameOrPath: string | URL, options: LoadOptions = {}): Promise<Recipe> {
  return await findRecipe(nameOrPath, recipes, options);
}
