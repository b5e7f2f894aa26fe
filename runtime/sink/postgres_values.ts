/** Values in the text form of PostgreSQL's `COPY`. What the server would refuse or change is caught here, by record. */
import { Misfit } from "../errors.ts";
import { toJson } from "../json.ts";
import type { Value } from "../value.ts";
import { checkInt64, isDate, isDatetime, show, textOf } from "./cells.ts";
import type { ColumnType } from "./layout.ts";

const TYPES: Record<ColumnType["base"], string> = {
  string: "text",
  int: "bigint",
  float: "double precision",
  bool: "boolean",
  datetime: "timestamp with time zone",
  date: "date",
  json: "jsonb",
};

/** As `format_type` spells it. A list of objects is one `jsonb`. */
export function postgresType({ base, list }: ColumnType): string {
  return list && base !== "json" ? `${TYPES[base]}[]` : TYPES[base];
}

function isInteger(value: Value, bits: number): boolean {
  if (Number.isSafeInteger(value)) return bits === 64 || Math.abs(value as number + 0.5) < 2 ** (bits - 1);
  if (typeof value !== "bigint" && !(typeof value === "string" && /^(0|-?[1-9]\d{0,18})$/.test(value))) return false;
  return BigInt.asIntN(bits, BigInt(value)) === BigInt(value);
}

function isNumber(value: Value): boolean {
  return typeof value === "number" || typeof value === "bigint" ||
    (typeof value === "string" && Number.isFinite(Number(value)) && String(Number(value)) === value);
}

/** PostgreSQL counts from 1 BC straight to 1 AD. */
function hasYear(value: string): boolean {
  return !value.startsWith("0000");
}

const isMoment = (value: Value) => (isDatetime(value) || isDate(value)) && hasYear(value);

/** A column of another type, which only a table that was there can have, is left to the server to judge. */
const ACCEPTS = new Map<string, (value: Value) => boolean>([
  ["bigint", (value) => (checkInt64(value), isInteger(value, 64))],
  ["integer", (value) => isInteger(value, 32)],
  ["smallint", (value) => isInteger(value, 16)],
  ["double precision", isNumber],
  ["boolean", (value) => typeof value === "boolean" || value === "true" || value === "false"],
  ["timestamp with time zone", isMoment],
  ["timestamp without time zone", isMoment],
  ["date", (value) => isDate(value) && hasYear(value)],
]);

/** JSON spells a NUL, and half of a surrogate pair, with an escape that no backslash precedes. */
const UNSTORABLE_ESCAPE = /(?<!\\)(?:\\\\)*\\u(0000|d[89a-f])/;

function refuseNul(): never {
  throw new Misfit("PostgreSQL can't store a NUL character (U+0000)", {
    hint: 'remove it with the rule replace and the pattern "\\\\0"',
  });
}

function json(value: Value): string {
  const text = toJson(value);
  const escape = text.includes("\\u") && UNSTORABLE_ESCAPE.exec(text)?.[1];
  if (escape === "0000") refuseNul();
  if (escape) throw new Misfit("PostgreSQL can't store half of a surrogate pair");
  return text;
}

function literal(value: Value, type: string): string {
  if (type === "jsonb" || type === "json") return json(value);
  if (type.endsWith("[]") && Array.isArray(value)) {
    const itemType = type.slice(0, -2);
    const item = (item: Value) => item === null ? "NULL" : `"${literal(item, itemType).replace(/["\\]/g, "\\$&")}"`;
    return `{${value.map(item).join(",")}}`;
  }
  if (type.endsWith("[]") || ACCEPTS.get(type)?.(value) === false) {
    throw new Misfit(`expected ${type}, as the column holds, found ${show(value)}`);
  }
  if (typeof value === "object") return json(value);
  if (typeof value !== "string") return String(value);
  return value.includes("\0") ? refuseNul() : textOf(value);
}

/** A value for a column of this SQL type. */
export function copyCell(value: Value, type: string): string {
  if (type === "bigint" && Number.isSafeInteger(value)) return String(value);
  const text = literal(value, type);
  // JSON's escapes are much quicker to make, and COPY reads them all alike but for \u.
  const escaped = JSON.stringify(text);
  if (escaped.length === text.length + 2) return text;
  if (!escaped.includes("\\u")) return escaped.slice(1, -1);
  return text.replaceAll("\\", "\\\\").replaceAll("\n", "\\n").replaceAll("\r", "\\r").replaceAll("\t", "\\t");
}
