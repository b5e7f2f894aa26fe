/** Makes sinks of `--output`, `--format` and `--with`. */
import { isPlainObject } from "../../runtime/base/describe.ts";
import { quote, UsageError } from "../../runtime/base/errors.ts";
import { suggest } from "../../runtime/base/nearest.ts";
import type { Recipe } from "../../runtime/recipe/recipe.ts";
import { checkSink, refuseWrongSink } from "../../runtime/sink/core/check_sink.ts";
import { displayName, type Format, formatOf, FORMATS } from "../../runtime/sink/core/formats.ts";
import type { SinkSpec } from "../../runtime/sink/core/sink.ts";

/**
 * The sinks that take the place of `own`, which are the recipe's. Undefined if the call says nothing of outputs.
 * `--format` and `--with` belong to the `--output` before them, and `order` has the names of all options as given.
 */
export async function sinksOf(
  { output, format = [], with: assignments = [] }: { output?: string[]; format?: string[]; with?: string[] },
  order: string[],
  own: Recipe["sinks"] = [],
): Promise<SinkSpec[] | undefined> {
  if (!output && format.length === 0 && assignments.length === 0) return undefined;
  const keepsOwn = !output && format.length === 0 && own.length > 0;
  const sinks = (keepsOwn ? own : output ?? ["-"]).map((to) => (isPlainObject(to) ? { ...to } : { to }) as SinkSpec);

  for (const [index, before] of outputsBefore("format", order).entries()) {
    const sink = sinks[Math.max(before - 1, 0)];
    if (sink.format) {
      throw new UsageError("one output is given two formats", { hint: "write each --format after its --output" });
    }
    sink.format = format[index];
  }

  const givenKeys = new Map(sinks.map((sink) => [sink, new Set<string>()]));
  for (const [index, before] of outputsBefore("with", order).entries()) {
    const [key, text] = splitOption(assignments[index]);
    if (before === 0 && sinks.length > 1 && !keepsOwn) {
      throw new UsageError(`--with ${key}: it comes before all outputs`, { hint: "write it after its --output" });
    }
    const sink = keepsOwn ? onlySinkTaking(key, sinks) : sinks[Math.max(before - 1, 0)];
    if (givenKeys.get(sink)!.has(key)) throw new UsageError(`--with ${key}: one output is given it twice`);
    givenKeys.get(sink)!.add(key);
    // A destination whose format is unknown is reported later.
    if (typeof sink.to === "string" && !formatOf(sink)) continue;
    await setOption(sink, key, text, sinks);
  }
  // The recipe's check would name a place such as `sinks[0].to`, which the user never wrote.
  for (const sink of keepsOwn ? [] : sinks) refuseWrongSink(sink);
  return sinks;
}

/** For each use of an option, the number of `--output`s before it. */
function outputsBefore(option: string, order: string[]): number[] {
  let outputs = 0;
  return order.flatMap((name) => {
    if (name === "output") outputs++;
    return name === option ? [outputs] : [];
  });
}

/** The value is in no message, since it may be a password. */
function splitOption(assignment: string): [key: string, text: string] {
  const [start, key] = /^([\w-]+)=/.exec(assignment) ?? [];
  if (start) return [key!, assignment.slice(start.length)];
  const name = /^\w+(?=:|$)/.exec(assignment)?.[0];
  const isKey = name !== undefined && Object.values(FORMATS).some(({ options }) => Object.hasOwn(options, name));
  throw new UsageError("--with: expected KEY=VALUE", {
    hint: isKey ? `write --with ${name}=VALUE` : "for example, --with ifExists=replace",
  });
}

function optionsOf(sink: SinkSpec): Format["options"] {
  return FORMATS[formatOf(sink)!]?.options ?? {};
}

function takes(sink: SinkSpec, key: string): boolean {
  return Object.hasOwn(optionsOf(sink), key);
}

function namesOf(sinks: SinkSpec[]): string {
  return sinks.map(({ to }) => displayName(to as string)).join(" and ");
}

/**
 * An option such as `ifExists=replace` must not reach a sink that the user didn't think of, so only one may take it.
 */
function onlySinkTaking(key: string, sinks: SinkSpec[]): SinkSpec {
  const taking = sinks.filter((sink) => takes(sink, key));
  if (taking.length < 2) return taking[0] ?? sinks[0];
  throw new UsageError(`--with ${key}: the recipe's sinks ${namesOf(taking)} all take it`, {
    hint: "write it in the recipe, or name the outputs with -o, each followed by its options",
  });
}

async function setOption(sink: SinkSpec, key: string, text: string, sinks: SinkSpec[]): Promise<void> {
  if (!takes(sink, key)) {
    const owner = typeof sink.to === "string"
      ? `${formatOf(sink)} (${displayName(sink.to)})`
      : "a function or a stream";
    throw new UsageError(`--with: unknown option ${quote(key)} for ${owner}`, { hint: keyHint(sink, key, sinks) });
  }
  const { type, anyOf } = optionsOf(sink)[key].schema as { type?: unknown; anyOf?: { type?: unknown }[] };
  const isList = anyOf?.some(({ type }) => type === "array");
  if (type === "object" || (isList && text.startsWith("["))) {
    sink[key] = (await import("./yaml_arguments.ts")).readOptionValue(key, text);
  } else sink[key] = isList && text.includes(",") ? text.split(",").map((item) => item.trim()) : text;
  // What is wrong with the destination itself is reported later, as another option may mend it.
  checkSink(sink, (at, reason, hint) => {
    if (at !== key) return;
    throw new UsageError(`--with ${reason.startsWith(`${key}: `) ? reason : `${key}: ${reason}`}`, { hint });
  });
}

function keyHint(sink: SinkSpec, key: string, sinks: SinkSpec[]): string | undefined {
  if (key === "to" || key === "format") return `give it with --${key === "to" ? "output" : key}`;
  const other = sinks.find((other) => takes(other, key));
  if (other) return `to give it to ${namesOf([other])}, write it after that --output`;
  const keys = Object.keys(optionsOf(sink));
  return keys.length > 0 ? suggest(key, keys) : undefined;
}
