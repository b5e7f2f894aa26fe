/** Checks `fields`. */
import { isPlainObject } from "../base/describe.ts";
import { ValueError } from "../base/errors.ts";
import { isObject, type Value } from "../base/value.ts";
import type { Column, Columns, ScalarType } from "../columns/types.ts";
import { AT_RECORD, checkField, parseField, type Surroundings } from "../paths/path.ts";
import type { ValueStep } from "../rules/rule.ts";
import { converter, DATE_ENTRIES, SCALAR_TYPES } from "../rules/types.ts";
import * as option from "../spec/option.ts";
import type { Place } from "../spec/place.ts";
import type { Field } from "./checked.ts";

const TAKES = ["exists", "xml", "object"] as const;

/** Stands for `field` inside itself. */
const nestedField: option.Option<Field> = {
  schema: { $ref: "#/definitions/field" },
  read: (place) => field.read(place),
};

export const fieldSettings = option.map({
  path: option.required("Where the value is, from the record.", option.text()),
  type: option.optional("What the text is turned into.", option.choice("type", [...SCALAR_TYPES, ...TAKES]), "string"),
  ...DATE_ENTRIES,
  list: option.optional("Takes every match, as a list.", option.boolean(), false),
  required: option.optional("Makes a missing value a record error.", option.boolean(), false),
  default: option.optional("Stands in for a missing value. It is read as the field's type.", option.value()),
  fields: option.optional("Makes each match an object with these fields.", fieldMap(nestedField)),
});

type Settings = option.OptionValue<typeof fieldSettings>;

export const field: option.Option<Field> = option.shortOrLong(
  option.refine(option.text(), (path, place): Field => (
    { name: String(place.key), path, take: "text", list: false, required: false, where: place.where }
  )),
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
    if (typeof path.value !== "string" || path.value === "") continue;
    const nested = own.child("fields");
    const take = takeOf(own.child("type").value);
    const alone: Field = {
      name,
      path: path.value,
      take,
      list: false,
      required: false,
      fields: nested.value ? [] : undefined,
    };
    const below = path.attempt(() => {
      checkField(alone, surroundings);
      return parseField(alone, surroundings).below;
    });
    checkPaths(nested, below ?? AT_RECORD);
  }
}

function takeOf(type: unknown): Field["take"] {
  return TAKES.find((word) => word === type) ?? "text";
}

function fieldMap(item: option.Option<Field>): option.Option<Field[]> {
  return option.refine(option.pairs(option.name, item), (entries) => entries.map(([, field]) => field));
}

function toField(settings: Settings, place: Place): Field {
  const { path, type, list, required, fields } = settings;
  const take = takeOf(type);
  const refuse = (key: string, reason: string) => place.child(key).report(reason, undefined, "key");
  const hasDefault = settings.default !== undefined && settings.default !== null;
  if (fields && type !== "object" && place.child("type").value !== undefined) {
    refuse("type", 'a field with "fields" is an object, and has no "type"');
  }
  if (take === "exists" && list) refuse("list", "the type exists gives one answer, not a list");
  if (take === "exists" && hasDefault) refuse("default", "the type exists always has a value, so it needs no default");
  if (required && hasDefault) refuse("default", "a required field never uses its default");

  const step = converter(take === "text" ? type as ScalarType : "string", settings);
  const result: Field = { name: String(place.key), path, take, list, required, fields, where: place.where };
  if (take === "text" && type !== "string") result.convert = step;
  if (hasDefault) result.default = readDefault(result, step, settings, place.child("default"));
  return result;
}

function readDefault(field: Field, step: ValueStep, { type }: Settings, place: Place): Value | undefined {
  const readOne = (item: Place) =>
    item.attempt(() => {
      const value = item.value as Value;
      if (field.take === "object" || (field.fields && isObject(value))) return value;
      if (field.fields || typeof value === "object") throw option.expected(field.fields ? "a map" : "one value", value);
      if (!field.convert) return option.text({ empty: true }).read(item);
      try {
        return step.run(value);
      } catch (error) {
        // A date's default may be spelt as the input spells dates, or as the output does.
        if (error instanceof ValueError) return converter(type as ScalarType).run(value);
        throw error;
      }
    }) ?? null;
  if (!field.list) return readOne(place);
  return Array.isArray(place.value) ? place.value.map((_, index) => readOne(place.child(index))) : [readOne(place)];
}

export function fieldColumn({ name, take, convert, list, fields }: Field): Column {
  const type = fields || take === "object" ? "json" : take === "exists" ? "bool" : "string";
  const column: Column = fields ? { name, type, list, inner: fields.map(fieldColumn) } : { name, type, list };
  return convert?.column?.(column) ?? column;
}

/** The columns of an object with these fields. The keys of a spread one are known only from the data. */
export function fieldColumns(fields: Field[]): Columns {
  const known = fields.filter(({ entries }) => !entries?.spread).map(fieldColumn);
  return { known, complete: known.length === fields.length };
}
