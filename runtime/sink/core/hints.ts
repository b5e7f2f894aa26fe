/** Ways out that a sink's messages name. Each is written so that it can be added to a command line. */
import { quote } from "../../base/errors.ts";

/** One word for a shell. */
function shellWord(text: string): string {
  return /^[\w=@.,/-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Such as `--with ifExists=append (in a recipe, ifExists: append)`. */
export function withOption(key: string, value: string): string {
  const inYaml = /^[\w.]+$/.test(value) ? value : quote(value);
  return `--with ${shellWord(`${key}=${value}`)} (in a recipe, ${key}: ${inYaml})`;
}

/** Such as `-r 'keep: [a, b]'`. In a recipe the same text is an item of `rules`. */
export function withRule(name: string, options: string): string {
  return `-r ${shellWord(`${name}: ${options}`)}`;
}

export const REPLACE_OR_APPEND = "give --with ifExists=replace or --with ifExists=append after the output " +
  "(in a recipe, ifExists beside to), or another destination";

export const CHOOSE_COLUMNS = `choose some with --field, or with a rule such as ${withRule("keep", "[a, b]")}`;

export const AS_TEXT = "read it as text, with the type string, as in -f NAME:string=PATH";

export const GIVE_A_TYPE = `give it one type, with -f NAME:TYPE=PATH or ${withRule("coerce", "{NAME: TYPE}")}`;

/** The hint for a key that can't be a name where it goes. */
export function renameHint(key: string): string {
  return `rename it, as in ${withRule("rename", `{${JSON.stringify(key)}: NEW}`)}`;
}

/** The hint for a character that can't be stored, given by its code. */
export function removeHint(code: number): string {
  const pattern = `"\\\\u${code.toString(16).padStart(4, "0")}"`;
  return `remove it, as in ${withRule("replace", `{NAME: {pattern: ${pattern}, with: ""}}`)}`;
}

/** For a name that may be a column's or a table's. */
export const RENAME = `rename a column with ${withRule("rename", "{OLD: NEW}")}, or a table with --with table=NAME`;
