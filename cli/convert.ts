/** The main command: inputs through a recipe to its sinks. */
import { checkRecipe, isRecipeArgument, loadRecipe, withOverrides } from "../runtime/recipe/mod.ts";
import { execute } from "../runtime/run/run.ts";
import { parseCommand } from "./args.ts";
import { Log } from "./log.ts";
import { CONVERT_OPTIONS, overridesOf, variablesOf } from "./options.ts";
import { print } from "./stdio.ts";
import { VERSION } from "./version.ts";

const COMMAND = {
  usage: "xmladle [RECIPE] [INPUT...] [options]",
  summary: "Typed records out of XML of any size.",
  options: CONVERT_OPTIONS,
};

export async function convert(args: string[]): Promise<number> {
  const call = await parseCommand(COMMAND, args);
  if (!call) return 0;
  const { values, positionals: inputs } = call;
  if (values.version) {
    await print(`${VERSION}\n`);
    return 0;
  }
  const hasRecipe = inputs.length > 0 && isRecipeArgument(inputs[0]);
  const written = hasRecipe ? await loadRecipe(inputs.shift()!, { variables: variablesOf(values.set) }) : {};
  const recipe = checkRecipe(withOverrides(written, overridesOf(call)));
  const log = new Log(values["log-level"] ?? "warn");
  await execute(recipe, inputs.length > 0 ? inputs : ["-"], {
    limit: values.limit,
    jobs: values.jobs,
    onWarning: (message) => log.say("warn", message),
  });
  return 0;
}
