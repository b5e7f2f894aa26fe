/** Reads a recipe's file. */
import { reasonOf, UsageError } from "../base/errors.ts";
import { readFileSync } from "../platform/file_system.ts";
import { isPermissionError } from "../platform/permission.ts";
import { builtin } from "../platform/system.ts";
import { decodeText } from "../source/encoding.ts";
import type { RecipeFile } from "../spec/marks.ts";
import { Place, throwProblems } from "../spec/place.ts";
import { inspectRecipe } from "./check.ts";
import type { Recipe } from "./recipe.ts";
import { fillVariables } from "./variables.ts";

export async function loadFile(location: string, variables: Record<string, string>): Promise<Recipe> {
  const path = location.startsWith("file:") ? builtin("node:url").fileURLToPath(location) : location;
  try {
    return await readRecipe(path, variables);
  } catch (cause) {
    if (!isPermissionError(cause)) throw cause;
    const hint = "a recipe's variables need --allow-env, and the YAML parser reads LOG_TOKENS and LOG_STREAM";
    throw new UsageError(`can't load the recipe ${path}: ${reasonOf(cause)}`, { code: "invalid-recipe", hint, cause });
  }
}

async function readRecipe(path: string, variables: Record<string, string>): Promise<Recipe> {
  const file = readRecipeFile(path);
  const written = new Place(
    /\.(ts|m?js)$/i.test(path)
      ? await (await import("./script.ts")).importRecipe(file, builtin("node:url").pathToFileURL(path).href)
      : (await import("./yaml.ts")).readYaml(file),
  );
  const filled = new Place(fillVariables(written, variables));
  inspectRecipe(filled);
  // A value whose variable is missing is bound to be wrong in other ways too.
  const unfilled = new Set(written.problems.map(({ offset }) => offset ?? NaN));
  throwProblems([...written.problems, ...filled.problems.filter(({ offset }) => !unfilled.has(offset ?? -1))]);
  return filled.value as Recipe;
}

function readRecipeFile(path: string): RecipeFile {
  try {
    return { name: path, text: decodeText(readFileSync(path), path).replace(/\r\n?/g, "\n") };
  } catch (cause) {
    const { code, hint } = cause as { code?: string; hint?: string };
    const why = code === "ENOENT" ? "no such file" : code === "EISDIR" ? "it is a folder" : reasonOf(cause);
    throw new UsageError(`can't read the recipe ${path}: ${why}`, { code: "invalid-recipe", hint, cause });
  }
}
