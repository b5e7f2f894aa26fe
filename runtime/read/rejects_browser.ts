/** Takes the place of rejects.ts in a bundle for a browser. */
import { checkFileSystem } from "../platform/file_system.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";

export function openRejects(recipe: CheckedRecipe): undefined {
  if (recipe.errors.rejects === undefined) return;
  checkFileSystem("errors.rejects", "leave it out; onWarning hears of skipped records");
}
