import { Misfit } from "./errors.ts";

/** `JSON.stringify`, but a `bigint` is a number, and NaN and Infinity are refused instead of becoming null. */
export function toJson(value: unknown): string {
  return isPlain(value) ? JSON.stringify(value) : writeExactly(value) ?? "null";
}

function isPlain(value: unknown): boolean {
  if (typeof value === "string") return true;
  if (typeof value === "number") return Number.isFinite(value);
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
  if (typeof value === "number") throw new Misfit(`JSON has no ${value}`);
  if (typeof value === "function" || value instanceof Map || value instanceof Set || value instanceof Promise) {
    throw new Misfit(`JSON can't hold a ${value.constructor.name}`, { hint: "use a plain object, a list or a value" });
  }
  const members = Object.entries(value as object).filter(([, member]) => member !== undefined);
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${writeExactly(member)}`).join(",")}}`;
}
