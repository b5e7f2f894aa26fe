/** The two batch scripts and their `sbatch` options. Every name reaches the shell as one quoted word. */
import { resolve } from "node:path";
import process from "node:process";
import { ownCommand } from "../../runtime/platform/own_command.ts";
import { ATTEMPT } from "./logs.ts";
import type { WorkFolder } from "./work_folder.ts";

/** Tells `xmladle slurm` inside a job which step it is. */
export const STEP_VARIABLE = "XMLADLE_SLURM_STEP";

export interface BatchJob {
  options: string[];
  script: string;
}

/** What the user asked for. */
export interface UserRequest {
  /** The arguments of `xmladle slurm`, up to `--`. */
  args: string[];
  sbatch: string[];
  jobs?: number;
}

/** A line break is set off by empty quotes, since sbatch refuses CR LF and reads lines that start with `#PBS`. */
export function shellWord(text: string): string {
  if (/^[\w%+,./:=@-]+$/.test(text)) return text;
  return `'${text.replaceAll("'", `'\\''`).replaceAll("\n", "''\n''")}'`;
}

/** Names the file where Slurm reports a time limit or a lack of memory. Slurm can't name one with a backslash. */
function outputOption(log: string, ending = ""): string {
  const path = resolve(log);
  return `--output=${path.includes("\\") ? "/dev/null" : path.replaceAll("%", "%%") + ending}`;
}

function script(step: "task" | "join", { args }: UserRequest, ...preamble: string[]): string {
  return [
    "#!/bin/sh",
    `cd ${shellWord(process.cwd())} || exit 1`,
    ...preamble,
    `export ${STEP_VARIABLE}=${step}`,
    `exec ${[...ownCommand(), "slurm", ...args].map(shellWord).join(" ")}`,
    "",
  ].join("\n");
}

/** Rising indexes as `--array` takes them, such as `1-3,7`. */
function rangesOf(indexes: number[]): string {
  return indexes.map((index, at) => {
    const [follows, isFollowed] = [indexes[at - 1] === index - 1, indexes[at + 1] === index + 1];
    return !follows ? `,${index}` : isFollowed ? "" : `-${index}`;
  }).join("").slice(1);
}

const COMMON = ["--parsable", "--requeue", "--open-mode=append"];

/** The user's options come after those that they may override, since the last one counts. */
export function arrayJob(request: UserRequest, work: WorkFolder, indexes: number[]): BatchJob {
  const cpus = request.jobs ? [`--cpus-per-task=${request.jobs}`] : [];
  const defaults = [...COMMON, "--job-name=xmladle", outputOption(work.path, "/%a.log"), ...cpus];
  const log = `${shellWord(`${resolve(work.path)}/`)}"$SLURM_ARRAY_TASK_ID".log`;
  return {
    options: [...defaults, ...request.sbatch, `--array=${rangesOf(indexes)}`],
    script: script("task", request, `exec >>${log} 2>&1`, `echo "${ATTEMPT} $(hostname)"`),
  };
}

/** The join must follow the array with `afterany`, not `afterok`, so that it runs to say which shards failed. */
export function joinJob(request: UserRequest, work: WorkFolder): BatchJob {
  return {
    options: [...COMMON, "--job-name=xmladle-join", outputOption(work.joinLog), ...request.sbatch],
    script: script("join", request, `exec >>${shellWord(resolve(work.joinLog))} 2>&1`),
  };
}
