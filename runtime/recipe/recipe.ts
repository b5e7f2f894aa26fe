/** A recipe as its author writes it, and the type of the records it gives. */
import type { Value, XmlRecord } from "../base/value.ts";
import type { ScalarType } from "../columns/types.ts";
import type { RuleFunction } from "../rules/rule.ts";
import type { TransformUse } from "../rules/transform.ts";
import type { Mode } from "../xml/settings.ts";

/** Which elements are records, how to map them and where they go. docs/recipes.md describes every key. */
export interface Recipe extends TableSpec {
  /** For editors: where the JSON Schema is. */
  $schema?: string;
  /** Of the recipe language. */
  version?: 1;
  /** What the recipe is for. */
  description?: string;
  /** Prefix to URI. Names with these prefixes match by URI. */
  namespaces?: Readonly<Record<string, string>>;
  /** Several kinds of record, filled in one pass. */
  tables?: Readonly<Record<string, TableSpec & TableRelations>>;
  /** What becomes of attributes and text that no field or shape takes. The default is `ignore`. */
  unmapped?: "ignore" | "warn" | "fail";
  /** Makes a conversion that would lose something a record error. */
  exact?: boolean;
  /** How the input is read. */
  input?: {
    mode?: Mode;
    encoding?: string;
    dtd?: string;
    member?: string;
    limits?: { depth?: number; record?: number; expansion?: number };
  };
  /** What a record that doesn't fit does to the run. */
  errors?: { policy?: "fail" | "skip"; max?: number; rejects?: string };
  /** Where `run` and the command line write. */
  sinks?: readonly (SinkTarget | { to: SinkTarget; format?: string; [option: string]: unknown })[];
  /** Lets function rules run in several workers, each with its own copy of the module. */
  parallel?: boolean;
  /** Run by `xmladle test`. */
  tests?: readonly RecipeTest[];
}

/** One kind of record. */
export interface TableSpec {
  /** The path of the elements that are records. */
  select?: string;
  /** Makes a match inside a match a record too. */
  nested?: boolean;
  /** The form of a record without `fields`. */
  shape?: "compact" | "tree" | { attributes?: string; text?: string };
  /** Names, and paths from the record. */
  fields?: FieldSpecs;
  /** Applied to each record in order. */
  rules?: readonly RuleSpec[];
}

/** How the rows of a table under `tables` are identified, and joined to those of others. */
export interface TableRelations {
  /** The columns that identify a row. */
  key?: string | readonly string[];
  /** Columns, and the tables whose `key` each holds. */
  references?: Readonly<Record<string, string>>;
}

/** Names, each with a path or a path and its settings. */
export type FieldSpecs = { readonly [name: string]: string | FieldSpec };

/** A field with settings. */
export interface FieldSpec {
  /** From the record, or from the match of the field around this one. */
  path: string;
  /** The default is `string`. */
  type?: ScalarType | "exists" | "xml" | "object" | "prose" | "html";
  /** For dates, such as `dd/MM/yyyy`, `unix` or `unix-ms`. Those of a list are tried in order. */
  format?: string | readonly string[];
  /** The places of a decimal. More, unless they are zeros, are a record error. */
  scale?: number;
  /** For times that name no zone, such as `Europe/Paris`. */
  zone?: string;
  /** Takes every match. */
  list?: boolean;
  /** Makes a missing value a record error. */
  required?: boolean;
  /** Stands in for a missing value. */
  default?: Value | readonly Value[];
  /** Makes each match an object with these fields. */
  fields?: FieldSpecs;
  /** Takes the first match, of the first alternative that has one. */
  first?: boolean;
  /** Makes one object of the matches. This path from each gives its key. */
  key?: string;
  /** With `key`, the path from each match to its value. The default is the match itself. */
  value?: string;
  /** With `key`, puts the object's entries in the record itself. */
  spread?: boolean;
  /** Makes a value that doesn't fit the type null. */
  lenient?: boolean;
}

/** A rule's name with its options, a function, or a use of a rule made by `defineTransform`. */
// deno-lint-ignore no-explicit-any -- as for RuleFunction
export type RuleSpec<Input = any> = { readonly [name: string]: unknown } | RuleFunction<Input> | TransformUse;

/** A file's name, a URL, `-` for standard output, a function or a stream. */
// deno-lint-ignore no-explicit-any -- as for RuleFunction
export type SinkTarget = string | ((record: any, table: string) => unknown) | WritableStream<any>;

/** A small document, and what the recipe must make of it. */
export interface RecipeTest {
  /** Shown in the results. */
  name?: string;
  /** The input. */
  xml: string;
  /** The records. With `tables`, each has its `_table`. */
  expect?: readonly object[];
  /** Or part of the message that the run must fail with. */
  error?: string;
}

/** What each type gives. */
export interface FieldTypes {
  /** As written. */
  string: string;
  /** A `bigint` beyond 2^53. */
  int: number | bigint;
  /** Always finite. */
  float: number;
  /** Its digits as written, with no `+`, leading zero or exponent. */
  decimal: string;
  /** From true, false, 1, 0, yes or no. */
  bool: boolean;
  /** RFC 3339 in UTC. */
  datetime: string;
  /** `YYYY-MM-DD`. */
  date: string;
  /** Whether the path matched. */
  exists: boolean;
  /** The inner markup. */
  xml: string;
  /** The compact shape. */
  object: Value;
  /** The text, with superscripts and formulas spelt out. */
  prose: string;
  /** The text, or the inner markup as HTML if it has elements. */
  html: string;
}

/** A path that gives a number without a `type`. */
export type NumberPath = `${string}${"position" | "generate-id"}()`;

/** The value of one match of a field. */
export type MatchOf<F> = F extends { fields: infer Nested } ? FieldsOf<Nested>
  : F extends { type: infer T extends keyof FieldTypes } ? FieldTypes[T]
  : F extends NumberPath | { path: NumberPath } | { value: NumberPath } ? number
  : string;

/** The value of a field that has no `key`, or of one entry. An empty item of a typed list is null. */
export type ItemsOf<F> = F extends { list: true }
  ? (MatchOf<F> | (F extends { type: Exclude<ScalarType, "string"> } ? null : never))[]
  : F extends { required: true } | { type: "exists" } | { default: NonNullable<unknown> } ? MatchOf<F>
  : MatchOf<F> | null;

/** The value of a field. */
export type ValueOf<F> = F extends { key: string } ? Record<string, ItemsOf<Omit<F, "required">>> : ItemsOf<F>;

/** The names of the fields whose entries are spread. */
export type SpreadNames<Fields> = {
  [Name in keyof Fields]: Fields[Name] extends { spread: true } ? Name : never;
}[keyof Fields];

/** The object that some fields give. */
export type FieldsOf<Fields> = [SpreadNames<Fields>] extends [never]
  ? { -readonly [Name in keyof Fields]: ValueOf<Fields[Name]> }
  : { -readonly [Name in Exclude<keyof Fields, SpreadNames<Fields>>]: ValueOf<Fields[Name]> } & XmlRecord;

/** What a list of rules makes of a record, as far as types can tell. */
export type AfterRules<Before, Rules> = Rules extends readonly [] ? Before
  : Rules extends readonly [...infer Earlier, infer Last]
    ? Last extends (record: never) => infer Result ? ReturnedRecord<Awaited<Result>>
    : Last extends { filter: unknown } | { drop: unknown } | { trim: unknown } ? AfterRules<Before, Earlier>
    : XmlRecord
  : XmlRecord;

/** The records among what a function rule returns. */
export type ReturnedRecord<Result> = unknown extends Result ? XmlRecord
  : Result extends readonly (infer Item)[] ? Plain<Item>
  : Plain<NonNullable<Result>>;

/** What becomes of a value that a function rule returns. A `Date` or a `URL` is its text. */
export type Plain<T> = T extends Value ? T
  : T extends { toJSON(): infer Json } ? Json
  : T extends ArrayBufferView ? number[]
  : T extends object ? { [Key in keyof T]: Plain<T[Key]> }
  : T;

/** The records of a recipe: typed by its `fields` or its last function rule, and otherwise any record. */
export type RecordOf<R> = AfterRules<
  R extends { fields: infer Fields } ? string extends keyof Fields ? XmlRecord : FieldsOf<Fields> : XmlRecord,
  "rules" extends keyof R ? R["rules"] : []
>;

/**
 * Gives a recipe back with its literal type, from which the type of its records is inferred.
 * A function that is the first rule gets its parameter's type from `fields`.
 *
 * ```ts
 * const recipe = defineRecipe({ fields: { id: { path: "@id", type: "int", required: true }, title: "title" } });
 * type Item = RecordOf<typeof recipe>; // { id: number | bigint; title: string | null }
 * ```
 */
export function defineRecipe<const Fields extends FieldSpecs = FieldSpecs>(
  recipe: Omit<Recipe, "fields" | "rules"> & { fields?: Fields; rules?: undefined },
): DefinedRecipe<Fields, []>;
/** The same, for a recipe with rules. */
export function defineRecipe<
  const Fields extends FieldSpecs,
  const Rules extends readonly [RuleSpec<FirstInput<Fields>>?, ...RuleSpec[]],
>(recipe: Omit<Recipe, "fields" | "rules"> & { fields?: Fields; rules: Rules }): DefinedRecipe<Fields, Rules>;
export function defineRecipe(recipe: object): object {
  return recipe;
}

/** A recipe whose type still tells its fields and rules. */
export type DefinedRecipe<Fields, Rules> =
  & Omit<Recipe, "fields" | "rules">
  & (string extends keyof Fields ? unknown : { fields: Fields })
  & (Rules extends readonly [] ? unknown : { rules: Rules });

/** What the first rule gets. Without `fields`, only the author knows the input's keys. */
// deno-lint-ignore no-explicit-any -- as for RuleFunction
export type FirstInput<Fields> = string extends keyof Fields ? any : FieldsOf<Fields>;
