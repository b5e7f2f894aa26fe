/** What the `{key}` in a sink's template or file name stands for. */
import { quote, UsageError } from "../../base/errors.ts";
import { nearest } from "../../base/nearest.ts";
import { getKey, type Value, type XmlRecord } from "../../base/value.ts";
import { type Lookup, valueAt } from "../../base/value_at.ts";
import type { SinkContext } from "./sink.ts";

/** As in a table's header, an attribute may go without its `@`. A list holds only the values that aren't null. */
const LENIENT: Lookup = {
  child: (object, key) => getKey(object, Object.hasOwn(object, key) ? key : `@${key}`),
  join: (found) => found.flatMap((item) => item ?? []),
};

/** The value under the key, or if the record has no such key, at the path that it spells. */
export function templateValue(record: XmlRecord, key: string): Value | undefined {
  return Object.hasOwn(record, key) ? record[key] : valueAt(record, key.split("/"), LENIENT);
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
    throw new UsageError(`${quote(`{${key}}`)} in ${where} is no key of the records`, { code: "invalid-recipe", hint });
  }
}
