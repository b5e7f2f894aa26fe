/** The types that text can be turned into. The kernels' conversions must agree with these. */
import { compareDecimals, DECIMAL, LARGEST_EXPONENT, plainDecimal, significantDigits } from "../base/decimal.ts";
import { quote, ValueError } from "../base/errors.ts";
import type { Value } from "../base/value.ts";
import type { ScalarType } from "../columns/types.ts";
import { integer, type KeyOption, list, optional, refine, text } from "../spec/option.ts";
import type { Place } from "../spec/place.ts";
import { dateReader, type DateSettings } from "./dates.ts";
import { eachText } from "./key_rule.ts";
import type { ValueStep } from "./rule.ts";

export const SCALAR_TYPES = ["string", "int", "float", "decimal", "bool", "datetime", "date"] as const;

export interface TypeSettings extends DateSettings {
  /** The most places that a decimal may have, not counting zeros at its end. */
  scale?: number;
}

/** The keys that go with a type, in a field and in `coerce`. */
export const TYPE_ENTRIES = {
  format: optional(
    "How a date is spelt, such as dd/MM/yyyy, unix or unix-ms. A list of formats is tried in order.",
    list(dateSetting("format"), { orOne: true }),
  ),
  zone: optional("The zone of times that name none, such as Europe/Paris or +02:00.", dateSetting("zone")),
  scale: optional("The most places that a decimal may have, not counting zeros at its end.", integer()),
};

/** Tries the setting by itself, so that its problem is shown at its own place. */
function dateSetting(key: "format" | "zone"): KeyOption<string> {
  return refine(text(), (value) => {
    dateReader("datetime", { [key]: value });
    return value;
  });
}

export const INTEGER = /^[+-]?\d+$/;
export const BOOLEAN_WORDS = new Map(
  Object.entries({ true: true, 1: true, yes: true, false: false, 0: false, no: false }),
);

export function readInt(text: string): number | bigint {
  if (!INTEGER.test(text)) throw new ValueError(`expected an integer, found ${quote(text)}`);
  const number = Number(text);
  // Adding 0 turns -0 into 0.
  return Number.isSafeInteger(number) ? number + 0 : BigInt(text);
}

function readFloat(text: string): number {
  if (!DECIMAL.test(text)) throw new ValueError(`expected a number, found ${quote(text)}`);
  const number = Number(text);
  const underflows = number === 0 && /^[^eE]*[1-9]/.test(text);
  if (Number.isFinite(number) && !underflows) return number === 0 ? 0 : number; // JSON writes -0 as 0
  throw new ValueError(`expected a number that a 64-bit float can hold, found ${quote(text)}`, {
    hint: "the type string keeps it as written",
  });
}

function readBool(text: string): boolean {
  const value = BOOLEAN_WORDS.get(text.toLowerCase());
  if (value !== undefined) return value;
  throw new ValueError(`expected true, false, 1, 0, yes or no, found ${quote(text)}`);
}

function readDecimal(text: string, scale = Infinity): string {
  if (!DECIMAL.test(text)) throw new ValueError(`expected a decimal number, found ${quote(text)}`);
  const plain = plainDecimal(text);
  if (plain === undefined) {
    throw new ValueError(`expected a decimal with an exponent of at most ${LARGEST_EXPONENT}, found ${quote(text)}`);
  }
  if (significantDigits(plain).fraction.length <= scale) return plain;
  throw new ValueError(`expected at most ${scale} decimal place${scale === 1 ? "" : "s"}, found ${quote(text)}`, {
    hint: 'raise "scale", or leave it out',
  });
}

/** Refuses the numbers that `read` would take, but not keep whole. */
function exactly(read: (text: string) => Value, isFloat: boolean): (text: string) => Value {
  return (text) => {
    const value = read(text);
    if (/^(\+|-?0\d)/.test(text)) {
      throw new ValueError(`a number would lose the leading ${text[0] === "+" ? "+" : "zero"} of ${quote(text)}`, {
        hint: 'the recipe is "exact"; the type string keeps it as written',
      });
    }
    if (!isFloat || value === 0) return value;
    const written = plainDecimal(text);
    if (written !== undefined && compareDecimals(written, plainDecimal(String(value))!) === 0) return value;
    throw new ValueError(`a float would change ${quote(text)} to ${value}`, {
      hint: 'the recipe is "exact"; the type decimal keeps every digit',
    });
  };
}

function readerOf(type: Exclude<ScalarType, "string">, settings: TypeSettings): (text: string) => Value {
  if (type === "datetime" || type === "date") return dateReader(type, settings);
  if (type === "bool") return readBool;
  const read = { int: readInt, float: readFloat, decimal: (text: string) => readDecimal(text, settings.scale) }[type];
  return settings.exact ? exactly(read, type === "float") : read;
}

/** Whether the recipe around a place says `exact: true`. */
export function isExact(place: Place): boolean {
  return String(place.root.child("exact").value) === "true";
}

/** Turns a value, or each item of a list, into a type. Throws a `ValueError` if the settings don't suit the type. */
export function converter(type: ScalarType, settings: TypeSettings = {}): ValueStep {
  const { scale, exact } = settings;
  const standard = settings.format === undefined && settings.zone === undefined;
  const isDate = type === "datetime" || type === "date";
  if (!standard && !isDate) throw new ValueError('"format" and "zone" are only for the types datetime and date');
  if (scale !== undefined && type !== "decimal") throw new ValueError('"scale" is only for the type decimal');
  const column: ValueStep["column"] = ({ name, list }) => ({
    name,
    type,
    list,
    ...scale === undefined ? {} : { scale },
  });
  const operation = { kind: "convert", type, scale, exact } as const;
  if (type === "string") return { run: eachText((text) => text), column, operation };
  const read = readerOf(type, settings);
  const run = eachText((text): Value => {
    const trimmed = text.trim();
    return trimmed === "" ? null : read(trimmed);
  });
  return standard ? { run, column, operation } : { run, column };
}
