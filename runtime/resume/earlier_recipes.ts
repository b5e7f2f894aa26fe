/** Finds the version of a built-in recipe with which an earlier release began a run, so that all its records are alike. */
import { isDeepStrictEqual } from "node:util";
import release010 from "../../recipes/earlier/release_0_1_0.ts";
import { recipes } from "../../recipes/mod.ts";
import { isPlainObject } from "../base/describe.ts";
import type { Job } from "../plan/job.ts";
import { checkRecipe } from "../recipe/check.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { withOverrides } from "../recipe/overrides.ts";
import { decode, holdsCode, type Portable, toPortable } from "../recipe/portable.ts";
import type { Recipe } from "../recipe/recipe.ts";
import { recipeDigest } from "./identity.ts";

export const EARLIER_RECIPE =
  "an earlier release began this run, so it goes on with the built-in recipe as that release had it";

/** Finds the earlier built-in recipe that, with this job's options, has the digest `begun`. */
export async function earlierRecipeOf({ recipe, dtd }: Job, begun: string): Promise<CheckedRecipe | undefined> {
  const now = await decode((recipe.portable as Portable).ordered, recipes) as Recipe;
  for (const [name, earlier] of Object.entries(release010)) {
    const candidate = withOverrides(earlier, changesTo(recipes[name as keyof typeof recipes], now));
    const portable = toPortable(candidate, []);
    if (!portable || recipeDigest(portable, dtd) !== begun) continue;
    const checked = checkRecipe(candidate);
    // A worker would get today's function by the recipe's name.
    const parallel = checked.parallel && !holdsCode(candidate);
    return { ...checked, parallel, sinks: recipe.sinks, errors: recipe.errors };
  }
}

/** What options have set in a recipe: the keys that differ, and inside a map such as `fields` only those that do. */
function changesTo(original: object, changed: object, isInner = false): Recipe {
  const changes = Object.entries(changed).flatMap(([key, value]) => {
    const before = (original as Record<string, unknown>)[key];
    if (isDeepStrictEqual(before, value)) return [];
    return [[key, !isInner && isPlainObject(before) && isPlainObject(value) ? changesTo(before, value, true) : value]];
  });
  return Object.fromEntries(changes);
}
