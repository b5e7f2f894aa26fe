/** Works out what a `KeyRule` makes of the known columns. */
import { asJson, changedInside, columnOf, either, findColumn, holds, untyped } from "../columns/columns.ts";
import type { Column, Columns } from "../columns/types.ts";
import type { KeyRule } from "./rule.ts";

export function columnsAfter(rule: KeyRule, before: Columns): Columns {
  const names = new Set([...before.known.map(({ name }) => name), ...before.complete ? [] : rule.named ?? []]);
  const after = new Map<string, Column>();
  for (const name of names) {
    const { rename = name, drop, value, inner } = rule.effect(name) ?? {};
    if (drop) continue;
    const old = findColumn(before, name)!;
    const changed = inner ? withInnerRule(old, inner) : value ? value.column?.(old) ?? untyped(name) : old;
    const column = { ...changed, name: rename };
    after.set(rename, after.has(rename) ? either(after.get(rename)!, column) : column);
  }
  for (const [name, value] of rule.adds ?? []) if (!after.has(name)) after.set(name, columnOf(name, [value]));
  return { ...before, known: [...after.values()] };
}

/** The column after a rule has run on the objects in it. */
export function withInnerRule(column: Column, rule: KeyRule): Column {
  const after = changedInside(column, (inside) => columnsAfter(rule, inside));
  // An object that was null is made of the added keys alone, so their values must fit as well.
  const added = Object.fromEntries(rule.adds ?? []);
  return holds({ ...after, list: false }, added) ? after : asJson(after);
}
