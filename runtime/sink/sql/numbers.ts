/** Numbers compared by their decimal digits, which is how a reader of the database sees them. */
import type { Value } from "../../base/value.ts";

/** The number is `digits` times ten to the `exponent`. The digits have no zero at either end, so zero has none. */
export interface Decimal {
  digits: string;
  exponent: number;
}

/** Leading zeros make text a code, such as `007`, which no number keeps. */
const DECIMAL = /^[+-]?(?=\.?\d)(0|[1-9]\d*)?(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;

/** A number's magnitude. Undefined for what is no number. */
export function decimalOf(value: Value): Decimal | undefined {
  const parts = typeof value === "object" ? null : DECIMAL.exec(String(value));
  if (!parts) return undefined;
  const [, whole = "", fraction = "", exponent = "0"] = parts;
  const all = (whole + fraction).replace(/^0+/, "");
  let end = all.length;
  while (all[end - 1] === "0") end--;
  return { digits: all.slice(0, end), exponent: end && Number(exponent) - fraction.length + all.length - end };
}

/** Whether the float that a value was turned into reads back as that value. */
export function isSameDecimal(value: Value, float: number): boolean {
  const [before, after] = [decimalOf(value), decimalOf(float)];
  return before !== undefined && before.digits === after?.digits && before.exponent === after.exponent;
}
