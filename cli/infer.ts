/** `xmladle infer`: prints a recipe that fits an input. */
import { UsageError } from "../runtime/base/errors.ts";
import { inferRecipe } from "../runtime/infer/mod.ts";
import { isTerminal } from "../runtime/platform/process.ts";
import { parseCommand } from "./kit/args.ts";
import { size } from "./kit/figures.ts";
import { Log } from "./kit/log.ts";
import { INPUT_OPTIONS, inputOf } from "./kit/options.ts";
import { print } from "./kit/stdio.ts";

const SAMPLE_BYTES = 32e6;

const COMMAND = {
  usage: "xmladle infer INPUT... [options] > recipe.yaml",
  summary: "Print a recipe that fits an input.",
  options: {
    all: { help: `Read everything instead of the first ${size(SAMPLE_BYTES)} of XML.` },
    tables: { help: "Leave out nothing: write flat tables that join." },
    xsd: { value: "FILE", help: "Take fields and types from this XML Schema. An INPUT only says which root." },
    select: { short: "s", value: "PATH", help: "Which elements are records. Default: a guess." },
    ...INPUT_OPTIONS,
  },
} as const;

export async function main(args: string[]): Promise<number> {
  const call = parseCommand(COMMAND, args);
  if (!call) return 0;
  const { values, positionals } = call;
  if (values.xsd === undefined && positionals.length === 0 && isTerminal(0)) {
    throw new UsageError("infer needs an input", { hint: COMMAND.usage });
  }
  if (values.tables && values.select !== undefined) {
    throw new UsageError("--tables takes every element, so it has no use for --select", {
      hint: "delete the tables that you don't want from the recipe",
    });
  }
  const log = new Log("warn");
  const { select, tables, xsd, all } = values;
  const options = { input: inputOf(values), select, tables, warn: (message: string) => log.say("warn", message) };
  if (xsd === undefined) {
    const schema = positionals.find((input) => /\.xsd$/i.test(input));
    if (schema) log.say("warn", `${schema} is read as data; for the documents that it describes, put --xsd before it`);
    const inputs = positionals.length > 0 ? positionals : ["-"];
    print(await inferRecipe(inputs, { ...options, sampleBytes: all ? Infinity : SAMPLE_BYTES }));
  } else {
    if (all) throw new UsageError("--xsd reads only the root of an input, so it has no use for --all");
    const { recipeFromSchema } = await import("../runtime/infer/xsd/mod.ts");
    print(await recipeFromSchema(xsd, positionals, options));
  }
  return 0;
}
