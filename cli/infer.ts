/** `xmladle infer`: prints a recipe that fits an input. */
import { UsageError } from "../runtime/base/errors.ts";
import { inferRecipe } from "../runtime/infer/mod.ts";
import { parseCommand } from "./kit/args.ts";
import { size } from "./kit/figures.ts";
import { Log } from "./kit/log.ts";
import { INPUT_OPTIONS, inputOf } from "./kit/options.ts";
import { isTerminal, print } from "./kit/stdio.ts";

const SAMPLE_BYTES = 32e6;

const COMMAND = {
  usage: "xmladle infer INPUT... [options] > recipe.yaml",
  summary: "Print a recipe that fits an input.",
  options: {
    all: { help: `Read everything instead of the first ${size(SAMPLE_BYTES)} of XML.` },
    tables: { help: "Leave out nothing: write flat tables that join." },
    select: { short: "s", value: "PATH", help: "Which elements are records. Default: a guess." },
    ...INPUT_OPTIONS,
  },
} as const;

export async function main(args: string[]): Promise<number> {
  const call = parseCommand(COMMAND, args);
  if (!call) return 0;
  const { values, positionals } = call;
  if (positionals.length === 0 && await isTerminal(0)) {
    throw new UsageError("infer needs an input", { hint: COMMAND.usage });
  }
  if (values.tables && values.select !== undefined) {
    throw new UsageError("--tables takes every element, so it has no use for --select", {
      hint: "delete the tables that you don't want from the recipe",
    });
  }
  const log = new Log("warn");
  print(
    await inferRecipe(positionals.length > 0 ? positionals : ["-"], {
      input: inputOf(values),
      select: values.select,
      tables: values.tables,
      sampleBytes: values.all ? Infinity : SAMPLE_BYTES,
      warn: (message) => log.say("warn", message),
    }),
  );
  return 0;
}
