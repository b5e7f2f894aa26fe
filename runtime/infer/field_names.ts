/** Names the fields of one object. */
import { localName } from "./description.ts";
import type { DraftField } from "./draft.ts";
import { isFactName } from "./facts.ts";
import { folded } from "./names.ts";

/**
 * Makes the names plain and unlike each other, in place. The earlier fields have first pick.
 *
 * A schema's prefixes are only the recipe's own, so a name from a schema keeps one only to tell it from another. Such
 * names also differ whatever their case: each is a column, even if no document has it, and SQLite ignores case.
 */
export function nameApart(fields: DraftField[], isFromSchema: boolean): void {
  const taken = new Set<string>();
  const keyOf = (name: string): string => isFromSchema ? folded(name) : name;
  const isTaken = (name: string): boolean => taken.has(keyOf(name));
  const isChild = ({ path }: DraftField): boolean => !path.startsWith("@") && path !== ".";
  const childNames = new Set(fields.filter(isChild).map(({ name }) => name));
  for (const field of fields) {
    if (isFactName(field.name)) field.name = field.name.replace(/^.*\]/, "item");
    const local = localName(field.name);
    const dropsPrefix = isFromSchema && !field.name.startsWith("xsi:") && !isTaken(local) && !childNames.has(local);
    let stem = dropsPrefix ? local : field.name.replace("*:", "").replaceAll(":", "_");
    if (isTaken(stem) && field.path.startsWith("@")) stem += "_attribute";
    field.name = stem;
    for (let number = 2; isTaken(field.name); number++) field.name = `${stem}_${number}`;
    taken.add(keyOf(field.name));
  }
}
