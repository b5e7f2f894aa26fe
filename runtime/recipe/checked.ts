/** A recipe once validated, with every default filled in. It is all that the rest of the runtime reads. */
import type { SinkSpec } from "../sink/sink.ts";
import type { Value, XmlRecord } from "../value.ts";

export interface CheckedRecipe {
  /** One table without a name, unless the recipe has `tables`. */
  tables: Table[];
  /** Prefix to URI. */
  namespaces: Record<string, string>;
  input: InputSettings;
  errors: { policy: "fail" | "skip"; max: number; rejects?: string };
  /** Empty means JSONL on standard output. */
  sinks: SinkSpec[];
  /** Whether workers may each run a copy: true without functions, else only if the recipe says `parallel: true`. */
  parallel: boolean;
  /** What a worker passes to `reopenRecipe` to get this recipe again. Absent if it holds functions but has no file. */
  portable?: unknown;
}

export type Mode = "strict" | "tolerant" | "repair";

export interface InputSettings {
  mode: Mode;
  encoding?: string;
  /** A file's path. */
  dtd?: string;
  /** A glob over the members of archives. */
  member?: string;
  /** `expansion` is the bytes that entities may give on top of 100 times the input read. */
  limits: { depth: number; record: number; expansion: number };
}

export const DEFAULT_LIMITS: InputSettings["limits"] = { depth: 1024, record: 2 ** 30, expansion: 8 * 2 ** 20 };

export interface Table {
  name?: string;
  select: string;
  /** Also the keys that fields of type `object` use. */
  shape: { kind: "compact" | "tree"; attributes: string; text: string };
  fields?: Field[];
  rules: Rule[];
  columns: Columns;
}

export type ScalarType = "string" | "int" | "float" | "bool" | "datetime" | "date";

export interface Field {
  name: string;
  path: string;
  /** What is taken from a match. With nested `fields` it is unused. */
  take: "text" | "exists" | "xml" | "object";
  /** Turns the text into its type. Absent for strings. */
  convert?: ValueStep;
  list: boolean;
  required: boolean;
  /** Stands in when nothing matches or the value converts to null. Already of the field's type. */
  default?: Value;
  fields?: Field[];
  /** `file:line:column` in the recipe. */
  where?: string;
}

export type RuleResult = XmlRecord | XmlRecord[] | null;

export interface Rule {
  name: string;
  /** `file:line:column` in the recipe. */
  where?: string;
  /** True of the recipe's own code, which may keep state, be async and change its record in place. */
  isCode?: boolean;
  /** Throws a `Misfit` for a record that doesn't fit. */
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
  /** Gets the key's whole value, list or not, and must not change it in place. Throws a `Misfit` if it doesn't fit. */
  run(value: Value): Value;
  /** Says that on a string `run` is this standard conversion, which the byte path does without leaving bytes. */
  kernel?: Exclude<ScalarType, "string"> | { split: string[] };
  /** What becomes of a column that holds such values. Without it, nothing is known of them afterwards. */
  column?(before: Column): Column;
}

/** What the recipe tells about a table's top-level keys, after its rules. */
export interface Columns {
  /** In the record's order where that is known. A record need not have them all. */
  known: Column[];
  /** True if no record can have any other key. */
  complete: boolean;
}

export interface Column {
  name: string;
  /** `json` is a nested object. Undefined leaves it to the values. */
  type?: ScalarType | "json";
  /** True if it is a list in every record. Without `fields`, other columns may still be lists where a child repeats. */
  list: boolean;
  /** What is known of the keys of the objects in it, for rules that bring them to the top. */
  inner?: Column[];
}
