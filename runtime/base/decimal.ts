/** Decimal numbers as text, worked on without a float. */

/** A number in any spelling that the types `float` and `decimal` read. */
export const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
/** A JSON number without an exponent. */
export const PLAIN_DECIMAL = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** A larger exponent would make a long text of a short one. Every float's is smaller. */
export const LARGEST_EXPONENT = 1000;

/** The plain spelling of a `DECIMAL`, with its trailing zeros. Undefined if its exponent is too large. */
export function plainDecimal(text: string): string | undefined {
  if (PLAIN_DECIMAL.test(text)) return text;
  const [, sign, whole, fraction = "", exponent = "0"] = /^\+?(-?)(\d*)(?:\.(\d*))?(?:e(.+))?$/i.exec(text)!;
  if (Math.abs(+exponent) > LARGEST_EXPONENT) return undefined;
  const point = whole.length + +exponent;
  const digits = "0".repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, "0");
  const [before, after] = [digits.slice(0, Math.max(0, point)), digits.slice(Math.max(0, point))];
  return sign + (before.replace(/^0+/, "") || "0") + (after && `.${after}`);
}

/** The digits of a plain decimal on each side of its point, without the zeros that don't change its value. */
export function significantDigits(plain: string): { whole: string; fraction: string } {
  const [whole, fraction = ""] = plain.replace(/^-?0?/, "").split(".");
  let end = fraction.length;
  while (fraction[end - 1] === "0") end--;
  return { whole, fraction: fraction.slice(0, end) };
}

/** Below, at or above 0 as one plain decimal is to another. */
export function compareDecimals(a: string, b: string): number {
  const [x, y] = [significantDigits(a), significantDigits(b)];
  const [xDigits, yDigits] = [x.whole + x.fraction, y.whole + y.fraction];
  const [xSign, ySign] = [xDigits ? a[0] === "-" ? -1 : 1 : 0, yDigits ? b[0] === "-" ? -1 : 1 : 0];
  return xSign - ySign || xSign * (x.whole.length - y.whole.length || +(xDigits > yDigits) - +(xDigits < yDigits));
}
