/** Loads a recipe that is a TypeScript or JavaScript module. */
import { describe, isPlainObject } from "../base/describe.ts";
import { reasonOf, UsageError } from "../base/errors.ts";
import type { RecipeFile } from "../spec/marks.ts";
import { rememberCode } from "./portable.ts";
import type { Recipe } from "./recipe.ts";
import { markScript } from "./script_marks.ts";

export async function importRecipe(file: RecipeFile, url: string): Promise<Recipe> {
  let recipe: unknown;
  try {
    recipe = (await import(url)).default;
  } catch (cause) {
    throw loadFailure(file, cause);
  }
  if (!isPlainObject(recipe)) {
    throw new UsageError(`${file.name}: expected a recipe as the default export, found ${describe(recipe)}`, {
      code: "invalid-recipe",
      hint: 'write export default { select: "item" }',
    });
  }
  markScript(file, recipe);
  rememberCode(recipe, url, file.text);
  return recipe;
}

function loadFailure(file: RecipeFile, cause: unknown): UsageError {
  // Bun gathers syntax errors in a list, and keeps their positions out of the messages.
  const first = cause instanceof AggregateError ? cause.errors[0] : cause;
  const { position, code } = Object(first);
  const place = position?.line > 0 ? ` at ${position.file}:${position.line}:${position.column}` : "";
  const reason = (first?.message ?? reasonOf(first)).replace(/\n\s+at (?=\S+$)/m, " at ").replace(/\n\s+at .*/g, "");
  const hint = code === "ERR_UNKNOWN_FILE_EXTENSION"
    ? "this Node can't run TypeScript: write the recipe as .mjs, or use Deno, Bun or Node 22.18 or later"
    : undefined;
  return new UsageError(`can't load the recipe ${file.name}: ${reason}${place}`, {
    code: "invalid-recipe",
    hint,
    cause,
  });
}
