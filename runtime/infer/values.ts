/** What the values of one attribute or element have in common. */
import { ValueError } from "../base/errors.ts";
import { dateReader } from "../rules/dates.ts";
import { eitherType, type InferredType, type StatedType } from "./stated.ts";

// The types that a value fits, as bits.
const INT = 1;
const FLOAT = 2;
const DECIMAL = 4;
const BOOL = 8;
const DATE = 16;
const DATETIME = 32;
const ANY_TYPE = 63;

/** No number, boolean or date has more bytes than this, and examples are cut to it. */
export const LONGEST_TYPED = 200;
/** A float keeps this many digits, and a 64-bit integer this many, whatever they are. */
const [FLOAT_DIGITS, INT_DIGITS] = [15, 18];
/** The most digits that a decimal has in Parquet. */
const DECIMAL_DIGITS = 38;

const [SPACE, MINUS, POINT, ZERO, COLON, LETTER_T, LETTER_Z] = [..." -.0:TZ"].map((text) => text.charCodeAt(0));
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const readDateTime = dateReader("datetime", {});

export function isSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === 0x0a || byte === 0x09 || byte === 0x0d);
}

export function exampleOf(bytes: Uint8Array, from: number, to: number): string {
  return decoder.decode(bytes.subarray(from, Math.min(to, from + LONGEST_TYPED)));
}

export class Values {
  /** How many were not blank. */
  filled = 0;
  example: string | undefined = undefined;
  #fits = ANY_TYPE;
  /** The most digits before and after a number's point. */
  #wholeDigits = 0;
  #places = 0;
  #hasTrailingZero = false;
  /** "NO" alone is not taken for a boolean, since it is as likely the code of Norway. */
  #isOnlyNo = true;

  /** Set if a schema gives the type, and no value is added. */
  readonly stated: StatedType | undefined;

  constructor(stated?: StatedType) {
    this.stated = stated;
  }

  static merge(all: Values[]): Values {
    const stated = all.flatMap(({ stated }) => stated ?? []);
    if (stated.length > 0) return new Values(stated.reduce(eitherType));
    const merged = new Values();
    for (const values of all) {
      merged.filled += values.filled;
      merged.example ??= values.example;
      merged.#fits &= values.#fits;
      merged.#wholeDigits = Math.max(merged.#wholeDigits, values.#wholeDigits);
      merged.#places = Math.max(merged.#places, values.#places);
      merged.#hasTrailingZero ||= values.#hasTrailingZero;
      merged.#isOnlyNo &&= values.#isOnlyNo;
    }
    return merged;
  }

  /** The narrowest type that every value fits unchanged, in every sink. Undefined means text. */
  get type(): InferredType | undefined {
    if (this.stated) return this.stated.type;
    const fits = this.#isOnlyNo ? 0 : this.#fits;
    if (fits & INT) return "int";
    if (fits & DECIMAL && (this.#hasTrailingZero || !(fits & FLOAT))) {
      return this.#wholeDigits + this.#places <= DECIMAL_DIGITS ? "decimal" : undefined;
    }
    return fits & FLOAT
      ? "float"
      : fits & BOOL
      ? "bool"
      : fits & DATE
      ? "date"
      : fits & DATETIME
      ? "datetime"
      : undefined;
  }

  /** Takes a value as UTF-8. The common spellings are told without making a string. */
  add(bytes: Uint8Array, from: number, to: number): void {
    while (from < to && isSpace(bytes[from])) from++;
    if (from === to) return;
    if (this.filled++ === 0) this.example = exampleOf(bytes, from, to);
    const fits = this.#fits;
    if (fits === 0) return;
    if (to - from > LONGEST_TYPED) return void (this.#fits = 0);
    while (isSpace(bytes[to - 1])) to--;
    let own = fits & (INT | FLOAT | DECIMAL) ? this.#typesOfNumber(bytes, from, to) : 0;
    if (own === 0 && fits & DATETIME) own = typesOfPlainDate(bytes, from, to);
    if (own === 0 && fits & BOOL && (spells("true", bytes, from, to) || spells("false", bytes, from, to))) own = BOOL;
    if (own === 0) own = typesOfText(exampleOf(bytes, from, to));
    this.#fits = fits & own;
    this.#isOnlyNo &&= spells("no", bytes, from, to);
  }

  /** For digits with a minus or a point, or else 0. A leading zero or plus marks a code, which a number would change. */
  #typesOfNumber(bytes: Uint8Array, from: number, to: number): number {
    const first = bytes[from] === MINUS ? from + 1 : from;
    let at = first;
    while (at < to && (bytes[at] - ZERO) >>> 0 < 10) at++;
    const whole = at - first;
    if (bytes[first] === ZERO && (whole > 1 || (at === to && first > from))) return 0;
    let places = 0;
    if (at < to) {
      if (bytes[at++] !== POINT) return 0;
      for (; at < to && (bytes[at] - ZERO) >>> 0 < 10; at++) places++;
      if (at < to || places === 0) return 0;
      if (bytes[to - 1] === ZERO) this.#hasTrailingZero = true;
      if (places > this.#places) this.#places = places;
    } else if (whole === 0) return 0;
    if (whole > this.#wholeDigits) this.#wholeDigits = whole;

    let types = DECIMAL;
    if (whole + places <= FLOAT_DIGITS) types |= FLOAT;
    else if (this.#fits & FLOAT && whole <= FLOAT_DIGITS && survivesAsFloat(exampleOf(bytes, from, to))) types |= FLOAT;
    if (places > 0) return types;
    if (whole <= INT_DIGITS || fitsInt64(BigInt(exampleOf(bytes, from, to)))) types |= INT;
    return to - from === 1 && bytes[from] <= ZERO + 1 ? types | BOOL : types;
  }
}

function fitsInt64(number: bigint): boolean {
  return BigInt.asIntN(64, number) === number;
}

function survivesAsFloat(text: string): boolean {
  const digitsOf = (number: string) => number.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  return digitsOf(String(Number(text))) === digitsOf(text);
}

/** Whether the bytes are this word of small letters, in any case. */
function spells(word: string, bytes: Uint8Array, from: number, to: number): boolean {
  if (to - from !== word.length) return false;
  for (let i = 0; i < word.length; i++) if ((bytes[from + i] | 0x20) !== word.charCodeAt(i)) return false;
  return true;
}

/** The number that two digits spell, or 100. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = (bytes[at] - ZERO) >>> 0;
  const ones = (bytes[at + 1] - ZERO) >>> 0;
  return tens < 10 && ones < 10 ? tens * 10 + ones : 100;
}

/** By month, from 1. February 29 is left to the calendar. */
const SURE_DAYS = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** For `2024-06-01` and `2024-06-01T09:00:00.123Z`, with or without the fraction and the Z, or else 0. */
function typesOfPlainDate(bytes: Uint8Array, from: number, to: number): number {
  if (to - from < 10 || bytes[from + 4] !== MINUS || bytes[from + 7] !== MINUS) return 0;
  const century = twoDigits(bytes, from);
  const month = twoDigits(bytes, from + 5);
  const day = twoDigits(bytes, from + 8);
  if (century === 0 || century > 99 || twoDigits(bytes, from + 2) > 99) return 0;
  if (month > 12 || day === 0 || day > SURE_DAYS[month]) return 0;
  if (to - from === 10) return DATE | DATETIME;
  if (to - from < 19 || (bytes[from + 10] !== LETTER_T && bytes[from + 10] !== SPACE)) return 0;
  if (bytes[from + 13] !== COLON || bytes[from + 16] !== COLON || twoDigits(bytes, from + 11) > 23) return 0;
  if (twoDigits(bytes, from + 14) > 59 || twoDigits(bytes, from + 17) > 59) return 0;
  const end = bytes[to - 1] === LETTER_Z ? to - 1 : to;
  if (end === from + 19) return DATETIME;
  if (bytes[from + 19] !== POINT || end === from + 20 || end > from + 26) return 0;
  for (let at = from + 20; at < end; at++) if ((bytes[at] - ZERO) >>> 0 > 9) return 0;
  return DATETIME;
}

/** For the rarer spellings. */
function typesOfText(text: string): number {
  if (/^(yes|no|1|0)$/i.test(text)) return BOOL;
  if (/^-?([1-9]\d*(\.\d+)?|0?\.\d+)e[+-]?\d+$/i.test(text)) return survivesAsFloat(text) ? FLOAT : 0;
  const isDate = /^\d{4}-\d\d-\d\d$/.test(text);
  // A date with a zone but no time would move to another day in UTC.
  if (!isDate && !/[T ]\d\d?:\d\d/i.test(text)) return 0;
  // Databases count microseconds, and have no year 0.
  if (/[.,]\d{6}0*[1-9]/.test(text)) return 0;
  try {
    if (readDateTime(text).startsWith("0000")) return 0;
  } catch (error) {
    if (error instanceof ValueError) return 0;
    throw error;
  }
  return isDate ? DATE | DATETIME : DATETIME;
}
