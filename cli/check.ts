/** `xmladle check`: finds what is wrong with recipes without reading any input. */
import { UsageError } from "../runtime/base/errors.ts";
import type { Recipe } from "../runtime/recipe/mod.ts";
import { loadRecipe } from "../runtime/run/load.ts";
import { type Call, type Options, parseCommand } from "./kit/args.ts";
import { VARIABLE_OPTIONS, variablesOf } from "./kit/options.ts";
import { print } from "./kit/stdio.ts";

/** Runs a command over each recipe that its arguments name, and gives the worst exit code. A wrong recipe gives 2. */
export async function forEachRecipe<const O extends Options = Record<never, never>>(
  { usage, summary, options }: { usage: string; summary: string; options?: O },
  args: string[],
  use: (recipe: Recipe, name: string, call: Call<O> & { order: string[] }) => number | Promise<number>,
): Promise<number> {
  const call = parseCommand({ usage, summary, options: { ...options, ...VARIABLE_OPTIONS } }, args);
  if (!call) return 0;
  if (call.positionals.length === 0) throw new UsageError("no recipe is named", { hint: `write ${usage}` });
  const variables = variablesOf(call.values.set);
  let worst = 0;
  for (const name of call.positionals) {
    try {
      worst = Math.max(
        worst,
        await use(await loadRecipe(name, { variables }), name, call as Call<O> & { order: string[] }),
      );
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      print(`${error.message}\n`, "stderr");
      worst = 2;
    }
  }
  return worst;
}

const COMMAND = {
  usage: "xmladle check RECIPE...",
  summary: "Report every problem in recipes, without reading any input. Exits with 2 if there is one.",
};

export function main(args: string[]): Promise<number> {
  return forEachRecipe(COMMAND, args, (_, name) => {
    print(`${name}: ok\n`);
    return 0;
  });
}
