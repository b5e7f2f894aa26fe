/** Text with `{key}` in it, as file names and the text format have. `{{` and `}}` are plain braces. */
import { quote, UsageError } from "../../base/errors.ts";
import { nearest } from "../../base/nearest.ts";
import { getKey, isObject, type Value, type XmlRecord } from "../../base/value.ts";
import type { SinkContext } from "./sink.ts";

export interface Template {
  /** What stands in the braces. */
  keys: string[];
  /** The text before the first of them. */
  start: string;
  fill(textFor: (key: string) => string): string;
}

export function parseTemplate(text: string): Template {
  const literals = [""];
  const keys: string[] = [];
  for (const [token, key] of text.matchAll(/\{\{|\}\}|\{([^{}]+)\}|[^]/g)) {
    if (key === undefined) literals[keys.length] += token[0];
    else literals[keys.push(key)] = "";
  }
  return {
    keys,
    start: literals[0],
    fill: (textFor) => keys.reduce((filled, key, index) => filled + textFor(key) + literals[index + 1], literals[0]),
  };
}

/** The value under a key, or down a path of keys. As in a table's header, an attribute may go without its `@`. */
export function valueAt(record: XmlRecord, path: string): Value | undefined {
  const step = (value: Value | undefined, key: string): Value | undefined => {
    if (Array.isArray(value)) return value.flatMap((item) => step(item, key) ?? []);
    return isObject(value) ? getKey(value, Object.hasOwn(value, key) ? key : `@${key}`) : undefined;
  };
  return Object.hasOwn(record, path) ? record[path] : path.split("/").reduce(step, record);
}

/** Refuses a key that the recipe shows no record to have. */
export function checkKeys(keys: string[], where: string, { tables, columns }: SinkContext): void {
  const all = columns ? [columns] : tables.map((table) => table.columns);
  if (all.length === 0 || all.some(({ complete }) => !complete)) return;
  const names = [...all.flatMap(({ known }) => known.map(({ name }) => name)), ...(tables.length ? ["_table"] : [])];
  for (const key of keys) {
    const [first] = key.split("/");
    if ([key, first, `@${first}`].some((name) => names.includes(name))) continue;
    const hint = names.length > 0 ? `did you mean {${nearest(first, names)}}?` : undefined;
    throw new UsageError(`${quote(`{${key}}`)} in ${where} is no key of the records`, { hint });
  }
}
