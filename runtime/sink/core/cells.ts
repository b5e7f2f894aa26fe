/** Values as the sinks store them. Whatever can't be stored as it is throws a `ValueError`. */
import { quote, ValueError } from "../../base/errors.ts";
import { toJson } from "../../base/json.ts";
import type { Value } from "../../base/value.ts";
import { AS_TEXT } from "./hints.ts";

/** Text as it is, and anything else as JSON. */
export function textOf(value: Value): string {
  if (typeof value !== "string") return toJson(value);
  if (value.isWellFormed()) return value;
  throw new ValueError("the text holds half of a surrogate pair, which UTF-8 can't store", {
    hint: "a function rule has probably cut a character in two; toWellFormed() replaces the half",
  });
}

/** A key without its leading `@` or `#`. */
export function bareName(key: string): string {
  return key.length > 1 && (key[0] === "@" || key[0] === "#") ? key.slice(1) : key;
}

/** A value for a message. */
export function show(value: Value): string {
  return typeof value === "string" ? quote(value) : quote(toJson(value)).slice(1, -1).replaceAll('\\"', '"');
}

/** Names the key in a `ValueError`. Other errors stay as they are. */
export function inField(key: string, error: unknown): unknown {
  return error instanceof ValueError
    ? new ValueError(`field ${quote(key)}: ${error.reason}`, { hint: error.hint })
    : error;
}

export function checkInt64(value: Value): void {
  if (typeof value === "bigint" && BigInt.asIntN(64, value) !== value) {
    throw new ValueError(`expected an integer that fits 64 bits, found ${show(value)}`, {
      hint: AS_TEXT,
    });
  }
}

const DATE = /^\d{4}-\d\d-\d\d$/;
const DATETIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/;
const BELOW_MICROSECOND = /\.\d{6}\d*[1-9]0*Z$/;
const MICROSECOND_LENGTH = "2000-01-01T00:00:00.000000Z".length;

export function isDate(value: Value): value is string {
  return typeof value === "string" && DATE.test(value);
}

export function isDatetime(value: Value): value is string {
  return typeof value === "string" && DATETIME.test(value);
}

/** Whether a datetime says more than a timestamp column, which counts microseconds, can hold. */
export function isTooPrecise(datetime: string): boolean {
  return datetime.length > MICROSECOND_LENGTH && BELOW_MICROSECOND.test(datetime);
}

export function precisionWarning(key: string, destination: string): string {
  return `${
    quote(key)
  } has times finer than the microseconds that ${destination} keeps; the type string keeps every digit`;
}
