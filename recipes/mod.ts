/** The built-in recipes. The YAML files beside this one are their source. */
import type { Recipe } from "../runtime/recipe/recipe.ts";
import { yamlRecipes } from "./recipes.generated.ts";

/** The built-in recipes, by name. */
export const recipes: Readonly<Record<keyof typeof yamlRecipes, Recipe>> = yamlRecipes;
