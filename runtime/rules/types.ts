/** The types that text can be turned into. The kernels' conversions must agree with these. */
import { quote, ValueError } from "../base/errors.ts";
import type { Value } from "../base/value.ts";
import type { ScalarType } from "../columns/types.ts";
import { type KeyOption, optional, refine, text } from "../spec/option.ts";
import { dateReader, type DateSettings } from "./dates.ts";
import { eachText } from "./key_rule.ts";
import type { ValueStep } from "./rule.ts";

export const SCALAR_TYPES = ["string", "int", "float", "bool", "datetime", "date"] as const;

/** The keys that go with a date's type, in a field and in `coerce`. */
export const DATE_ENTRIES: Record<keyof DateSettings, KeyOption<string | undefined>> = {
  format: optional("How a date is spelt, such as dd/MM/yyyy.", dateSetting("format")),
  zone: optional("The zone of times that name none, such as Europe/Paris or +02:00.", dateSetting("zone")),
};

/** Tries the setting by itself, so that its problem is shown at its own place. */
function dateSetting(key: keyof DateSettings): KeyOption<string> {
  return refine(text(), (value) => {
    dateReader("datetime", { [key]: value });
    return value;
  });
}

export const INTEGER = /^[+-]?\d+$/;
export const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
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

/** Turns a value, or each item of a list, into a type. Throws a `ValueError` if the settings don't suit the type. */
export function converter(type: ScalarType, settings: DateSettings = {}): ValueStep {
  const standard = settings.format === undefined && settings.zone === undefined;
  const isDate = type === "datetime" || type === "date";
  if (!standard && !isDate) throw new ValueError('"format" and "zone" are only for the types datetime and date');
  const column: ValueStep["column"] = (before) => ({ ...before, type });
  const operation = { kind: "convert", type } as const;
  if (type === "string") return { run: eachText((text) => text), column, operation };
  const read = isDate ? dateReader(type, settings) : { int: readInt, float: readFloat, bool: readBool }[type];
  const run = eachText((text): Value => {
    const trimmed = text.trim();
    return trimmed === "" ? null : read(trimmed);
  });
  return standard ? { run, column, operation } : { run, column };
}
