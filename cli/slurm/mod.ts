/** `xmladle slurm`. The jobs that it submits run the same command again, as a task or as the join. */
import process from "node:process";
import { quote, UsageError } from "../../runtime/base/errors.ts";
import { EARLIER_RECIPE, earlierRecipeOf } from "../../runtime/resume/earlier_recipes.ts";
import { parseCommand } from "../kit/args.ts";
import { conversionOf } from "../kit/conversion.ts";
import { interruptible } from "../kit/interrupt.ts";
import { Log } from "../kit/log.ts";
import { CONVERT_OPTIONS } from "../kit/options.ts";
import { print } from "../kit/stdio.ts";
import { JOINED } from "./logs.ts";
import { planOf } from "./plan.ts";
import { STEP_VARIABLE } from "./scripts.ts";
import { WorkFolder } from "./work_folder.ts";

const { limit: _limit, shard: _shard, version: _version, ...PASSED_ON } = CONVERT_OPTIONS;

const COMMAND = {
  usage: "xmladle slurm [RECIPE] INPUT... --shards N -o DEST [options] [-- SBATCH_OPTION...]",
  summary: "Convert as a Slurm job array, with a job that joins the shards. The same command redoes what is missing.",
  options: {
    shards: { value: "N", least: 1, help: "How many tasks share the inputs." },
    wait: { help: "Wait for the jobs, and fail if they do." },
    "dry-run": { help: "Print the jobs instead of submitting them." },
    ...PASSED_ON,
    output: { ...PASSED_ON.output, help: "A file or URL." },
    jobs: { ...PASSED_ON.jobs, help: "CPUs and threads for each task. Default: those that Slurm gives it." },
    resume: { help: "Always on." },
  },
} as const;

/** The options of sbatch that would undo the jobs. */
const RESERVED = /^(-a|--array|--wrap|--test-only)/;

export async function main(all: string[], subcommands: string[]): Promise<number> {
  const end = all.includes("--") ? all.indexOf("--") : all.length;
  const [args, sbatch] = [all.slice(0, end), all.slice(end + 1)];
  const call = parseCommand(COMMAND, args);
  if (!call) return 0;
  const reserved = sbatch.find((word, at) => RESERVED.test(word) || (at === 0 && !word.startsWith("-")));
  if (reserved) {
    const hint = "only options follow --; --shards sizes the array, and --dry-run shows the jobs";
    throw new UsageError(`${quote(reserved)} can't be passed to sbatch`, { hint });
  }

  const { values } = call;
  const step = process.env[STEP_VARIABLE];
  const log = new Log(values["log-level"] ?? (values.quiet ? "warn" : "info"));
  const warn = (message: string) => log.say("warn", message);
  let plan = await planOf(await conversionOf(call, subcommands), values);
  const begunWith = new WorkFolder(plan).read("plan")?.recipe ?? plan.identity.recipe;
  const earlier = begunWith === plan.identity.recipe ? undefined : await earlierRecipeOf(plan.job, begunWith);
  if (earlier) {
    if (step === undefined) warn(EARLIER_RECIPE);
    plan = await planOf({ recipe: earlier, inputs: plan.inputs }, values);
  }
  const work = new WorkFolder(plan);

  if (step === undefined) {
    const { awaitJobs, showJobs, submitJobs } = await import("./submit.ts");
    const request = { args, sbatch, jobs: values.jobs };
    if (values["dry-run"]) showJobs(work, request);
    else {
      const submission = await submitJobs(plan, work, request, log);
      if (values.wait) return await awaitJobs(submission, work, log);
    }
    return 0;
  }

  if (!work.read("plan")) throw new UsageError(`the work folder ${work.path} is gone`);
  work.check();
  if (step === "task") {
    const { runTask } = await import("./task.ts");
    const { SLURM_ARRAY_TASK_ID: index, SLURM_CPUS_ON_NODE: cpus = 1 } = process.env;
    const jobs = values.jobs ?? Number(cpus);
    await interruptible((signal) => runTask(plan, work, Number(index), { signal, jobs, onWarning: warn }));
  } else {
    const { runJoin } = await import("./join.ts");
    print(`${JOINED}${await interruptible((signal) => runJoin(plan, work, { signal, warn }))}\n`, "stderr");
  }
  return 0;
}
