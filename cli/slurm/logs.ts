/** Reads the tasks' logs. A log holds every attempt at its shard, and what Slurm or the runtime said of a kill. */
import { createReadStream, existsSync } from "node:fs";
import { createInterface } from "node:readline";
import { InputError } from "../../runtime/base/errors.ts";
import type { WorkFolder } from "./work_folder.ts";

/** The line with which a task's script begins each attempt. */
export const ATTEMPT = "--- starting on";
/** Begins the last line of a join that has succeeded. */
export const JOINED = "joined: ";

const WARNING = "warning: ";
const SHARDS_SHOWN = 10;
const LINES_SHOWN = 12;
/** Enough to catch what every shard says alike. Repairs may run to millions. */
const WARNINGS_REMEMBERED = 10_000;

export async function* logLines(path: string): AsyncGenerator<string> {
  if (existsSync(path)) yield* createInterface({ input: createReadStream(path), crlfDelay: Infinity });
}

/** The warnings of all shards in their order, each once. */
export async function* warningsOf(work: WorkFolder): AsyncGenerator<string> {
  const said = new Set<string>();
  for (const index of work.indexes) {
    for await (const line of logLines(work.logOf(index))) {
      if (!line.startsWith(WARNING) || said.has(line)) continue;
      if (said.size < WARNINGS_REMEMBERED) said.add(line);
      yield line.slice(WARNING.length);
    }
  }
}

/** What the last attempt printed at its end, without the warnings. */
async function lastLines(log: string): Promise<string[]> {
  let lines: string[] = [];
  for await (const line of logLines(log)) {
    if (line.startsWith(ATTEMPT)) lines = [];
    else if (line !== "" && !line.startsWith(WARNING)) lines = [...lines, line].slice(-LINES_SHOWN);
  }
  return lines.length > 0 ? lines : ["it was killed or never started; sacct may say why"];
}

/** The error for shards that left no receipt, with the end of each one's log. */
export async function failureOf(missing: number[], work: WorkFolder): Promise<InputError> {
  const nameOf = (index: number) => `${index}/${work.indexes.length}`;
  const notes: string[] = [];
  for (const index of missing.slice(0, SHARDS_SHOWN)) {
    const [first, ...rest] = await lastLines(work.logOf(index));
    notes.push(`${nameOf(index)}: ${first}`, ...rest.map((line) => `  ${line}`));
  }
  return new InputError(`${missing.length > 1 ? "shards" : "shard"} ${missing.map(nameOf).join(", ")} failed`, {
    code: "worker-died",
    notes,
    hint: `the same command does only what is missing; the logs and the work so far are in ${work.path}`,
  });
}
