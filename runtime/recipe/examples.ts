/** Runs the examples in a rule's definition. */
import { reasonOf } from "../base/errors.ts";
import { copyValue, type Value, type XmlRecord } from "../base/value.ts";
import { type TransformExample, type TransformSpec, TransformUse } from "../rules/transform.ts";
import { checkRecipe } from "./check.ts";
import { recordDifferences } from "./difference.ts";

/** What a test or an example asks for: records, or part of an error's message. */
export interface Expectation {
  expect?: readonly object[];
  error?: string;
}

/** How the outcome of `produce` differs from what was asked for. Empty if it doesn't. */
export async function compareOutcome(
  produce: () => Promise<object[]>,
  { expect = [], error }: Expectation,
): Promise<string[]> {
  let found: object[];
  try {
    found = await produce();
  } catch (thrown) {
    const message = thrown instanceof Error ? thrown.message : reasonOf(thrown);
    if (error === undefined) return message.split("\n");
    return message.includes(error)
      ? []
      : `expected an error that says ${JSON.stringify(error)}, found ${message}`.split("\n");
  }
  if (error !== undefined) return [`expected an error that says ${JSON.stringify(error)}, but the run succeeded`];
  return recordDifferences(found as Value[], expect as Value[]);
}

export function runExample(transform: TransformSpec<unknown>, example: TransformExample): Promise<string[]> {
  const { options, input, output, error } = example;
  return compareOutcome(async () => {
    let records = [copyValue(input) as XmlRecord];
    for (const rule of checkRecipe({ rules: [new TransformUse(transform, options)] }).tables[0].rules) {
      records = (await Promise.all(records.map(async (record) => await rule.apply(record) ?? []))).flat();
    }
    return records;
  }, { expect: [output ?? []].flat(), error });
}
