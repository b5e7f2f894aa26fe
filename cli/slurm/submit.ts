/** What `xmladle slurm` does outside a job: checking the destinations, submitting the jobs and waiting for them. */
import { rmSync } from "node:fs";
import { InputError, UsageError } from "../../runtime/base/errors.ts";
import { RunCounts } from "../../runtime/read/counts.ts";
import { openRejects } from "../../runtime/read/rejects.ts";
import { sinkContext } from "../../runtime/run/sink_setup.ts";
import { displayName, formatOf, FORMATS } from "../../runtime/sink/core/formats.ts";
import type { Sink } from "../../runtime/sink/core/sink.ts";
import { openSinks } from "../../runtime/sink/mod.ts";
import { count } from "../kit/figures.ts";
import type { Log } from "../kit/log.ts";
import { print } from "../kit/stdio.ts";
import { isQueued, onCluster, submit, validate, waitFor } from "./client.ts";
import { checkPartsFolder, stageFile } from "./gather.ts";
import { JOINED, logLines } from "./logs.ts";
import { isSharedIndex, type NamedSink, type Plan, sinksBy } from "./plan.ts";
import { arrayJob, type BatchJob, joinJob, shellWord, type UserRequest } from "./scripts.ts";
import type { Submission, WorkFolder } from "./work_folder.ts";

/** Submits what is missing, unless the jobs of an earlier call are still in the queue. */
export async function submitJobs(plan: Plan, work: WorkFolder, request: UserRequest, log: Log): Promise<Submission> {
  const earlier = work.read("jobs");
  if (earlier && isQueued(earlier)) {
    work.check();
    log.say("warn", `the jobs ${earlier.ids.join(" and ")} are still in the queue, so nothing new is submitted`);
    return earlier;
  }
  if (work.holdsWork) work.check();
  const missing = work.holdsWork ? work.missing() : work.indexes;
  const [array, join] = [arrayJob(request, work, missing), joinJob(request, work)];
  if (!work.read("joined")) await checkDestinations(plan);
  validate(missing.length > 0 ? array : join);
  if (!work.holdsWork) work.remove();
  work.create();
  rmSync(work.joinLog, { force: true });
  if (!work.read("prepared")) await prepareIndexes(plan, work);

  const tasks = missing.length > 0 ? submit(array) : undefined;
  if (tasks) work.save("jobs", { ids: [tasks.id], cluster: tasks.cluster });
  const { id, cluster } = submit(join, tasks ? [`--dependency=afterany:${tasks.id}`, ...onCluster(tasks.cluster)] : []);
  const submission = { ids: tasks ? [tasks.id, id] : [id], cluster };
  work.save("jobs", submission);
  const share = missing.length < plan.shards ? `${missing.length} of ` : "";
  const first = tasks ? `job ${tasks.id} does ${share}${count(plan.shards, "shard")}` : "the shards are done";
  log.say("info", `${first}; job ${id} joins them, and reports to ${work.joinLog}`);
  return submission;
}

function openEmpty(sinks: NamedSink[], { job, files }: Plan): Promise<Sink> {
  const warn = () => {};
  return openSinks(sinks, sinkContext(job.recipe, new RunCounts(job, undefined, warn), { inputs: files, warn }));
}

/** Tries what the join will write, so that a wrong name doesn't cost the run. */
async function checkDestinations(plan: Plan): Promise<void> {
  const { job, files, report } = plan;
  const joined = [...sinksBy("gathered", job.recipe), ...sinksBy("replayed", job.recipe)];
  const folders = joined.filter((sink) => FORMATS[formatOf(sink)!].kind === "binary");
  const others = joined.filter((sink) => !folders.includes(sink));
  for (const { to } of folders) checkPartsFolder(to, files);
  if (others.length > 0) await (await openEmpty(others, plan)).abort();
  openRejects({ ...job.recipe, sinks: others }, files, new RunCounts(job, undefined, () => {}))?.abort();
  if (report === undefined) return;
  if (report === "-" || report === job.recipe.errors.rejects || joined.some(({ to }) => to === report)) {
    throw new UsageError(`the report can't go to ${displayName(report)}`, { hint: "give it a file of its own" });
  }
  stageFile(report, files).forget();
}

/** Applies `ifExists` once, as a run without records does. The shards then append. */
async function prepareIndexes(plan: Plan, work: WorkFolder): Promise<void> {
  const indexes = sinksBy("direct", plan.job.recipe)
    .filter((sink) => isSharedIndex(sink) && (sink.ifExists ?? "append") !== "append");
  if (indexes.length === 0) return;
  const sink = await openEmpty(indexes, plan);
  await sink.finish();
  await sink.commit();
  work.save("prepared", true);
}

/** Waits for the jobs, repeats what the join said, and gives the exit code. */
export async function awaitJobs(submission: Submission, work: WorkFolder, log: Log): Promise<number> {
  await waitFor(submission);
  let last: string | undefined;
  for await (const line of logLines(work.joinLog)) {
    if ((last = line).startsWith(JOINED)) log.say("info", line);
    else print(`${line}\n`, "stderr");
  }
  rmSync(work.joinLog, { force: true });
  if (last !== undefined) return last.startsWith(JOINED) ? 0 : 1;
  if (!work.read("plan")) return 0; // another call that waited has taken the log
  throw new InputError("the join job was cancelled or never started", {
    code: "worker-died",
    hint: "the same command does only what is missing",
  });
}

/** Prints the calls of sbatch and their scripts, without passwords. */
export function showJobs(work: WorkFolder, request: UserRequest): void {
  if (work.holdsWork) work.check();
  const missing = work.holdsWork ? work.missing() : work.indexes;
  const shown = { ...request, args: request.args.filter((arg) => arg !== "--dry-run").map(withoutSecret) };
  const show = ({ options, script }: BatchJob, more = "") =>
    `sbatch ${options.map(shellWord).join(" ")}${more} <<'END'\n${script}END\n`;
  if (missing.length === 0) return print(show(joinJob(shown, work)));
  print(`${show(arrayJob(shown, work, missing))}\n${show(joinJob(shown, work), " --dependency=afterany:ARRAY")}`);
}

function withoutSecret(arg: string): string {
  return arg.replace(/[a-z][a-z\d+.-]+:\/\/.*/is, displayName).replace(
    /((?:pass|pwd|secret|token|key)\w*=).*/is,
    "$1***",
  );
}
