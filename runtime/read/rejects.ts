/** The file of skipped records. */
import { UsageError } from "../base/errors.ts";
import { checkFileSystem } from "../platform/file_system.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { locate, refuseInput } from "../sink/file/destination.ts";
import { StagedFile } from "../sink/file/staged_file.ts";
import type { RunCounts } from "./counts.ts";

/** Opens the recipe's rejects file, if it has one, and has the counts write to it. */
export function openRejects(
  recipe: CheckedRecipe,
  inputs: string[],
  counts: RunCounts,
  resume?: { state?: unknown },
): StagedFile | undefined {
  const { rejects } = recipe.errors;
  if (rejects === undefined) return undefined;
  checkFileSystem("errors.rejects", "leave it out; onWarning hears of skipped records");
  const destination = locate(rejects);
  refuseInput(destination, inputs);
  if (!destination.inPlace && recipe.sinks.some(({ to }) => typeof to === "string" && isAt(to, destination.path))) {
    throw new UsageError(`the records and the rejects both go to ${rejects}`, { hint: "give each its own file" });
  }
  const file = new StagedFile(destination, resume);
  const encoder = new TextEncoder();
  counts.onReject = (line) => file.write(encoder.encode(line));
  return file;
}

function isAt(to: string, path: string): boolean {
  return to !== "-" && !to.includes("://") && locate(to).path === path;
}
