/** A rule that is ready to run, and the instructions that describe it to the kernels. */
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
  /** What `apply` has left out of its records, and how often. The object path takes these counts for a warning. */
  omissions?: Map<string, number>;
  /** The same records, each made only when it is asked for. */
  each?(record: XmlRecord): Iterable<XmlRecord>;
  /** The same effect as data, for the kernels. Every built-in rule but `wikitext` has it, and a property test holds the two equal. */
  instruction?: Instruction;
}

/** The keys that lead to a value in a record. */
export type KeyPath = string[];

export type Instruction =
  | { kind: "keys"; rule: KeyRule }
  | { kind: "filter"; conditions: Condition[]; keeps: boolean }
  | { kind: "promote"; moves: [name: string, path: KeyPath][] }
  | { kind: "explode"; path: KeyPath }
  | { kind: "template"; path: KeyPath; parts: (string | KeyPath)[]; textKey: string };

/** A test of `filter` or `drop`. */
export interface Test {
  /** Gets undefined for an absent key. */
  holds(found: Value | undefined): boolean;
  /** What the kernels need to answer for the plain spellings of values. Without it they always call `holds`. */
  operation?:
    | { kind: "exists"; isNegated: boolean }
    /** `spellings` has every plain text that may be equal, and `readsText` says whether other text may be too. */
    | { kind: "oneOf"; spellings: string[]; readsText: boolean; isNegated: boolean }
    /** `accepts` gets a number below, at or above 0 as a value is to the bound. */
    | { kind: "number" | "instant"; bound: string; accepts(order: number): boolean };
}

export interface Condition extends Test {
  path: KeyPath;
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
  /** The same effect as data, for the kernels. They call `run` without it, and for the values that it doesn't cover. */
  operation?:
    | { kind: "convert"; type: ScalarType; scale?: number; exact?: boolean }
    /** Makes a decimal's text a number, to be written as it is. No rule may follow. */
    | { kind: "unquote" }
    | { kind: "join"; separator: string }
    | { kind: "trim" | "list" }
    | { kind: "lookup"; entries: [text: string, result: Value][] }
    /** The longest first. */
    | { kind: "split"; separators: string[] }
    | { kind: "constant" | "default"; value: Value }
    | { kind: "flatten"; child: string }
    /** Makes the value an object, or each item of it, and applies a rule to that. */
    | { kind: "fill"; rule: KeyRule; textKey: string };
  /** What becomes of a column that holds such values. Without it, nothing is known of them afterwards. */
  column?(before: Column): Column;
}

/** Gives the record to go on with, several, or null to drop it. */
// deno-lint-ignore no-explicit-any -- what earlier rules made of a record is for the author to say
export type RuleFunction<Input = any> = (record: Input) => object | null | Promise<object | null>;
