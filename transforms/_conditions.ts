/** The tests that `filter` and `drop` share. */
import { compareDecimals, DECIMAL, PLAIN_DECIMAL } from "../runtime/base/decimal.ts";
import { ValueError } from "../runtime/base/errors.ts";
import type { Value, XmlRecord } from "../runtime/base/value.ts";
import { valueAt } from "../runtime/base/value_at.ts";
import { dateReader } from "../runtime/rules/dates.ts";
import { byKeyPath } from "../runtime/rules/key_path.ts";
import { eachText, type Scalar, under } from "../runtime/rules/key_rule.ts";
import type { Condition, Test } from "../runtime/rules/rule.ts";
import type { RulePass } from "../runtime/rules/transform.ts";
import { BOOLEAN_WORDS, INTEGER, readInt } from "../runtime/rules/types.ts";
import * as option from "../runtime/spec/option.ts";

const operand = option.refine(option.value(), (value) => {
  if (typeof value !== "object" || value === null) return value;
  throw option.expected(
    "one value",
    value,
    Array.isArray(value) ? "to allow any of several, write { in: [...] }" : undefined,
  );
});
const scalar = { ...operand, schema: { type: ["string", "number", "boolean", "null"] } };

const equality = option.refine(scalar, (wanted) => oneOf([wanted]));

function ordering(accepts: (order: number) => boolean): option.Option<Test> {
  return option.refine(scalar, (bound): Test => {
    if (bound === null || typeof bound === "boolean") throw option.expected("a number or text", bound);
    const compare = comparer(bound);
    const kind = asNumber(bound) === undefined ? "instant" : "number";
    const spelling = asNumber(bound) ?? asInstant(bound);
    return {
      holds: someItem((item) => accepts(compare(item))),
      // A bound with more digits than a float holds goes to the kernels as written, so that they leave it to `holds`.
      operation: spelling === undefined
        ? undefined
        : { kind, bound: String(PLAIN_DECIMAL.test(String(bound)) ? bound : spelling), accepts },
    };
  });
}

const tests = option.map({
  eq: option.optional("Equals this. A value alone means the same.", equality),
  ne: option.optional("Doesn't equal this.", option.refine(scalar, (wanted) => oneOf([wanted], true))),
  in: option.optional("Equals one of these.", option.refine(option.list(scalar), (wanted) => oneOf(wanted))),
  gt: option.optional("Is greater than this.", ordering((order) => order > 0)),
  gte: option.optional("Is at least this.", ordering((order) => order >= 0)),
  lt: option.optional("Is less than this.", ordering((order) => order < 0)),
  lte: option.optional("Is at most this.", ordering((order) => order <= 0)),
  matches: option.optional(
    "Holds a match of this regular expression.",
    option.refine(option.pattern(), (pattern): Test => ({ holds: someItem((item) => pattern.test(String(item))) })),
  ),
  exists: option.optional(
    "Whether the key is there, and neither null nor an empty list.",
    option.refine(
      option.boolean(),
      (wanted): Test => ({
        holds: (found) => exists(found) === wanted,
        operation: { kind: "exists", isNegated: !wanted },
      }),
    ),
  ),
});

const condition = option.shortOrLong(
  option.refine(equality, (test) => [test]),
  option.refine(tests, (byName) => {
    const given = Object.values(byName).filter((test) => test !== undefined);
    if (given.length === 0) throw new ValueError(`expected a test: ${Object.keys(byName).join(", ")}`);
    return given;
  }),
);

/** Keys and their tests. */
export const conditions = option.refine(
  byKeyPath(condition),
  (entries): Condition[] => entries.flatMap(([path, tests]) => tests.map((test) => ({ ...test, path }))),
);

/** The pass that keeps, or drops, the records that meet every condition. */
export function keepWhere(conditions: Condition[], keeps: boolean): RulePass[] {
  return [{
    apply: (record) => conditions.every((condition) => meets(record, condition)) === keeps ? record : null,
    instruction: { kind: "filter", conditions, keeps },
    columns: (before) => before,
  }];
}

function meets(record: XmlRecord, { path, holds }: Condition): boolean {
  try {
    return holds(valueAt(record, path));
  } catch (error) {
    throw under(path.join("/"), error);
  }
}

function exists(found: Value | undefined): boolean {
  return Array.isArray(found) ? found.some(exists) : found !== undefined && found !== null;
}

/** An object is refused rather than failing the test, or a record would be lost for having an attribute. */
function someItem(holds: (item: Scalar) => boolean): Test["holds"] {
  const answer = eachText((_, item) => holds(item));
  const test: Test["holds"] = (found) =>
    Array.isArray(found) ? found.some(test) : found !== undefined && answer(found) === true;
  return test;
}

function oneOf(wanted: (Scalar | null)[], isNegated = false): Test {
  const texts = new Set(wanted.filter((item) => typeof item === "string"));
  // Equal numbers have one spelling, be they `number` or `bigint`.
  const numbersIn = (items: unknown[]) => new Set(items.map(asNumber).filter((n) => n !== undefined).map(String));
  const numbers = numbersIn(wanted.filter((item) => typeof item !== "string"));
  const spelledNumbers = numbersIn([...texts]);
  const booleans = new Set<unknown>(wanted.filter((item) => typeof item === "boolean"));
  function isAmongNumbers(text: string): boolean {
    // Up to this length, a float tells all numbers apart.
    if (text.length <= 15) return numbers.has(String(asNumber(text)));
    return [...numbers].some((number) => (exactOrder(text, number) ?? Number(String(asNumber(text)) !== number)) === 0);
  }
  const equals = someItem((item) => {
    if (typeof item === "boolean") return booleans.has(item) || texts.has(String(item));
    if (typeof item !== "string") return numbers.has(String(item)) || spelledNumbers.has(String(item));
    return texts.has(item) || (numbers.size > 0 && isAmongNumbers(item)) ||
      (booleans.size > 0 && booleans.has(BOOLEAN_WORDS.get(item.trim().toLowerCase())));
  });
  const spellings = [...texts, ...numbers, ...spelledNumbers, ...booleans.size > 0 ? BOOLEAN_WORDS.keys() : []];
  return {
    holds: (found) => ((found === null && wanted.includes(null)) || equals(found)) !== isNegated,
    operation: { kind: "oneOf", spellings, readsText: numbers.size + booleans.size > 0, isNegated },
  };
}

/** Gives the function that is below, at or above 0 as an item is to the bound, and NaN if the two have no order. */
function comparer(bound: string | number | bigint): (item: Scalar) => number {
  const number = asNumber(bound);
  if (number !== undefined) {
    // A variable gives text, which must still order 9 before 10.
    return (item) =>
      exactOrder(item, bound) ??
        order(asNumber(item), number, typeof bound === "string" ? orderOfText(item, bound) : NaN);
  }
  const instant = asInstant(bound);
  if (instant !== undefined) return (item) => order(asInstant(item), instant, orderOfText(item, bound as string));
  return (item) => orderOfText(item, bound as string);
}

/** Orders text that may have more digits than a float holds, such as a decimal's. Undefined for other values. */
function exactOrder(item: Scalar, other: Scalar): number | undefined {
  const isPlain = typeof item === "string" && PLAIN_DECIMAL.test(item) && PLAIN_DECIMAL.test(String(other));
  return isPlain ? compareDecimals(item, String(other)) : undefined;
}

function order<T>(item: T | undefined, bound: T, otherwise: number): number {
  return item === undefined ? otherwise : item! < bound ? -1 : item! > bound ? 1 : 0;
}

function orderOfText(item: Scalar, bound: string): number {
  return order(typeof item === "string" ? item : undefined, bound, NaN);
}

function asNumber(item: unknown): number | bigint | undefined {
  if (typeof item === "number" || typeof item === "bigint") return item;
  const text = typeof item === "string" ? item.trim() : "";
  return INTEGER.test(text) ? readInt(text) : DECIMAL.test(text) ? Number(text) : undefined;
}

const readDateTime = dateReader("datetime", {});

/** A time in a spelling that sorts: in UTC, without the `Z` or a fraction's trailing zeros. */
function asInstant(item: Scalar): string | undefined {
  if (typeof item !== "string") return undefined;
  try {
    return readDateTime(item.trim()).replace(/(?:\.0*|(\.\d*[1-9])0*)?Z$/, "$1");
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}
