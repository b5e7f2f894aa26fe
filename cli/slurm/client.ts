/** Calls to Slurm's own programs. */
import { spawnSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { quote, reasonOf, UsageError, XmladleError } from "../../runtime/base/errors.ts";
import { codeOf } from "../../runtime/platform/descriptor.ts";
import type { BatchJob } from "./scripts.ts";
import type { Submission } from "./work_folder.ts";

/** The wait between two polls of the queue is a tenth of the time waited so far, within these milliseconds. */
const [SHORTEST_WAIT, LONGEST_WAIT] = [1000, 60_000];
/** Slurm's controller may not answer for a while, as when it is restarted. */
const MOST_FAILED_POLLS = 10;

function call(program: string, args: string[], input = "", Failure = XmladleError): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, { input, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (status === 0) return stdout;
  if (codeOf(error) === "ENOENT") {
    throw new UsageError(`${program} is not on the PATH`, {
      code: "unsupported-runtime",
      hint: "run this where Slurm is installed; --dry-run shows the jobs, and --shard I/N suits other schedulers",
    });
  }
  throw new Failure(`${program} failed`, { notes: (stderr?.trim() || reasonOf(error ?? status)).split("\n") });
}

/** Has Slurm judge the options without submitting anything. */
export function validate({ options, script }: BatchJob): void {
  call("sbatch", ["--test-only", ...options], script, UsageError);
}

export function submit({ options, script }: BatchJob, more: string[] = []): { id: string; cluster?: string } {
  const answer = call("sbatch", [...options, ...more], script);
  const [, id, cluster] = /^(\d+)(?:;(.+))?$/m.exec(answer) ?? [];
  if (!id) throw new XmladleError(`sbatch: expected a job's number, found ${quote(answer)}`);
  return { id, cluster };
}

export function onCluster(cluster: string | undefined): string[] {
  return cluster === undefined ? [] : [`--clusters=${cluster}`];
}

/** Lists all the user's jobs, since asking for one that Slurm has forgotten is an error. */
export function isQueued({ ids, cluster }: Submission): boolean {
  const queued = call("squeue", ["--me", "--all", "--noheader", "--format=%F", ...onCluster(cluster)]);
  return queued.split("\n").some((id) => ids.includes(id.trim()));
}

export async function waitFor(submission: Submission): Promise<void> {
  const started = performance.now();
  for (let failures = 0;;) {
    await sleep(Math.min(LONGEST_WAIT, Math.max(SHORTEST_WAIT, (performance.now() - started) / 10)));
    try {
      if (!isQueued(submission)) return;
      failures = 0;
    } catch (error) {
      if (!(error instanceof XmladleError) || ++failures === MOST_FAILED_POLLS) throw error;
    }
  }
}
