/** The two batch scripts and their `sbatch` options. Every name reaches the shell as one quoted word. */
import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { ATTEMPT } from "./logs.ts";
import type { WorkFolder } from "./work_folder.ts";

/** Tells `xmladle slurm` inside a job which step it is. */
export const STEP_VARIABLE = "XMLADLE_SLURM_STEP";

export interface Batch {
  options: string[];
  script: string;
}

/** What the user asked for. */
export interface Request {
  /** Those of `xmladle slurm`, up to `--`. */
  args: string[];
  sbatch: string[];
  jobs?: number;
}

/** A line break is set off by empty quotes, since sbatch refuses CR LF and reads lines that start with `#PBS`. */
export function shellWord(text: string): string {
  if (/^[\w%+,./:=@-]+$/.test(text)) return text;
  return `'${text.replaceAll("'", `'\\''`).replaceAll("\n", "''\n''")}'`;
}

/** Starts this same program, on the runtime that runs it now. */
function self(): string[] {
  const { execPath, execArgv, argv } = process;
  const deno = (globalThis as { Deno?: { mainModule: string; build: { standalone?: boolean } } }).Deno;
  if (deno?.build.standalone || argv[1].startsWith("/$bunfs/")) return [execPath];
  return deno ? [execPath, "run", "-A", "--quiet", deno.mainModule] : [execPath, ...execArgv, realpathSync(argv[1])];
}

/** Where Slurm itself reports a time limit or a lack of memory. Its patterns can't hold a backslash as text. */
function outputOption(log: string, ending = ""): string {
  const path = resolve(log);
  return `--output=${path.includes("\\") ? "/dev/null" : path.replaceAll("%", "%%") + ending}`;
}

function script(step: "task" | "join", { args }: Request, ...preamble: string[]): string {
  return [
    "#!/bin/sh",
    `cd ${shellWord(process.cwd())} || exit 1`,
    ...preamble,
    `export ${STEP_VARIABLE}=${step}`,
    `exec ${[...self(), "slurm", ...args].map(shellWord).join(" ")}`,
    "",
  ].join("\n");
}

/** `1-3,7`. */
function rangesOf(indexes: number[]): string {
  return indexes.map((index, at) => {
    const [follows, isFollowed] = [indexes[at - 1] === index - 1, indexes[at + 1] === index + 1];
    return !follows ? `,${index}` : isFollowed ? "" : `-${index}`;
  }).join("").slice(1);
}

const COMMON = ["--parsable", "--requeue", "--open-mode=append"];

/** The user's options come after those that they may override, since the last one counts. */
export function arrayBatch(request: Request, work: WorkFolder, indexes: number[]): Batch {
  const cpus = request.jobs ? [`--cpus-per-task=${request.jobs}`] : [];
  const defaults = [...COMMON, "--job-name=xmladle", outputOption(work.path, "/%a.log"), ...cpus];
  const log = `${shellWord(`${resolve(work.path)}/`)}"$SLURM_ARRAY_TASK_ID".log`;
  return {
    options: [...defaults, ...request.sbatch, `--array=${rangesOf(indexes)}`],
    script: script("task", request, `exec >>${log} 2>&1`, `echo "${ATTEMPT} $(hostname)"`),
  };
}

/** It must follow the array with `afterany`, not `afterok`, so that it runs to say which shards failed. */
export function joinBatch(request: Request, work: WorkFolder): Batch {
  return {
    options: [...COMMON, "--job-name=xmladle-join", outputOption(work.joinLog), ...request.sbatch],
    script: script("join", request, `exec >>${shellWord(resolve(work.joinLog))} 2>&1`),
  };
}
