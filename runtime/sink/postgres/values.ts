/** Single values as PostgreSQL's types read them. What the common types would refuse or change is caught here. */
import { ValueError } from "../../base/errors.ts";
import { toJson } from "../../base/json.ts";
import type { Value } from "../../base/value.ts";
import { checkInt64, isDate, show, textOf } from "../core/cells.ts";
import type { ColumnType } from "../../columns/types.ts";
import { removeHint } from "../core/hints.ts";
import { decimalOf, isSameDecimal } from "../sql/numbers.ts";

const TYPES: Record<ColumnType["base"], string> = {
  string: "text",
  int: "bigint",
  float: "double precision",
  decimal: "numeric",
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

function isDouble(value: Value): boolean {
  if (typeof value === "number") return true;
  return decimalOf(value) !== undefined && isSameDecimal(value, Number(value));
}

/** A `real` reads back as the shortest decimal that gives it. */
function isReal(value: Value): boolean {
  if (!isDouble(value)) return false;
  const stored = Math.fround(Number(value));
  for (let digits = 1; digits <= 9; digits++) {
    const shown = Number(stored.toPrecision(digits));
    if (Math.fround(shown) === stored) return shown === Number(value);
  }
  return false;
}

/** The defaults are the bounds of a `numeric` that names none. */
function isNumeric(value: Value, precision = 131_072 + 16_383, scale = 16_383): boolean {
  const decimal = decimalOf(value);
  if (!decimal) return value === "NaN";
  const { digits, exponent } = decimal;
  return digits === "" || (-exponent <= scale && digits.length + exponent <= precision - scale);
}

/** For text that starts like a date. PostgreSQL counts from 1 BC straight to 1 AD. */
function isInCalendar(text: string): boolean {
  const [year, month, day] = [Number(text.slice(0, 4)), Number(text.slice(5, 7)), Number(text.slice(8, 10))];
  if (year < 1 || month < 1 || month > 12 || day < 1) return false;
  // The calendar repeats every 400 years, and `Date.UTC` misreads the years below 100.
  return day <= 28 || new Date(Date.UTC(year + 400, month - 1, day)).getUTCDate() === day;
}

function timestampTest(zones: string, digits = 6): Test {
  // What is finer than a microsecond gets a warning instead.
  const fraction = digits < 6 ? `(?=\\d)\\d{0,${digits}}0{0,30}` : "\\d{1,36}";
  const time = `[T ](?:[01]\\d|2[0-3]):[0-5]\\d(?::[0-5]\\d(?:\\.${fraction})?)?(?:${zones})?`;
  const form = new RegExp(`^\\d{4}-\\d\\d-\\d\\d(?:${time})?$`);
  return (value) => typeof value === "string" && form.test(value) && isInCalendar(value);
}

/** PostgreSQL counts code points. */
function lengthOf(text: string): number {
  return text.length - (text.match(/[\ud800-\udbff]/g)?.length ?? 0);
}

function lengthTest(most = Infinity): Test {
  return (value) => {
    const text = typeof value === "object" ? toJson(value) : String(value);
    return text.length <= most || lengthOf(text) <= most;
  };
}

/** Whether a `character(n)` column would add spaces to this text. */
export function isPadded(text: string, type: string): boolean {
  return type.startsWith("character(") && lengthOf(text) < parseInt(type.slice("character(".length));
}

type Test = (value: Value) => boolean;

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** For each type, given its modifiers: whether it holds a value unchanged. */
const HOLDS = new Map<string, (...modifiers: number[]) => Test>(Object.entries({
  "bigint": (): Test => (value) => (checkInt64(value), isInteger(value, 64)),
  "integer": (): Test => (value) => isInteger(value, 32),
  "smallint": (): Test => (value) => isInteger(value, 16),
  "double precision": () => isDouble,
  "real": () => isReal,
  "numeric": (precision?: number, scale?: number): Test => (value) => isNumeric(value, precision, scale),
  "boolean": (): Test => (value) => typeof value === "boolean" || value === "true" || value === "false",
  "timestamp with time zone": (digits?: number) => timestampTest("Z|[+-](?:0\\d|1[0-5])(?::?[0-5]\\d)?", digits),
  "timestamp without time zone": (digits?: number) => timestampTest("Z|\\+00:00", digits),
  "date": (): Test => (value) => isDate(value) && isInCalendar(value),
  "character varying": lengthTest,
  "character": lengthTest,
  "text": (): Test => () => true,
}));

const MODIFIERS = /\((-?\d+(?:,-?\d+)*)\)(?=[a-z ]*$)/;

/** `numeric(10,2)` gives `numeric`. */
export function withoutModifiers(type: string): string {
  return type.replace(MODIFIERS, "");
}

/** `numeric(10,2)` gives 10 and 2. */
export function modifiersOf(type: string): number[] {
  return MODIFIERS.exec(type)?.[1].split(",").map(Number) ?? [];
}

const tests = new Map<string, Test | undefined>();

function testFor(type: string): Test | undefined {
  const known = tests.get(type);
  if (known || tests.has(type)) return known;
  const test = HOLDS.get(withoutModifiers(type))?.(...modifiersOf(type));
  tests.set(type, test);
  return test;
}

/** Whether it takes the server to say what a column of this type, which is no array, makes of a value. */
export function needsServer(value: Value, type: string): boolean {
  if (type === "uuid") return typeof value !== "string" || !UUID.test(value);
  return type !== "json" && type !== "jsonb" && !testFor(type);
}

/** JSON spells a NUL, and half of a surrogate pair, with an escape that no backslash precedes. */
const UNSTORABLE_ESCAPE = /(?<!\\)(?:\\\\)*\\u(0000|d[89a-f])/;

function refuseNul(): never {
  throw new ValueError("PostgreSQL can't store a NUL character (U+0000)", {
    hint: removeHint(0),
  });
}

function json(value: Value): string {
  const text = toJson(value);
  const escape = text.includes("\\u") && UNSTORABLE_ESCAPE.exec(text)?.[1];
  if (escape === "0000") refuseNul();
  if (escape) throw new ValueError("PostgreSQL can't store half of a surrogate pair");
  return text;
}

/** A value as the type's input function reads it. */
export function literal(value: Value, type: string): string {
  if (type === "jsonb" || type === "json") return json(value);
  if (type.endsWith("[]") && Array.isArray(value)) {
    const itemType = type.slice(0, -2);
    const item = (item: Value) => item === null ? "NULL" : `"${literal(item, itemType).replace(/["\\]/g, "\\$&")}"`;
    return `{${value.map(item).join(",")}}`;
  }
  if (type.endsWith("[]") || testFor(type)?.(value) === false) {
    throw new ValueError(`expected ${type}, as the column holds, found ${show(value)}`);
  }
  if (typeof value === "object") return json(value);
  if (typeof value !== "string") return String(value);
  return value.includes("\0") ? refuseNul() : textOf(value);
}

/** A value as it takes room in a line of `COPY`, which escapes backslashes, tabs and line ends. */
export function copyCell(value: Value, type: string): string {
  const text = literal(value, type);
  return text.replaceAll("\\", "\\\\").replaceAll("\n", "\\n").replaceAll("\r", "\\r").replaceAll("\t", "\\t");
}
