/** The built-in recipes. The files beside this one are their source. */
import { rememberCode } from "../runtime/recipe/portable.ts";
import type { Recipe } from "../runtime/recipe/recipe.ts";
import { type YamlRecipeName, yamlRecipes } from "./recipes.generated.ts";
import wikipediaText from "./wikipedia-text.ts";

/** The name of a built-in recipe. */
export type RecipeName = YamlRecipeName | "wikipedia-text";

/** The built-in recipes, by name. */
export const recipes: Readonly<Record<RecipeName, Recipe>> = { ...yamlRecipes, "wikipedia-text": wikipediaText };

// A worker gets the functions of a built-in recipe by its name.
rememberCode(wikipediaText, "wikipedia-text");
