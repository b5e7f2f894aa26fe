import { parseArgs } from "node:util";
import { twoColumns } from "../../cli/kit/args.ts";
import { UsageError } from "../../runtime/base/errors.ts";
import { posixRegex } from "./posix_regex.ts";

const OPTIONS = {
  "tag-name": { short: "t", value: "TAG", help: "Convert the outermost elements of this name. Default: the root." },
  "skip-roots": { short: "s", help: "Convert the children of those elements instead." },
  "as-array": { short: "a", help: "Write one JSON array." },
  "multiline": { short: "m", help: "With --as-array, write an item a line." },
  "no-collapse-text": { value: "RE", help: 'Keep {"value":...} for elements whose name matches.' },
  "no-ignore-nulls": { help: "With --skip-roots, write null for blank text." },
  "help": { short: "h", help: "Print this help." },
} satisfies Record<string, Option>;

interface Option {
  short?: string;
  value?: string;
  help: string;
}

export interface ClassicOptions {
  files: string[];
  tag?: string;
  skipRoots: boolean;
  asArray: boolean;
  multiline: boolean;
  keepsNulls: boolean;
  uncollapsed?: RegExp;
}

/** Reads arguments as GNU getopt does: anywhere, bundled, and long names by any unique prefix. */
export function parseOptions(args: string[]): ClassicOptions {
  const options = Object.fromEntries(
    Object.entries<Option>(OPTIONS).map((
      [name, { short, value }],
    ) => [name, { type: value ? "string" as const : "boolean" as const, ...(short && { short }) }]),
  );
  const { tokens, positionals } = parseArgs({ args: expandPrefixes(args), options, strict: false, tokens: true });
  const given = new Map<string, string | undefined>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value } = token;
    if (!Object.hasOwn(options, name)) throw usage(`unknown or ambiguous option ${rawName}`);
    const takesValue = options[name].type === "string";
    if (takesValue !== (value !== undefined)) throw usage(`${rawName} ${takesValue ? "needs a" : "takes no"} value`);
    if (takesValue && given.has(name)) throw new UsageError(`--${name} is given twice, but takes one value`);
    given.set(name, value);
  }
  if (given.has("help")) throw usage("Turn XML files or URLs into JSON.");
  if (positionals.length === 0) throw usage("no file is given, and standard input is never read");
  const pattern = given.get("no-collapse-text");
  return {
    files: positionals.map((file) => file === "-" ? "./-" : file),
    tag: given.get("tag-name"),
    skipRoots: given.has("skip-roots"),
    asArray: given.has("as-array"),
    multiline: given.has("multiline"),
    keepsNulls: given.has("no-ignore-nulls"),
    uncollapsed: pattern === undefined ? undefined : posixRegex(pattern),
  };
}

function expandPrefixes(args: string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  return args.map((arg, index) =>
    index >= end ? arg : arg.replace(/^--([^=]+)/, (written, prefix) => {
      const names = Object.keys(OPTIONS).filter((name) => name.startsWith(prefix));
      return names.length === 1 ? `--${names[0]}` : written;
    })
  );
}

function usage(reason: string): UsageError {
  const rows = Object.entries<Option>(OPTIONS).map(([name, { short, value, help }]): [string, string] => [
    `${short ? `-${short},` : "   "} --${name}${value ? `=${value}` : ""}`,
    help,
  ]);
  return new UsageError(`${reason}\n\nUsage: xmladle xml-to-json [OPTION...] FILE...\n\n${twoColumns(rows).trimEnd()}`);
}
