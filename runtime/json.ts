/** JSON in which no value is bent: integers of any size are exact, and what JSON can't hold is refused. */
import { Misfit } from "./errors.ts";

/** A `bigint` is written as an integer. A `number` beyond 2^53 gets an exponent, so that the two can be told apart. */
export function toJson(value: unknown): string {
  return isPlain(value) ? JSON.stringify(value) : writeExactly(value) ?? "null";
}

function isPlain(value: unknown): boolean {
  if (typeof value === "string") return true;
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object") return typeof value !== "bigint" && typeof value !== "function";
  if (value === null) return true;
  if (Array.isArray(value)) return value.every(isPlain);
  if (value instanceof Map || value instanceof Set || value instanceof Promise) return false;
  for (const key in value) if (!isPlain((value as Record<string, unknown>)[key])) return false;
  return true;
}

function writeExactly(value: unknown): string | undefined {
  if (isPlain(value)) return JSON.stringify(value);
  if (typeof value === "bigint") return String(value);
  if (Array.isArray(value)) return `[${Array.from(value, (item) => writeExactly(item) ?? "null").join(",")}]`;
  if (typeof value === "number" && Number.isFinite(value)) return value.toExponential();
  if (typeof value === "number") throw new Misfit(`JSON has no ${value}`);
  if (typeof value === "function" || value instanceof Map || value instanceof Set || value instanceof Promise) {
    throw new Misfit(`JSON can't hold a ${value.constructor.name}`, { hint: "use a plain object, a list or a value" });
  }
  const members = Object.entries(value as object).filter(([, member]) => member !== undefined);
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${writeExactly(member)}`).join(",")}}`;
}

/** False only if JSON surely has no integer beyond 2^53. */
export function mayHoldBigint(json: string): boolean {
  return json.length >= 16 && !json.startsWith('"') && /(?:^|[:,[\s])-?\d{16}/.test(json);
}

/** No key can be this, as XML names and the recipe's are never a lone surrogate. */
const MARK = "\ud800";

/** Reads what `toJson` wrote. Without `mayHaveBigints` it is `JSON.parse`. */
export function parseJson(json: string, mayHaveBigints: boolean): unknown {
  if (!mayHaveBigints || !mayHoldBigint(json)) return JSON.parse(json);
  let isInString = false;
  const marked = json.replace(/\\.|"|-?\d[\d.e+-]*/g, (token) => {
    if (token === '"') isInString = !isInString;
    const isBig = !isInString && /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token));
    return isBig ? `{"${MARK}":"${token}"}` : token;
  });
  return JSON.parse(marked, (_, value) => typeof value?.[MARK] === "string" ? BigInt(value[MARK]) : value);
}
