/** `xmladle recipes`: what there is to start a recipe from. */
import { type RecipeName, recipes } from "../recipes/mod.ts";
import { inspect } from "../runtime/base/describe.ts";
import { quote, UsageError } from "../runtime/base/errors.ts";
import { suggest } from "../runtime/base/nearest.ts";
import { transforms } from "../transforms/mod.ts";
import { parseCommand, twoColumns } from "./kit/args.ts";
import { print } from "./kit/stdio.ts";

const COMMAND = {
  usage: "xmladle recipes [NAME]",
  summary: "List the built-in recipes, or print one to start your own from.",
  options: {
    rules: { help: "List the rules, each with an example." },
    schema: { help: "Print the JSON Schema of recipes, for an editor." },
  },
} as const;

export async function main(args: string[]): Promise<number> {
  const call = parseCommand(COMMAND, args);
  if (!call) return 0;
  const { values, positionals } = call;
  if (positionals.length + Object.keys(values).length > 1) {
    throw new UsageError("give one name, --rules or --schema at a time");
  }
  if (values.schema) print((await import("../runtime/recipe/schema.ts")).recipeSchema());
  else if (values.rules) print(listRules());
  else print(positionals.length > 0 ? await sourceOf(positionals[0]) : listRecipes());
  return 0;
}

function listRecipes(): string {
  return twoColumns(
    Object.entries(recipes).map(([name, { description = "" }]): [string, string] => [name, description]).sort((
      [a],
      [b],
    ) => a < b ? -1 : 1),
  );
}

function listRules(): string {
  return twoColumns(transforms.flatMap(({ name, summary, examples }): [string, string][] => [
    [name, summary],
    ["", `- ${name}: ${inspect(examples[0].options)}`],
  ]));
}

async function sourceOf(name: string): Promise<string> {
  if (!Object.hasOwn(recipes, name)) {
    throw new UsageError(`no built-in recipe is named ${quote(name)}`, {
      code: "invalid-recipe",
      hint: suggest(name, Object.keys(recipes)),
    });
  }
  return (await import("../recipes/sources.generated.ts")).sources[name as RecipeName];
}
