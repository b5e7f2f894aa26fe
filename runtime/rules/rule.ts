/** A rule, ready to run. */
import type { Value, XmlRecord } from "../base/value.ts";
import type { Column, ScalarType } from "../columns/types.ts";

export type RuleResult = XmlRecord | XmlRecord[] | null;

export interface Rule {
  name: string;
  /** `file:line:column` in the recipe. */
  where?: string;
  /** True of the recipe's own code, which may keep state, be async and change its record in place. */
  isCode?: boolean;
  /** Throws a `ValueError` for a record that doesn't fit. */
  apply(record: XmlRecord): RuleResult | Promise<RuleResult>;
  /** The same records, each made only when it is asked for. */
  each?(record: XmlRecord): Iterable<XmlRecord>;
  /** The same effect, key by key. A rule that has it can run on the byte path. */
  settled?: KeyRule;
}

/** A rule whose effect on each key of an object follows from that key's name alone. */
export interface KeyRule {
  /** Undefined leaves the key alone. */
  effect(key: string): KeyEffect | undefined;
  /** Keys that are appended with these values where the object lacks them. `effect` is not applied to them. */
  adds?: [key: string, value: Value][];
  /** The keys that the recipe names, which may become known columns. */
  named?: string[];
}

/** Exactly one of these, except that `rename` may go with `inner`. */
export interface KeyEffect {
  /** Renames in place. Two keys that end up with one name are a record error. */
  rename?: string;
  drop?: true;
  value?: ValueStep;
  /** Applies to the value if it is an object, or to each object in it if it is a list. */
  inner?: KeyRule;
}

export interface ValueStep {
  /** Gets the key's whole value, list or not, and must not change it in place. Throws a `ValueError` if it doesn't fit. */
  run(value: Value): Value;
  /** Says that on a string `run` is this standard conversion, which the byte path does without leaving bytes. */
  kernel?: Exclude<ScalarType, "string"> | { split: string[] };
  /** What becomes of a column that holds such values. Without it, nothing is known of them afterwards. */
  column?(before: Column): Column;
}

/** Gives the record to go on with, several, or null to drop it. */
// deno-lint-ignore no-explicit-any -- what earlier rules made of a record is for the author to say
export type RuleFunction<Input = any> = (record: Input) => object | null | Promise<object | null>;
