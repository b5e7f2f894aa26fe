/**
 * While rules run, and in objects, a decimal is its text. Only a table's known columns say which texts are decimals, and
 * so are written as numbers in JSON. This file derives that last step from the columns, for the kernels and for objects.
 */
import { PLAIN_DECIMAL, plainDecimal } from "../base/decimal.ts";
import { WrittenNumber } from "../base/json.ts";
import type { Value, XmlRecord } from "../base/value.ts";
import { holdsDecimals } from "../columns/columns.ts";
import type { Column, Columns } from "../columns/types.ts";
import { keyRulePass } from "./key_path.ts";
import { keyApplier } from "./key_rule.ts";
import type { KeyEffect, KeyRule, ValueStep } from "./rule.ts";
import type { RulePass } from "./transform.ts";

export interface Decimals {
  /** The table's last rule. On objects it makes text of any number in a decimal's place, such as a default of 0. */
  pass: RulePass;
  /** A copy of a record that is fit only for `toJson`, which writes its decimals as numbers. */
  forJson(record: XmlRecord): XmlRecord;
}

function eachItem(change: (item: Value) => Value): (value: Value) => Value {
  return function run(value: Value): Value {
    return Array.isArray(value) ? value.map(run) : change(value);
  };
}

const AS_TEXT: ValueStep = {
  run: eachItem((item) => typeof item === "number" || typeof item === "bigint" ? plainDecimal(String(item))! : item),
  operation: { kind: "unquote" },
};

const AS_NUMBER: ValueStep = {
  run: eachItem((item) =>
    typeof item === "string" && PLAIN_DECIMAL.test(item) ? new WrittenNumber(item) as unknown as Value : item
  ),
};

function atDecimals(known: Column[], others: Column | undefined, value: ValueStep): KeyRule {
  function effectOn(column: Column | undefined): KeyEffect | undefined {
    if (!column || !holdsDecimals(column)) return undefined;
    return column.type === "decimal" ? { value } : { inner: atDecimals(column.inner ?? [], column.others, value) };
  }
  const effects = new Map(known.map((column) => [column.name, effectOn(column)]));
  const otherwise = effectOn(others);
  return { effect: (key) => effects.has(key) ? effects.get(key) : otherwise };
}

const byColumns = new WeakMap<Columns, Decimals | undefined>();

/** Undefined if the columns hold no decimal. */
export function decimalsOf(columns: Columns): Decimals | undefined {
  if (byColumns.has(columns)) return byColumns.get(columns);
  const { known, others } = columns;
  const decimals = [...known, others].some(holdsDecimals)
    ? {
      pass: keyRulePass(atDecimals(known, others, AS_TEXT)),
      forJson: keyApplier(atDecimals(known, others, AS_NUMBER)),
    }
    : undefined;
  byColumns.set(columns, decimals);
  return decimals;
}
