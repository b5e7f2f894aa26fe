/** What the submitting command, each task and the join job all work out from the same arguments. */
import { UsageError } from "../../runtime/base/errors.ts";
import { type Job, jobForSinks } from "../../runtime/plan/job.ts";
import type { CheckedRecipe } from "../../runtime/recipe/checked.ts";
import { type Identity, identityOf, stemFor } from "../../runtime/resume/identity.ts";
import { isPerShard } from "../../runtime/run/sink_setup.ts";
import { formatOf, FORMATS } from "../../runtime/sink/core/formats.ts";
import type { SinkSpec } from "../../runtime/sink/core/sink.ts";
import { isStandardOutput } from "../../runtime/sink/file/file_sink.ts";
import { type Entry, listInputs } from "../../runtime/source/listing.ts";

/**
 * How a sink's records get from the shards to their destination.
 *
 * - `direct`: each shard writes to the destination.
 * - `staged`: each shard loads tables of its own on the server, and the join puts them in place.
 * - `gathered`: each shard writes the format, and the join puts the files end to end or into a folder.
 * - `replayed`: each shard keeps its records, and the join writes them. A header, a frame or a numbering spans them all.
 */
export type Route = "direct" | "staged" | "gathered" | "replayed";

export type NamedSink = SinkSpec & { to: string };

export interface Plan {
  job: Job;
  inputs: string[];
  entries: Entry[];
  /** The paths of the entries that are local files. */
  files: string[];
  identity: Identity;
  shards: number;
  /** What the work folder and the join's log are named after. */
  stem: string;
  report?: string;
}

function routeOf(sink: NamedSink): Route {
  const format = formatOf(sink)!;
  const { kind, concatenates } = FORMATS[format];
  if (format === "postgres") return "staged";
  if (kind === "server" || isPerShard(sink)) return "direct";
  return kind === "binary" || (concatenates && sink.recordsPerFile === undefined) ? "gathered" : "replayed";
}

export function sinksBy(route: Route, { sinks }: CheckedRecipe): NamedSink[] {
  return (sinks as NamedSink[]).filter((sink) => routeOf(sink) === route);
}

/** Whether all shards send to one index, which must then be made or replaced before they start. */
export function isSharedIndex(sink: NamedSink): boolean {
  return routeOf(sink) === "direct" && !isPerShard(sink);
}

export async function planOf(
  { recipe, inputs }: { recipe: CheckedRecipe; inputs: string[] },
  { shards, report }: { shards?: number; report?: string },
): Promise<Plan> {
  if (shards === undefined) throw new UsageError("--shards is missing", { hint: "say how many tasks: --shards 16" });
  if (inputs.includes("-")) throw new UsageError("a job can't read standard input", { hint: "name the inputs" });
  checkOutputs(recipe, report);
  const job = jobForSinks(recipe);
  // The tasks list the inputs again, and give the warnings then.
  const entries = await listInputs(inputs, { warn() {} });
  const files = entries.flatMap((entry) => entry.path ?? []);
  const identity = await identityOf(job, entries);
  return { job, inputs, entries, files, identity, shards, stem: stemFor(recipe.sinks)!, report };
}

function checkOutputs({ sinks, tables, errors }: CheckedRecipe, report: string | undefined): void {
  if (sinks.length === 0 || sinks.some(({ to }) => typeof to !== "string" || isStandardOutput(to))) {
    throw new UsageError("a job's records can go only to files and servers", { hint: "give -o DEST" });
  }
  const joined = [errors.rejects, report].find((name) => name?.includes("{shard}"));
  if (joined) throw new UsageError(`${joined} covers all shards`, { hint: "leave out {shard}" });
  for (const sink of sinks as NamedSink[]) {
    if (formatOf(sink) === "sqlite" && isPerShard(sink) && !sink.to.includes("{shard}")) {
      throw new UsageError(`shards can't write to ${sink.to} at once`, { hint: "move {shard} to the file's name" });
    }
    const isUnnamed = sink.to.includes("{table}") && tables[0].name === undefined;
    if (isSharedIndex(sink) && isUnnamed && (sink.ifExists ?? "append") !== "append") {
      throw new UsageError(`ifExists: ${sink.ifExists} needs the indexes' names before the shards start`, {
        hint: "name the index in the URL, or the tables in the recipe",
      });
    }
  }
}
