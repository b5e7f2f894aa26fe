/** A worker of the pool. It loads the recipe, and then reads the ranges and files that it is sent, in order. */
import { recipes } from "../../recipes/mod.ts";
import type { Job } from "../plan/job.ts";
import { type Port, serve } from "../platform/thread.ts";
import { reopenRecipe } from "../recipe/load.ts";
import type { FilesTasks } from "./files_task.ts";
import type { Answer, FilesTask, RangeTask, Request, Setup } from "./protocol.ts";
import { RangeTasks } from "./range_task.ts";

let job: Job;
let ranges: RangeTasks;
let files: FilesTasks | undefined;
let isStopped = false;
/** Tasks run one after the other, though rules may be async. */
let queue: Promise<void> = Promise.resolve();

async function perform(task: Setup | RangeTask | FilesTask, port: Port<Answer>): Promise<void> {
  if ("portable" in task) {
    job = { ...task, recipe: await reopenRecipe(task.portable, recipes), needsJson: true };
    ranges = new RangeTasks(job);
    port.post({ isReady: true });
  } else if ("files" in task) {
    ranges.release();
    files ??= new (await import("./files_task.ts")).FilesTasks(job, port);
    if (isStopped) files.stop();
    await files.perform(task);
  } else {
    const outcome = await ranges.perform(task);
    port.post(outcome, [outcome.buffer]);
  }
}

void serve<Request, Answer>((request, port) => {
  if ("returned" in request) return files!.takeBack(request);
  if (!("stop" in request)) return queue = queue.then(() => perform(request, port));
  isStopped = true;
  files?.stop();
});
