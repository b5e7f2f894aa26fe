/** A command's table of options drives its parsing, its `--help` and its hints. */
import { quote, UsageError } from "../../runtime/base/errors.ts";
import { nearest } from "../../runtime/base/nearest.ts";
import { print } from "./stdio.ts";
import { tokensOf } from "./tokens.ts";

export interface Option {
  short?: string;
  /** What the help calls its value, or the values allowed. Without it the option is a switch. */
  value?: string | readonly string[];
  /** The value is a whole number, and at least this. */
  least?: number;
  repeat?: true;
  help: string;
}

export type Options = Record<string, Option>;

export interface Command<O extends Options = Options> {
  /** Such as `xmladle check RECIPE...`. */
  usage: string;
  summary: string;
  options: O;
  /** Ends the help. */
  footer?: string;
  /** Hints for options that it doesn't have but that people try, by name. The nearest option would mislead them. */
  guesses?: Record<string, string>;
}

type ValueOf<O extends Option> = O extends { least: number } ? number
  : O extends { value: readonly (infer Choice)[] } ? Choice
  : O extends { value: string } ? string
  : true;

export type Values<O extends Options> = {
  [Name in keyof O]?: O[Name] extends { repeat: true } ? ValueOf<O[Name]>[] : ValueOf<O[Name]>;
};

export interface Call<O extends Options> {
  values: Values<O>;
  positionals: string[];
  /** The options' names in the order given, once for each use. */
  order: (keyof O)[];
}

const HELP: Options = { help: { short: "h", help: "Print this help." } };

/** Reads a command's arguments, throwing a `UsageError` for wrong ones. After `--help` it gives undefined. */
export function parseCommand<const O extends Options>(
  command: Command<O>,
  args: string[],
): Call<O> | undefined {
  const options = { ...command.options, ...HELP };
  const { tokens: given, positionals } = tokensOf(args, options);
  if (given.some(({ name }) => name === "help")) {
    print(helpOf(command));
    return undefined;
  }

  const values: Record<string, unknown> = {};
  for (const { name, rawName, value, isInline } of given) {
    if (!Object.hasOwn(options, name)) {
      const { guesses = {} } = command;
      const hint = Object.hasOwn(guesses, name) ? guesses[name] : suggestOption(rawName, options);
      throw new UsageError(`unknown option ${rawName}`, { hint });
    }
    const option = options[name];
    const tookAnOption = !isInline && /^--?[a-z]/i.test(value ?? "");
    const read = readValue(rawName, option, tookAnOption ? undefined : value);
    if (option.repeat) values[name] = [...(values[name] as unknown[] ?? []), read];
    else if (option.value && name in values) throw new UsageError(`--${name} is given twice, but takes one value`);
    else values[name] = read;
  }
  return { values: values as Values<O>, positionals, order: given.map(({ name }) => name) };
}

function suggestOption(rawName: string, options: Options): string {
  if (!rawName.startsWith("--")) return "--help lists the options";
  const names = Object.keys(options).map((name) => `--${name}`);
  return `did you mean ${names.find((name) => name.startsWith(rawName)) ?? nearest(rawName, names)}?`;
}

function readValue(flag: string, option: Option, text: string | undefined): string | number | true {
  const { value, least } = option;
  if (!value) {
    if (text !== undefined) throw new UsageError(`${flag} takes no value, found ${quote(text)}`);
    return true;
  }
  if (!text) throw new UsageError(`${flag} needs a value`, { hint: `write ${flag} ${placeholder(option)}` });
  if (typeof value !== "string" && !value.includes(text)) {
    throw new UsageError(`${flag}: expected one of ${value.join(", ")}, found ${quote(text)}`, {
      hint: `did you mean ${quote(nearest(text, value)!)}?`,
    });
  }
  if (least === undefined) return text;
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new UsageError(`${flag}: expected a whole number, ${least} or more, found ${quote(text)}`);
}

function placeholder({ value = "" }: Option): string {
  return typeof value === "string" ? value : value.join("|");
}

/** Indented lines of a term and what it means, the meanings aligned. */
export function twoColumns(rows: [term: string, meaning: string][]): string {
  const width = Math.max(...rows.map(([term]) => term.length));
  return rows.map(([term, meaning]) => `  ${term.padEnd(width)}  ${meaning}\n`).join("");
}

/** What `--help` prints. */
export function helpOf({ usage, summary, options, footer }: Command): string {
  const rows = Object.entries({ ...options, ...HELP }).map(([name, option]): [string, string] => [
    `${option.short ? `-${option.short},` : "   "} --${name} ${placeholder(option)}`.trimEnd(),
    option.repeat ? `${option.help} Repeatable.` : option.help,
  ]);
  return `${summary}\n\nUsage: ${usage}\n\nOptions:\n${twoColumns(rows)}${footer ? `\n${footer}` : ""}`;
}
