/** The `a/b` paths by which rules name keys, and the rules that are built from them. */
import { quote, ValueError } from "../base/errors.ts";
import { isObject, setKey, type Value, type XmlRecord } from "../base/value.ts";
import { list, type Option, pairs, refine, text } from "../spec/option.ts";
import { columnsAfter, withInnerRule } from "./columns_after.ts";
import { keyApplier } from "./key_rule.ts";
import type { KeyEffect, KeyPath, KeyRule, ValueStep } from "./rule.ts";
import type { RulePass } from "./transform.ts";

export type { KeyPath };

export function readKeyPath(path: string): KeyPath {
  const keys = path.split("/");
  if (keys.some((key) => key === "" || key === "." || key === ".." || key === "*" || /\[.*\]$/.test(key))) {
    throw new ValueError(`expected keys of the record joined by "/", found ${quote(path)}`, {
      hint: 'rules name keys, as in author/name; XPath belongs in "select" and "fields"',
    });
  }
  return keys;
}

/** One path. */
export const keyPath: Option<KeyPath> = refine(text(), readKeyPath);

/** One path or a list of them. */
export const keyPaths: Option<KeyPath[]> = list(keyPath, { orOne: true });

/** A map from paths to what a rule needs to know about each. */
export function byKeyPath<T>(item: Option<T>): Option<[KeyPath, T][]> {
  return pairs(readKeyPath, item);
}

/** Groups paths by their first key. What is left of a path that ends there is empty. */
export function byFirstKey<T>(entries: [KeyPath, T][]): Map<string, [KeyPath, T][]> {
  const groups = new Map<string, [KeyPath, T][]>();
  for (const [[first, ...rest], item] of entries) groups.set(first, [...groups.get(first) ?? [], [rest, item]]);
  return groups;
}

/** The pass that runs a `KeyRule`. */
export function keyRulePass(rule: KeyRule): RulePass {
  return {
    instruction: { kind: "keys", rule },
    apply: keyApplier(rule),
    columns: (before) => columnsAfter(rule, before),
  };
}

/** Passes that have an effect at each path, and skip absent keys. */
export function effectsAt(entries: [KeyPath, KeyEffect][]): RulePass[] {
  return layers(entries).map((layer) => keyRulePass(effectRule(layer)));
}

/** Passes that change the value at each path, and skip absent keys. */
export function changesAt(entries: [KeyPath, ValueStep][]): RulePass[] {
  return effectsAt(entries.map(([path, value]) => [path, { value }]));
}

/** A value to put where a key is absent, and what to do where it is not. */
export interface Filling {
  absent: Value;
  present: ValueStep;
}

/** Passes that make sure of a key at each path, and of the objects above it. Text in their way moves to `textKey`. */
export function fillingsAt(entries: [KeyPath, Filling][], textKey: string): RulePass[] {
  return layers(entries).map((layer) => keyRulePass(fillingRule(layer, textKey)));
}

/** A key has one effect in a rule, so `a/b` goes in an earlier rule than `a`. */
function layers<T>(entries: [KeyPath, T][]): [KeyPath, T][][] {
  const parents = new Set(entries.flatMap(([path]) => path.map((_, depth) => path.slice(0, depth).join("/"))));
  const outer = entries.filter(([path]) => parents.has(path.join("/")));
  return outer.length === 0 ? [entries] : [entries.filter((entry) => !outer.includes(entry)), ...layers(outer)];
}

function effectRule(entries: [KeyPath, KeyEffect][]): KeyRule {
  const effects = new Map<string, KeyEffect>();
  for (const [key, group] of byFirstKey(entries)) {
    const [rest, effect] = group[0];
    effects.set(key, rest.length === 0 ? effect : { inner: effectRule(group) });
  }
  return { effect: (key) => effects.get(key), named: [...effects.keys()] };
}

function fillingRule(entries: [KeyPath, Filling][], textKey: string): KeyRule {
  const effects = new Map<string, KeyEffect>();
  const adds: [string, Value][] = [];
  for (const [key, group] of byFirstKey(entries)) {
    const [rest, own] = group[0];
    const { absent, present } = rest.length === 0 ? own : parentFilling(group, textKey);
    effects.set(key, { value: present });
    adds.push([key, absent]);
  }
  return { effect: (key) => effects.get(key), adds, named: [...effects.keys()] };
}

function parentFilling(entries: [KeyPath, Filling][], textKey: string): Filling {
  const rule = fillingRule(entries, textKey);
  const fill = keyApplier(rule);
  const run = (value: Value): Value => Array.isArray(value) ? value.map(run) : fill(asObject(value, textKey));
  return {
    absent: fill({}),
    present: {
      run,
      operation: { kind: "fill", rule, textKey },
      column: (before) => ({ ...withInnerRule(before, rule), type: "json" }),
    },
  };
}

/** An element that had no attributes or children, as it would be if it had some. */
export function asObject(value: Exclude<Value, Value[]>, textKey: string): XmlRecord {
  if (isObject(value)) return value;
  const object: XmlRecord = {};
  if (value !== "" && value !== null) setKey(object, textKey, value);
  return object;
}
