/** Writes the file that `--report` names. */
import { UsageError } from "../runtime/base/errors.ts";
import type { CheckedRecipe } from "../runtime/recipe/checked.ts";
import type { Report } from "../runtime/run/run.ts";
import { locate, refuseInput } from "../runtime/sink/file/destination.ts";
import { StagedFile } from "../runtime/sink/file/staged_file.ts";
import { openSources } from "../runtime/source/mod.ts";

/** Does a run and writes its report. The file is tried first, so that a wrong name doesn't cost the run. */
export async function withReportFile(
  path: string,
  { recipe, inputs }: { recipe: CheckedRecipe; inputs: string[] },
  run: () => Promise<Report>,
): Promise<Report> {
  if (path === "-") throw new UsageError("standard output is for records", { hint: "try --report /dev/stderr" });
  const destination = locate(path);
  if (destination.stats?.isFile()) {
    // The run lists the inputs again, and gives the warnings then.
    refuseInput(destination, (await openSources(inputs, { ...recipe.input, jobs: 1, warn() {} })).files);
  }
  const isSameFile = (to: unknown) =>
    typeof to === "string" && !to.includes("://") && locate(to).path === destination.path;
  if (!destination.inPlace && [recipe.errors.rejects, ...recipe.sinks.map(({ to }) => to)].some(isSameFile)) {
    throw new UsageError(`${path} is both the report and an output`, { hint: "give the report another name" });
  }

  // A staged file that was kept through the run would outlive a kill. A pipe must stay open, or its reader would leave.
  let file = destination.inPlace ? new StagedFile(destination) : undefined;
  if (!file) new StagedFile(destination).abort();
  try {
    const report = await run();
    file ??= new StagedFile(destination);
    file.write(new TextEncoder().encode(`${JSON.stringify(report)}\n`));
    file.finish();
    file.commit();
    return report;
  } catch (error) {
    file?.abort();
    throw error;
  }
}
