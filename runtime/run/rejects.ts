/** The file of skipped records. */
import type { CheckedRecipe } from "../recipe/checked.ts";
import { locate, refuseInput } from "../sink/destination.ts";
import { StagedFile } from "../sink/staged_file.ts";
import { UsageError } from "../errors.ts";
import type { Ledger } from "./ledger.ts";

/** Opens the recipe's rejects file, if it has one, and has the ledger write to it. */
export function openRejects(
  recipe: CheckedRecipe,
  inputs: string[],
  ledger: Ledger,
  resume?: { state?: unknown },
): StagedFile | undefined {
  const { rejects } = recipe.errors;
  if (rejects === undefined) return undefined;
  const destination = locate(rejects);
  refuseInput(destination, inputs);
  if (!destination.inPlace && recipe.sinks.some(({ to }) => typeof to === "string" && isAt(to, destination.path))) {
    throw new UsageError(`the records and the rejects both go to ${rejects}`, { hint: "give each its own file" });
  }
  const file = new StagedFile(destination, resume);
  const encoder = new TextEncoder();
  ledger.onReject = (line) => file.write(encoder.encode(line));
  return file;
}

function isAt(to: string, path: string): boolean {
  return to !== "-" && !to.includes("://") && locate(to).path === path;
}
