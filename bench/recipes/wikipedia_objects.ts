import { type Recipe, recipes } from "../../mod.ts";

const recipe: Recipe = recipes.wikipedia;

/** A function among the rules puts a recipe on the object path. */
export default { ...recipe, rules: [...recipe.rules ?? [], (record) => record] } satisfies Recipe;
