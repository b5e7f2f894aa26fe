/** The form in which every rule is defined, ours and a TypeScript recipe's own. */
import type { XmlRecord } from "../base/value.ts";
import type { Columns } from "../columns/types.ts";
import type { Option } from "../spec/option.ts";
import type { Instruction, RuleFunction, RuleResult } from "./rule.ts";

/** One pass of a built-in rule over a record. */
export interface RulePass {
  /** Leaves its argument as it was. */
  apply(record: XmlRecord): RuleResult;
  /** For a rule that makes many records of one: the same records, each made only when it is asked for. */
  each?(record: XmlRecord): Iterable<XmlRecord>;
  /** The same effect as data, for the kernels. */
  instruction?: Instruction;
  /** What is known of the columns afterwards. */
  columns(before: Columns): Columns;
}

/** A use of a rule and what it does to one record. */
export interface TransformExample {
  /** As written in a recipe. */
  options: unknown;
  /** The record before the rule. */
  input: XmlRecord;
  /** The record, records or null after it. */
  output?: RuleResult;
  /** Or part of the record error that it gives. */
  error?: string;
}

/** A rule's definition. It drives validation, help, the reference and the JSON Schema. */
export interface TransformSpec<Options> {
  /** The rule's key in a recipe, and its name in messages. */
  name: string;
  /** One sentence. */
  summary: string;
  /** What the summary leaves out, in Markdown. */
  details?: string;
  /** What may be written after the rule's name. */
  options: Option<Options>;
  /** Run as tests. */
  examples: TransformExample[];
  /** Called once per use in a recipe. What it returns runs once per record. */
  create(options: Options, shape: { text: string }): RuleFunction | RulePass[];
}

/** A rule that recipes can use. */
export interface Transform<Options = unknown> extends TransformSpec<Options> {
  /** An entry for the `rules` of a TypeScript recipe. The options are checked with the recipe. */
  with(options: unknown): TransformUse;
}

/** An entry of `rules` that holds its own definition. */
export class TransformUse {
  /** The rule. */
  readonly transform: TransformSpec<unknown>;
  /** As the recipe gave them. */
  readonly options: unknown;

  /** Goes by name, since a recipe may import another copy of this package than the one that runs it. */
  static [Symbol.hasInstance](value: unknown): value is TransformUse {
    return Object(value)[Symbol.toStringTag] === "TransformUse";
  }

  /** For `instanceof`. */
  get [Symbol.toStringTag](): string {
    return "TransformUse";
  }

  /** Made by `Transform.with`. */
  constructor(transform: TransformSpec<unknown>, options: unknown) {
    this.transform = transform;
    this.options = options;
  }
}

/**
 * Defines a rule with checked options and examples, which `xmladle test` runs.
 *
 * ```ts
 * const upper = defineTransform({
 *   name: "upper",
 *   summary: "Puts a key's text in capitals.",
 *   options: option.text(),
 *   examples: [{ options: "a", input: { a: "x" }, output: { a: "X" } }],
 *   create: (key) => (record) => ({ ...record, [key]: record[key].toUpperCase() }),
 * });
 * export default defineRecipe({ rules: [upper.with("title")] });
 * ```
 */
export function defineTransform<Options>(spec: TransformSpec<Options>): Transform<Options> {
  return { ...spec, with: (options) => new TransformUse(spec, options) };
}
