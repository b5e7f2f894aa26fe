/** The main command: inputs through a recipe to its sinks. */
import { VERSION } from "../runtime/base/version.ts";
import { isTerminal } from "../runtime/platform/process.ts";
import { builtin } from "../runtime/platform/system.ts";
import { failedStartListeners } from "../runtime/platform/thread.ts";
import type { CheckedRecipe } from "../runtime/recipe/checked.ts";
import { execute, type Report, type RunOptions } from "../runtime/run/run.ts";
import { withShard } from "../runtime/run/sink_setup.ts";
import { isStandardOutput } from "../runtime/sink/file/file_sink.ts";
import { type Command, helpOf, parseCommand, twoColumns } from "./kit/args.ts";
import { conversionOf } from "./kit/conversion.ts";
import { summaryOf } from "./kit/figures.ts";
import { interruptible } from "./kit/interrupt.ts";
import { Log } from "./kit/log.ts";
import { CONVERT_OPTIONS, shardOf } from "./kit/options.ts";
import { print } from "./kit/stdio.ts";
import { SUBCOMMANDS } from "./subcommands.ts";

const OPTIONS = {
  infer: { help: "In place of a recipe: every value, in tables that join." },
  ...CONVERT_OPTIONS,
} as const;

const FILTER_HINT = "keep some records with a rule, as in --rule 'filter: {score: {gt: 10}}'";
const REPLACE_HINT = "a file is replaced without asking; for a database's tables, give --with ifExists=replace";
const SCHEMA_HINT = "save a recipe with `xmladle infer --xsd SCHEMA > recipe.yaml`, and run that";

const COMMAND: Command<typeof OPTIONS> = {
  usage: `xmladle [RECIPE] [INPUT...] [options]
       xmladle SUBCOMMAND [--help]

RECIPE is a .yaml, .yml, .json, .ts, .js or .mjs file, or a built-in recipe's name.
INPUT is a file, folder, glob, http(s) URL, or standard input (- or none).
Options override the recipe.`,
  summary: "Typed records out of XML of any size.",
  options: OPTIONS,
  footer: `Subcommands:
${twoColumns(Object.entries(SUBCOMMANDS).map(([name, { summary }]) => [name, summary]))}
Examples:
  xmladle stackexchange Posts.xml > posts.jsonl
  xmladle wikipedia enwiki-pages-articles.xml.bz2 -o wiki.parquet
  xmladle statement.xml --infer -o statement.sqlite
  xmladle feed.xml -s item -f title=title -f when:datetime=pubDate -o items.csv
`,
  guesses: {
    filter: FILTER_HINT,
    where: FILTER_HINT,
    force: REPLACE_HINT,
    overwrite: REPLACE_HINT,
    replace: REPLACE_HINT,
    append: "to add to a database's tables, give --with ifExists=append",
    table: "name a database's table with --with table=NAME, or align the records with --format table",
    tables: "--infer converts to tables, and `xmladle infer --tables` prints their recipe",
    schema: SCHEMA_HINT,
    xsd: SCHEMA_HINT,
  },
};

export async function convert(args: string[]): Promise<number> {
  if (args.length === 0 && isTerminal(0)) {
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
  const log = new Log(values["log-level"] ?? (!values.quiet && isTerminal(2) ? "info" : "warn"));
  const { recipe, inputs } = values.infer
    ? await (await import("./inferred_conversion.ts")).inferredConversionOf(call, log)
    : await conversionOf(call, Object.keys(SUBCOMMANDS));
  if (inputs.includes("-") && isTerminal(0)) log.say("info", "reading XML from the terminal; Ctrl-D ends it");
  const report = await interruptible(async (signal) => {
    const { limit, jobs, resume } = values;
    const run = () => watchedRun(recipe, inputs, { signal, limit, jobs, shard, resume }, log);
    if (!values.report) return run();
    const { withReportFile } = await import("./report_file.ts");
    return withReportFile(withShard(values.report, shard), { recipe, inputs }, run);
  });
  // A misspelt key fails every test, which looks just like data without a match.
  const isEmpty = report.records + report.skipped === 0 && values.limit !== 0 && !shard;
  if (isEmpty && recipe.tables[0].rules.some(({ name, where }) => name === "filter" && where?.startsWith("--rule"))) {
    log.say("warn", "no record passed the filter; to see the records' keys and values, give -n 3 in its place");
  }
  log.say("info", summaryOf(report));
  return 0;
}

/** Runs with warnings going to the log, and a progress bar where it gets in nothing's way. */
async function watchedRun(recipe: CheckedRecipe, inputs: string[], options: RunOptions, log: Log): Promise<Report> {
  const bar = log.shows("info") && isTerminalFree(recipe, inputs)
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

function isTerminalFree({ sinks }: CheckedRecipe, inputs: string[]): boolean {
  if (!isTerminal(2) || builtin("node:process").env.TERM === "dumb") return false;
  if (inputs.includes("-") && isTerminal(0)) return false;
  const printsRecords = sinks.length === 0 || sinks.some(({ to }) => typeof to === "string" && isStandardOutput(to));
  return !printsRecords || !isTerminal(1);
}
