/** Checks `fields`. */
import { DECIMAL } from "../base/decimal.ts";
import { isPlainObject } from "../base/describe.ts";
import { ValueError } from "../base/errors.ts";
import { isObject, type Value } from "../base/value.ts";
import { asJson, either, holds, holdsDecimals } from "../columns/columns.ts";
import type { Column, Columns, ScalarType } from "../columns/types.ts";
import { parsePaths } from "../paths/parser.ts";
import { AT_RECORD, checkField, givesNumber, parseField, type PathUse, type Surroundings } from "../paths/path.ts";
import { RENDERERS } from "../rules/mixed_content.ts";
import type { ValueStep } from "../rules/rule.ts";
import { converter, isExact, SCALAR_TYPES, TYPE_ENTRIES } from "../rules/types.ts";
import * as option from "../spec/option.ts";
import type { Place } from "../spec/place.ts";
import type { Field } from "./checked.ts";

const NEXT_SIBLING = /^\s*following-sibling\s*::\s*\*\s*\[\s*1\s*\]\s*(?:\/(?!\/)|$)/;
const OWN_NAME = /^\s*name\s*\(\s*\.?\s*\)\s*$/;
const TAKES = ["exists", "xml", "object"] as const;
const TYPES = [...SCALAR_TYPES, ...TAKES, "prose", "html"] as const;

/** Stands for `field` inside itself. */
const nestedField: option.Option<Field> = {
  schema: { $ref: "#/definitions/field" },
  read: (place) => field.read(place),
};

export const fieldSettings = option.map({
  path: option.required("The path from the record to the value.", option.text()),
  type: option.optional("What the text is turned into.", option.choice("type", TYPES), "string"),
  ...TYPE_ENTRIES,
  list: option.optional("Takes every match, as a list.", option.boolean(), false),
  required: option.optional("Makes a missing value a record error.", option.boolean(), false),
  default: option.optional("Stands in for a missing value. It is read as the field's type.", option.value()),
  fields: option.optional("Makes each match an object with these fields.", fieldMap(nestedField)),
  first: option.optional(
    "Takes only the first match. With the path x|y, it takes y only if no x matches.",
    option.boolean(),
    false,
  ),
  lenient: option.optional(
    "Gives null for a value that doesn't fit the type. A warning counts such values.",
    option.boolean(),
    false,
  ),
  key: option.optional("Makes one object of all matches. This is the path from each match to its key.", option.text()),
  value: option.optional(
    "With key, the path from each match to its value. The default is the match itself.",
    option.text(),
  ),
  spread: option.optional("With key, puts the object's entries in the record itself.", option.boolean(), false),
});

type Settings = option.OptionValue<typeof fieldSettings>;

export const field: option.Option<Field> = option.shortOrLong(
  option.refine(option.text(), (path, place) => plainField(String(place.key), path, place)),
  option.refine(fieldSettings, toField),
);

const fieldsByName = fieldMap(nestedField);

/** A table's `fields`. */
export const fields: option.Option<Field[]> = {
  ...fieldsByName,
  read(place) {
    checkPaths(place, AT_RECORD);
    return fieldsByName.read(place);
  },
};

/** Checks the paths by themselves, since a nested path depends on its parent's even if the parent has other problems. */
function checkPaths(place: Place, surroundings: Surroundings): void {
  for (const name of isPlainObject(place.value) ? Object.keys(place.value) : []) {
    const own = place.child(name);
    const path = isPlainObject(own.value) ? own.child("path") : own;
    const [nested, key, value] = ["fields", "key", "value"].map((name) => own.child(name));
    const use = { take: takeOf(own.child("type").value), fields: nested.value ? [] : undefined };
    if (typeof key.value !== "string") {
      checkPaths(nested, checkPath(path, path.value, use, surroundings));
      continue;
    }
    const { rest, isNextSibling } = splitValuePath(typeof value.value === "string" ? value.value : undefined);
    const suitsAttributes = OWN_NAME.test(key.value) && rest.trim() === "." && !isNextSibling && !nested.value;
    const entries = { isNextSibling, suitsAttributes };
    const atMatch = checkPath(path, path.value, { take: "text", fields: [], entries }, surroundings);
    checkPath(key, key.value, { take: "text" }, atMatch);
    checkPaths(nested, checkPath(value, rest, use, atMatch));
  }
}

/** Reports a wrong path at its place. Gives what lies around the paths that start at its matches. */
function checkPath(place: Place, path: unknown, use: Omit<PathUse, "path">, around: Surroundings): Surroundings {
  if (typeof path !== "string" || path === "") return AT_RECORD;
  return place.attempt(() => {
    checkField({ ...use, path }, around);
    return parseField({ ...use, path }, around).below;
  }) ?? AT_RECORD;
}

/** The path of a `value`, from the match or else from its next sibling. */
function splitValuePath(path = "."): { rest: string; isNextSibling: boolean } {
  return { rest: path.replace(NEXT_SIBLING, "") || ".", isNextSibling: NEXT_SIBLING.test(path) };
}

/** `position()` and `generate-id()` are integers without being told. `checkPaths` reports a path that is wrong. */
function defaultType(path: string): "int" | "string" {
  try {
    return path.includes("(") && givesNumber(path) ? "int" : "string";
  } catch (error) {
    if (error instanceof ValueError) return "string";
    throw error;
  }
}

function plainField(name: string, path: string, { where }: Place): Field {
  const convert = defaultType(path) === "int" ? converter("int") : undefined;
  return { name, path, take: "text", convert, list: false, required: false, where };
}

function takeOf(type: unknown): Field["take"] {
  return TAKES.find((word) => word === type) ?? "text";
}

function fieldMap(item: option.Option<Field>): option.Option<Field[]> {
  return option.refine(option.pairs(option.name, item), (entries) => entries.map(([, field]) => field));
}

function toField(settings: Settings, place: Place): Field {
  const { path, key, value, spread, required, first } = settings;
  for (const name of key === undefined ? ["value", "spread"] : []) {
    if (place.child(name).value !== undefined) {
      place.child(name).report(`"${name}" needs "key" beside it`, undefined, "key");
    }
  }
  if (key === undefined) return toValueField(settings, place);
  if (first) {
    place.child("first").report('a field with "key" takes every match', "use list: true for keys that repeat", "key");
  }
  const { rest, isNextSibling } = splitValuePath(value);
  const keyField = { ...plainField("key", key, place), convert: undefined, required: true };
  const valueField = {
    ...toValueField({ ...settings, path: rest, required: false, first: false }, place),
    name: "value",
  };
  const entries = { spread, isNextSibling };
  return { ...plainField(String(place.key), path, place), required, fields: [keyField, valueField], entries };
}

/** A field without `key`, or the values of one with it. */
function toValueField(given: Settings, place: Place): Field {
  const { path, list, required, fields, first, lenient } = given;
  const renderer = RENDERERS[given.type];
  const type = place.child("type").value === undefined ? defaultType(path) : renderer ? "string" : given.type;
  const settings = { ...given, type };
  const take = takeOf(type);
  const refuse = (key: string, reason: string) => place.child(key).report(reason, undefined, "key");
  const hasDefault = settings.default !== undefined && settings.default !== null;
  if (fields && type !== "object" && place.child("type").value !== undefined) {
    refuse("type", 'a field with "fields" is an object, and has no "type"');
  }
  if (take === "exists" && list) refuse("list", "the type exists gives one answer, not a list");
  if (take === "exists" && hasDefault) refuse("default", "the type exists always has a value, so it needs no default");
  if (first && list) refuse("first", "a field takes either the first match or a list of all");
  if (lenient && (take !== "text" || type === "string")) {
    refuse("lenient", '"lenient" needs a type that a value may not fit');
  }
  if (required && hasDefault) refuse("default", "a required field never uses its default");

  const step = converter(take === "text" ? type as ScalarType : "string", { ...settings, exact: isExact(place) });
  const result: Field = {
    name: String(place.key),
    path,
    take,
    list,
    required,
    fields,
    first,
    lenient,
    where: place.where,
  };
  if (take === "text" && type !== "string") result.convert = step;
  if (renderer) result.renderer = renderer;
  if (hasDefault) result.default = readDefault(result, step, settings, place.child("default"));
  return result;
}

function readDefault(field: Field, step: ValueStep, { type, format }: Settings, place: Place): Value | undefined {
  const readOne = (item: Place) =>
    item.attempt(() => {
      const value = item.value as Value;
      if (field.take === "object" || (field.fields && isObject(value))) return value;
      if (field.fields || typeof value === "object") throw option.expected(field.fields ? "a map" : "one value", value);
      if (!field.convert) return option.text({ empty: true }).read(item);
      try {
        // YAML has read a bare number as a float, which may have fewer digits than were written.
        return step.run(type === "decimal" && DECIMAL.test(item.spelling ?? "") ? item.spelling! : value);
      } catch (error) {
        // A date's default may be spelt as the input spells dates, or as the output does.
        if (format && error instanceof ValueError) {
          return converter(type as ScalarType, { exact: isExact(place) }).run(value);
        }
        throw error;
      }
    }) ?? null;
  if (!field.list) return readOne(place);
  return Array.isArray(place.value) ? place.value.map((_, index) => readOne(place.child(index))) : [readOne(place)];
}

export function fieldColumn(field: Field): Column {
  const { name, take, convert, list, fields, entries } = field;
  if (entries) {
    return {
      name,
      type: "json",
      list: false,
      others: decimalEntries([fields![1]]),
      mapValues: fieldColumn(fields![1]),
    };
  }
  if (fields) {
    const { known, others, complete } = fieldColumns(fields);
    const column: Column = { name, type: "json", list, inner: known, others, isStruct: complete };
    // The default of such a field is any map, taken as written.
    return holds(column, field.default ?? null) ? column : asJson(column);
  }
  const column: Column = { name, type: take === "object" ? "json" : take === "exists" ? "bool" : "string", list };
  return convert?.column?.(column) ?? column;
}

/** The columns of an object with these fields. The keys of a spread one are known only from the data. */
export function fieldColumns(fields: Field[]): Columns {
  const known = fields.filter(({ entries }) => !entries?.spread).map(fieldColumn);
  const spreadValues = fields.flatMap(({ entries, fields }) => entries?.spread ? fields![1] : []);
  return { known, complete: spreadValues.length === 0, others: decimalEntries(spreadValues) };
}

/** The column of the entries that these fields give values to, if each of them holds decimals. */
function decimalEntries(values: Field[]): Column | undefined {
  const columns = values.map(fieldColumn);
  return columns.length > 0 && columns.every(holdsDecimals) ? columns.reduce(either) : undefined;
}

/** Like `fieldColumns`, with each column marked as generated ids or as values of the input. */
export function columnsWithOrigins(fields: Field[]): Columns {
  const columns = fieldColumns(fields);
  const isGenerated = (name: string) => generatesIds(fields.filter((field) => field.name === name));
  const known = columns.known.map((column): Column => ({
    ...column,
    origin: isGenerated(column.name) ? "generated" : "input",
  }));
  return { ...columns, known };
}

export function generatesIds(fields: Field[] = []): boolean {
  return fields.some(({ path, fields }) =>
    parsePaths(path).some(({ take }) => take === "generate-id") || generatesIds(fields)
  );
}
