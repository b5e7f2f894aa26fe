/** Checks `rules`, and turns them into functions. */
import { transforms } from "../../transforms/mod.ts";
import { describe, inspect, isPlainObject } from "../base/describe.ts";
import { quote, reasonOf, ValueError } from "../base/errors.ts";
import { suggest } from "../base/nearest.ts";
import { plainRecord } from "../base/plain_record.ts";
import { hasKeyOrder, isObject, keysOf, type XmlRecord } from "../base/value.ts";
import { UNKNOWN_COLUMNS } from "../columns/columns.ts";
import type { Rule, RuleFunction, RuleResult } from "../rules/rule.ts";
import { type RulePass, type TransformSpec, TransformUse } from "../rules/transform.ts";
import { expected, type Option, single } from "../spec/option.ts";
import type { Place } from "../spec/place.ts";

export type PlannedRule = Rule & Pick<RulePass, "columns">;

/** An entry of `rules`, which needs only its table's shape to run. */
export type RuleMaker = (shape: { text: string }) => PlannedRule[];

export const ruleSchema = {
  type: "object",
  properties: Object.fromEntries(
    transforms.map(({ name, summary, options }) => [name, { description: summary, ...options.schema }]),
  ),
  additionalProperties: false,
  minProperties: 1,
  maxProperties: 1,
};

export const rule: Option<RuleMaker> = single({ $ref: "#/definitions/rule" }, (value, place): RuleMaker => {
  const where = place.where ?? place.path;
  if (typeof value === "function") return () => [codeRule("function", value as RuleFunction, where)];
  if (value instanceof TransformUse) return useTransform(value.transform, place.child("options"), where);
  if (!isPlainObject(value) || Object.keys(value).length === 0) {
    throw expected("a rule with its options", value, "write it as in - rename: { old: new }");
  }
  const [first] = Object.keys(value).map((name, index) => {
    const options = place.child(name);
    const transform = transforms.find((transform) => transform.name === name);
    if (!transform) {
      const hint = index > 0
        ? `to make it an option of ${quote(Object.keys(value)[0])}, indent it further`
        : suggest(name, transforms.map((transform) => transform.name));
      options.report(`unknown rule ${quote(name)}`, hint, "key");
    } else if (index > 0) options.report("expected one rule in each item", "start each rule with a dash", "key");
    return transform ? useTransform(transform, options, options.where ?? options.path) : () => [];
  });
  return first;
});

function useTransform(transform: TransformSpec<unknown>, place: Place, where: string): RuleMaker {
  const [example] = transform.examples;
  if (example) place.usage = () => `for example, ${transform.name}: ${inspect(example.options)}`;
  const before = place.problems.length;
  const options = transform.options.read(place);
  if (place.problems.length > before) return () => [];
  const { name } = transform;
  return (shape) => {
    const made = place.attempt(() => create(transform, options, shape)) ?? [];
    if (typeof made === "function") {
      return [{ ...codeRule(name, made, where), omissions: (made as Pick<Rule, "omissions">).omissions }];
    }
    if (isBuiltIn(transform)) return made.map((step) => ({ name, where, ...step }));
    return made.map((step) => ({ ...codeRule(name, (record) => step.apply(record), where), columns: step.columns }));
  };
}

function isBuiltIn(transform: TransformSpec<unknown>): boolean {
  return transforms.some(({ create }) => create === transform.create);
}

/** Calls a rule's `create`. Whatever a recipe's own rule throws there counts as a refusal of its options. */
function create(
  transform: TransformSpec<unknown>,
  options: unknown,
  shape: { text: string },
): RuleFunction | RulePass[] {
  let made;
  try {
    made = transform.create(options, shape);
  } catch (cause) {
    if (isBuiltIn(transform)) throw cause;
    throw cause instanceof ValueError ? cause : new ValueError(`${transform.name}: ${reasonOf(cause)}`, { cause });
  }
  if (typeof made === "function" || Array.isArray(made)) return made;
  throw expected(`a function from the "create" of ${transform.name}`, made);
}

/** A rule that runs the recipe's own code. Whatever that throws is a record error. */
function codeRule(name: string, run: RuleFunction, where: string): PlannedRule {
  const fail = (cause: unknown): never => {
    throw cause instanceof ValueError
      ? cause
      : new ValueError(`the ${name} rule failed: ${reasonOf(cause)}`, { cause });
  };
  const apply: Rule["apply"] = (record) => {
    let result;
    try {
      result = run(record);
    } catch (error) {
      return fail(error);
    }
    const isPending = typeof (result as PromiseLike<unknown> | null)?.then === "function";
    return isPending ? Promise.resolve(result).then(checkResult, fail) : checkResult(result);
  };
  return { name, where, isCode: true, apply, columns: () => UNKNOWN_COLUMNS };
}

/** Applies `plainRecord` to what the recipe's own functions return, after the last of those that follow each other. */
export function withPlainResults(rules: PlannedRule[]): PlannedRule[] {
  // What `{ ...record }` loses of the order of keys is put back from the record that the first of the functions got.
  const keysBefore = new WeakMap<XmlRecord, string[]>();
  return rules.map((rule, index) => {
    if (!rule.isCode) return rule;
    const isLast = !rules[index + 1]?.isCode;
    const finish = (result: RuleResult, keys: string[] | undefined): RuleResult => {
      if (result === null) return result;
      if (isLast) {
        return Array.isArray(result) ? result.map((item) => plainRecord(item, keys)) : plainRecord(result, keys);
      }
      if (keys) { for (const item of [result].flat()) keysBefore.set(item, keys); }
      return result;
    };
    const apply: Rule["apply"] = (record) => {
      const keys = hasKeyOrder(record) ? keysOf(record) : keysBefore.get(record);
      const result = rule.apply(record);
      return result instanceof Promise ? result.then((value) => finish(value, keys)) : finish(result, keys);
    };
    return { ...rule, apply };
  });
}

function checkResult(result: unknown): RuleResult {
  if (result === null || isRecord(result)) return result as RuleResult;
  const wrong = Array.isArray(result) ? result.findIndex((item) => !isRecord(item)) : undefined;
  if (wrong === -1) return result as RuleResult;
  const name = (value: unknown) => value === undefined ? "undefined" : describe(value);
  const found = wrong === undefined ? name(result) : `a list that holds ${name((result as unknown[])[wrong])}`;
  throw new ValueError(`the function returned ${found}, expected a record, a list of records or null`, {
    hint: "return the record to keep it, or null to drop it",
  });
}

/** A Map, a Date or a generator has no keys of its own, and would be written as an empty record. */
function isRecord(value: unknown): boolean {
  return isObject(value) &&
    (Object.getPrototypeOf(value) === Object.prototype || Object.prototype.toString.call(value) === "[object Object]");
}
