/** JSON in which no value is bent: integers of any size are exact, and what JSON can't hold is refused. */
import { ValueError } from "./errors.ts";
import { hasKeyOrder, isDigits, keysOf, setKey, type Value, type XmlRecord } from "./value.ts";

/** A number that `toJson` writes with just these digits. */
export class WrittenNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/**
 * A `bigint` is written as an integer. A `number` beyond 2^53 gets an exponent, so that the two can be told apart.
 * Keys come in the order of `keysOf`.
 */
export function toJson(value: unknown): string {
  return isPlain(value) ? JSON.stringify(value) : writeExactly(value) ?? "null";
}

// These walks use loops and no callbacks, so that each level of a deep record takes one frame of the stack.

/** Whether `JSON.stringify` writes a value exactly as `toJson` must. */
function isPlain(value: unknown): boolean {
  if (typeof value === "string") return true;
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object") return typeof value !== "bigint" && typeof value !== "function";
  if (value === null) return true;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (!isPlain(value[index])) return false;
    return true;
  }
  if (isOpaque(value) || value instanceof WrittenNumber || hasKeyOrder(value)) return false;
  for (const key in value) if (!isPlain((value as Record<string, unknown>)[key])) return false;
  return true;
}

function isOpaque(value: unknown): boolean {
  return typeof value === "function" || value instanceof Map || value instanceof Set || value instanceof Promise;
}

function writeExactly(value: unknown): string | undefined {
  if (typeof value === "bigint") return String(value);
  if (value instanceof WrittenNumber) return value.text;
  if (typeof value === "number" && !isPlain(value)) {
    if (Number.isFinite(value)) return value.toExponential();
    throw new ValueError(`JSON has no ${value}`);
  }
  if (isOpaque(value)) {
    throw new ValueError(`JSON can't hold a ${value!.constructor.name}`, {
      hint: "use a plain object, a list or a value",
    });
  }
  if (typeof value !== "object" || value === null || typeof (value as Date).toJSON === "function") {
    return JSON.stringify(value);
  }
  let json = "";
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) json += `${json && ","}${writeExactly(value[index]) ?? "null"}`;
    return `[${json}]`;
  }
  const keys = keysOf(value);
  for (let index = 0; index < keys.length; index++) {
    const member = writeExactly((value as Record<string, unknown>)[keys[index]]);
    if (member !== undefined) json += `${json && ","}${JSON.stringify(keys[index])}:${member}`;
  }
  return `{${json}}`;
}

/** The end of a key, from its last backslash on. */
const BACKSLASH_KEY = /\\\\[^"\\]*(?:\\[^\\][^"\\]*)*":/;

/**
 * Whether `JSON.parse` might misread a text. It rounds integers beyond 2^53, and moves keys of digits to the front. And
 * once V8 (in Deno 2.9) has parsed a key with a backslash, it gives that key in place of others that are written alike.
 */
function needsExactParse(json: string): boolean {
  return !json.startsWith('"') && (/(?:^|[:,[\s])-?\d{16}|"\d+":/.test(json) || BACKSLASH_KEY.test(json));
}

// `parseMarked` puts these marks into the JSON to hide from `JSON.parse` what it would misread. No real key holds one,
// since neither an XML name nor a recipe's may hold a lone surrogate.
const MARK = "\ud800";
const BACKSLASH_MARK = "\ud801";
/** The flag `u` keeps the first half of a whole character from matching. */
const BACKSLASH_MARKS = new RegExp(BACKSLASH_MARK, "gu");

/** Reads what `toJson` wrote. Without `isExact` it is `JSON.parse`. */
export function parseJson(json: string, isExact: boolean): unknown {
  return isExact && needsExactParse(json) ? parseMarked(json, false) : JSON.parse(json);
}

/** Like an exact `parseJson`, but a number that `toJson` would spell otherwise, such as the decimal 19.90, is its text. */
export function parseKeepingDigits(json: string): unknown {
  return parseMarked(json, true);
}

function parseMarked(json: string, keepsDigits: boolean): unknown {
  let isMarked = false;
  /** Where the content of the string being read starts, or 0 outside strings. */
  let stringStart = 0;
  /** Where the last string with a backslash ends. */
  let stringEnd = 0;
  const marked = json.replace(/\\.|"|-?\d[\d.e+-]*/g, (token, at: number) => {
    if (token === '"') stringStart = stringStart ? 0 : at + 1;
    else if (token === "\\\\") {
      if (stringEnd <= at) stringEnd = endOfString(json, at);
      if (json[stringEnd + 1] !== ":") return token;
      isMarked = true;
      return BACKSLASH_MARK;
    } else if (stringStart) {
      if (at === stringStart && json.startsWith('":', at + token.length) && isDigits(token)) {
        isMarked = true;
        return MARK + token;
      }
    } else if (/^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token))) {
      isMarked = true;
      return `{"${MARK}":"${token}"}`;
    } else if (keepsDigits && !token.includes("e") && String(Number(token)) !== token) return `"${token}"`;
    return token;
  });
  return isMarked ? unmarked(JSON.parse(marked)) : JSON.parse(marked);
}

/** The closing quote of the string that an index lies in. */
function endOfString(json: string, at: number): number {
  while (at < json.length && json[at] !== '"') at += json[at] === "\\" ? 2 : 1;
  return at;
}

function unmarked(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) value[index] = unmarked(value[index]);
    return value;
  }
  if (typeof value[MARK] === "string") return BigInt(value[MARK]);
  const object: XmlRecord = {};
  for (const key in value) {
    const name = key[0] === MARK && isDigits(key.slice(1)) ? key.slice(1) : key.replace(BACKSLASH_MARKS, "\\");
    setKey(object, name, unmarked(value[key]));
  }
  return object;
}
