/** The main command: inputs through a recipe to its sinks. */
import { existsSync } from "node:fs";
import process from "node:process";
import { quote, UsageError } from "../runtime/errors.ts";
import { nearest } from "../runtime/nearest.ts";
import type { CheckedRecipe } from "../runtime/recipe/checked.ts";
import { checkRecipe, isRecipeArgument, loadRecipe, withOverrides } from "../runtime/recipe/mod.ts";
import { withShard } from "../runtime/run/job.ts";
import { execute, type Report, type RunOptions } from "../runtime/run/run.ts";
import { isStandardOutput } from "../runtime/sink/file_sink.ts";
import { failedStartListeners } from "../runtime/thread.ts";
import { type Command, helpOf, parseCommand, twoColumns } from "./args.ts";
import { summaryOf } from "./figures.ts";
import { interruptible } from "./interrupt.ts";
import { Log } from "./log.ts";
import { CONVERT_OPTIONS, type ConvertCall, overridesOf, shardOf, variablesOf } from "./options.ts";
import { isTerminal, print } from "./stdio.ts";
import { SUBCOMMANDS } from "./subcommands.ts";
import { VERSION } from "../runtime/version.ts";

const COMMAND: Command<typeof CONVERT_OPTIONS> = {
  usage: `xmladle [RECIPE] [INPUT...] [options]
       xmladle SUBCOMMAND [--help]

RECIPE is a .yaml, .yml, .json, .ts, .js or .mjs file, or a built-in recipe's name.
INPUT is a file, folder, glob, http(s) URL, or standard input (- or none).
Options override the recipe.`,
  summary: "Typed records out of XML of any size.",
  options: CONVERT_OPTIONS,
  footer: `Subcommands:
${twoColumns(Object.entries(SUBCOMMANDS).map(([name, { summary }]) => [name, summary]))}
Examples:
  xmladle stackexchange Posts.xml > posts.jsonl
  xmladle wikipedia enwiki-pages-articles.xml.bz2 -o wiki.parquet
  xmladle feed.xml -s item -f title=title -f when:datetime=pubDate -o items.csv
`,
};

export async function convert(args: string[]): Promise<number> {
  if (args.length === 0 && await isTerminal(0)) {
    print(helpOf(COMMAND));
    return 0;
  }
  const call = parseCommand(COMMAND, args);
  if (!call) return 0;
  const { values } = call;
  if (values.version) {
    print(`${VERSION}\n`);
    return 0;
  }

  const shard = shardOf(values.shard);
  const { recipe, inputs } = await conversionOf(call);
  const log = new Log(values["log-level"] ?? (!values.quiet && await isTerminal(2) ? "info" : "warn"));
  if (inputs.includes("-") && await isTerminal(0)) log.say("info", "reading XML from the terminal; Ctrl-D ends it");
  const report = await interruptible(async (signal) => {
    const { limit, jobs, resume } = values;
    const run = () => watchedRun(recipe, inputs, { signal, limit, jobs, shard, resume }, log);
    if (!values.report) return run();
    const { withReportFile } = await import("./report_file.ts");
    return withReportFile(withShard(values.report, shard), { recipe, inputs }, run);
  });
  log.say("info", summaryOf(report));
  return 0;
}

/** The recipe, with the options over it, and the inputs that a call names. */
export async function conversionOf(call: ConvertCall): Promise<{ recipe: CheckedRecipe; inputs: string[] }> {
  const { values, positionals } = call;
  const variables = variablesOf(values.set);
  const overrides = overridesOf(call);
  const [first] = positionals;
  const hasRecipe = first !== undefined && isRecipeArgument(first);
  if (first !== undefined && !hasRecipe) await refuseLostRecipe(positionals);
  const recipe = checkRecipe(withOverrides(hasRecipe ? await loadRecipe(first, { variables }) : {}, overrides));
  const inputs = positionals.slice(hasRecipe ? 1 : 0);
  return { recipe, inputs: inputs.length > 0 ? inputs : ["-"] };
}

/** A misplaced or misspelt recipe deserves better than being read as an input. */
async function refuseLostRecipe([word, ...others]: string[]): Promise<void> {
  const misplaced = others.find((other) => /\.(ya?ml|ts)$/.test(other) && !other.includes("://"));
  if (misplaced) throw new UsageError(`${misplaced} looks like a recipe`, { hint: "put the recipe before the inputs" });
  if (!/^\w[\w-]+$/.test(word) || existsSync(word)) return;
  const { recipes } = await import("../recipes/mod.ts");
  const name = nearest(word, [...Object.keys(recipes), ...Object.keys(SUBCOMMANDS)], word.length / 3);
  const hint = name === word
    ? "a subcommand comes before its options"
    : name
    ? `did you mean ${quote(name)}?`
    : "`xmladle recipes` lists the recipes, and `xmladle --help` the subcommands";
  throw new UsageError(`${word}: no such file, built-in recipe or subcommand`, { hint });
}

/** Runs with warnings going to the log, and a progress bar where it gets in nothing's way. */
async function watchedRun(recipe: CheckedRecipe, inputs: string[], options: RunOptions, log: Log): Promise<Report> {
  const bar = log.shows("info") && await isTerminalFree(recipe, inputs)
    ? (await import("./progress_bar.ts")).startProgressBar(log)
    : undefined;
  let source: string | undefined;
  const onFailedStart = (reason: string) => log.say("debug", `a worker thread didn't start: ${reason}`);
  failedStartListeners.add(onFailedStart);
  try {
    return await execute(recipe, inputs, {
      ...options,
      onWarning: (message) => log.say("warn", message),
      onProgress(progress) {
        if (progress.source !== source) log.say("debug", `reading ${source = progress.source}`);
        bar?.update(progress);
      },
    });
  } finally {
    failedStartListeners.delete(onFailedStart);
    bar?.stop();
  }
}

async function isTerminalFree({ sinks }: CheckedRecipe, inputs: string[]): Promise<boolean> {
  if (!await isTerminal(2) || process.env.TERM === "dumb") return false;
  if (inputs.includes("-") && await isTerminal(0)) return false;
  const printsRecords = sinks.length === 0 || sinks.some(({ to }) => typeof to === "string" && isStandardOutput(to));
  return !printsRecords || !await isTerminal(1);
}
