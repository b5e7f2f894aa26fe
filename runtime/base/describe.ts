/** Writes the values of records and recipes as text: for messages, YAML and regular expressions. */
import { quote } from "./errors.ts";
import { isObject } from "./value.ts";

/** True of an object literal, and not of a stream, a date or any other instance. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** A value as a message names it. */
export function describe(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "a list";
  if (isPlainObject(value)) return "a map";
  return isObject(value) ? `a ${value.constructor?.name}` : value === undefined ? "nothing" : String(value);
}

/** The regular expression that matches this text. */
export function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

const PLAIN_YAML = /^(?!(?:true|false|null)$)[a-z_][\w/-]*$/i;

/** A value on one line, as YAML reads it. */
export function inspect(value: unknown): string {
  if (typeof value === "string") return PLAIN_YAML.test(value) ? value : JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(inspect).join(", ")}]`;
  if (!isPlainObject(value)) return String(value);
  const entries = Object.entries(value).map(([key, item]) => `${inspect(key)}: ${inspect(item)}`);
  return entries.length === 0 ? "{}" : `{ ${entries.join(", ")} }`;
}
