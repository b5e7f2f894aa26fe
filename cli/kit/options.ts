/** The conversion's options, and the part of a recipe that they stand for. */
import { quote, UsageError } from "../../runtime/base/errors.ts";
import { setKey } from "../../runtime/base/value.ts";
import type { Recipe } from "../../runtime/recipe/mod.ts";
import { withOverrides } from "../../runtime/recipe/overrides.ts";
import type { Shard } from "../../runtime/run/run.ts";
import type { Call, Options, Values } from "./args.ts";
import { LOG_LEVELS } from "./log.ts";
import { sinksOf } from "./outputs.ts";

export const INPUT_OPTIONS = {
  mode: { value: ["strict", "tolerant", "repair"], help: "How much untidy XML to accept. Default: tolerant." },
  encoding: { value: "NAME", help: "The input's encoding, whatever it declares." },
  dtd: { value: "FILE", help: "Take entities and attribute defaults from this DTD." },
  member: { value: "GLOB", help: "Read only these members of an archive." },
} as const satisfies Options;

export const VARIABLE_OPTIONS = {
  set: { value: "NAME=VALUE", repeat: true, help: "Fill ${NAME} in the recipe." },
} as const satisfies Options;

/** The options that stand for keys of a recipe. */
export const RECIPE_OPTIONS = {
  select: { short: "s", value: "PATH", help: "Which elements are records. Default: /*/*." },
  field: { short: "f", value: "NAME[:TYPE]=PATH", repeat: true, help: "One field of the record." },
  shape: { value: ["compact", "tree"], help: "A record's form without fields. Default: compact." },
  rule: { short: "r", value: "YAML", repeat: true, help: "A rule, run after the recipe's own." },
  output: { short: "o", value: "DEST", repeat: true, help: "A file or URL. Default: standard output." },
  format: { value: "FORMAT", repeat: true, help: "The format of the output before it." },
  with: { value: "KEY=VALUE", repeat: true, help: "An option of the output before it." },
  ...INPUT_OPTIONS,
  "on-error": { value: ["fail", "skip"], help: "What a record that doesn't fit does. Default: fail." },
  rejects: { value: "FILE", help: "Write skipped records here, as JSONL." },
} as const satisfies Options;

export const CONVERT_OPTIONS = {
  ...RECIPE_OPTIONS,
  limit: { short: "n", value: "N", least: 0, help: "Stop reading after N records." },
  jobs: { short: "j", value: "N", least: 1, help: "Threads. Default: the cores, for large input." },
  shard: { value: "I/N", help: "Do only the Ith of N shards of the inputs." },
  resume: { help: "Keep a checkpoint, and go on from it after a crash." },
  ...VARIABLE_OPTIONS,
  quiet: { short: "q", help: "No progress or summary. Warnings still show." },
  "log-level": { value: LOG_LEVELS, help: "How much to say on standard error." },
  report: { value: "FILE", help: "Write the run's counts here, as JSON." },
  version: { help: "Print the version." },
} as const satisfies Options;

/** A call of any command that has these options among its own. */
export type RecipeCall = Omit<Call<typeof RECIPE_OPTIONS & typeof VARIABLE_OPTIONS>, "order"> & { order: string[] };

/** The keys that have a value, or undefined if none has, so that an option that isn't given overrides nothing. */
function given<T extends object>(object: T): T | undefined {
  const entries = Object.entries(object).filter(([, value]) => value !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) as T : undefined;
}

function splitAssignment(flag: "field" | "set", text: string): [name: string, value: string] {
  const at = text.indexOf("=");
  if (at < 1) throw new UsageError(`--${flag}: expected ${CONVERT_OPTIONS[flag].value}, found ${quote(text)}`);
  return [text.slice(0, at), text.slice(at + 1)];
}

/** The values of `--set`. */
export function variablesOf(assignments: string[] = []): Record<string, string> {
  return Object.fromEntries(assignments.map((text) => splitAssignment("set", text)));
}

/** The value of `--shard`. */
export function shardOf(text: string | undefined): Shard | undefined {
  if (text === undefined) return undefined;
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text) ?? [];
  if (!index) throw new UsageError(`--shard: expected I/N, such as 2/16, found ${quote(text)}`);
  return { index: Number(index), count: Number(count) };
}

/** The recipe's `input`, as far as options give it. */
export function inputOf({ mode, encoding, dtd, member }: Values<typeof INPUT_OPTIONS>): Recipe["input"] {
  return given({ mode, encoding, dtd, member });
}

function fieldsOf(assignments: string[] = []): Record<string, unknown> | undefined {
  const fields = {};
  for (const text of assignments) {
    const [head, path] = splitAssignment("field", text);
    const [, name, type] = /^(.+):([^:]*)$/.exec(head) ?? [head, head];
    if (Object.hasOwn(fields, name)) throw new UsageError(`--field: ${quote(name)} is given twice`);
    setKey(fields, name, type === undefined ? path : { path, type });
  }
  return assignments.length > 0 ? fields : undefined;
}

/** The recipe with what the options say over it, yet to be checked. */
export async function withOptions(recipe: Recipe, call: RecipeCall): Promise<Recipe> {
  const { values } = call;
  if (values.rule && recipe.tables) {
    throw new UsageError("--rule can't tell which of the recipe's tables it is for", {
      hint: "write it under that table's rules; `xmladle recipes NAME > recipe.yaml` saves a built-in recipe to edit",
    });
  }
  const overrides = given({
    select: values.select,
    fields: fieldsOf(values.field),
    shape: values.shape,
    rules: values.rule && (await import("./yaml_arguments.ts")).readRules(values.rule, variablesOf(values.set)),
    input: inputOf(values),
    errors: given({ policy: values["on-error"], rejects: values.rejects }),
    sinks: await sinksOf(values, call.order, recipe.sinks),
  });
  return withOverrides(recipe, (overrides ?? {}) as Recipe);
}
