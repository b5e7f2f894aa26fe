/** Tells which types one value fits, from how it is spelt. */
import { ValueError } from "../base/errors.ts";
import { dateReader } from "../rules/dates.ts";

// The types that a value fits, as bits.
export const INT = 1;
export const FLOAT = 2;
export const DECIMAL = 4;
export const BOOL = 8;
export const DATE = 16;
export const DATETIME = 32;
export const ANY_TYPE = 63;

const [SPACE, MINUS, POINT, ZERO, COLON, LETTER_T, LETTER_Z] = [..." -.0:TZ"].map((text) => text.charCodeAt(0));
const readDateTime = dateReader("datetime", {});

export function fitsInt64(number: bigint): boolean {
  return BigInt.asIntN(64, number) === number;
}

export function survivesAsFloat(text: string): boolean {
  const digitsOf = (number: string) => number.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  return digitsOf(String(Number(text))) === digitsOf(text);
}

/** Whether the bytes are this word of small letters, in any case. */
export function spells(word: string, bytes: Uint8Array, from: number, to: number): boolean {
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
export function typesOfPlainDate(bytes: Uint8Array, from: number, to: number): number {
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
export function typesOfText(text: string): number {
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
