import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkRecipe } from "../../runtime/recipe/mod.ts";
import { loadRecipe } from "../../runtime/run/load.ts";

/** The records that rules make of one record. */
export function applyRules(rules, record, more = {}) {
  return checkRecipe({ rules, ...more }).tables[0].rules
    .reduce((records, rule) => records.flatMap((one) => rule.apply(one) ?? []), [record]);
}

/** Calls `body` with the path of a scratch file. */
export async function withFile(name, content, body) {
  const folder = mkdtempSync(join(tmpdir(), "xmladle-recipe-"));
  try {
    writeFileSync(join(folder, name), content);
    return await body(join(folder, name), folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function load(content, options = {}, name = "r.yaml") {
  return withFile(name, content, (path) => loadRecipe(path, options));
}

/** The message with which a recipe is refused, without the scratch folder. */
export function refusal(content, name = "r.yaml") {
  return withFile(name, content, (path, folder) =>
    loadRecipe(path).then(() => "not refused", (error) => {
      if (error.name !== "UsageError") throw error;
      return error.message.replaceAll(`${folder}/`, "");
    }));
}
