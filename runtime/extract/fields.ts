/** Compiles `fields`. */
import { toJson } from "../base/json.ts";
import { AT_RECORD, parseField, type Path, type Surroundings } from "../paths/path.ts";
import type { Field } from "../recipe/checked.ts";
import type { Vocabulary } from "./matchers.ts";
import type { JsonWriter, Kept } from "./output.ts";
import { TreePath } from "./tree_path.ts";

/** A value from outside the record, converted when it was read. It is an error only for a record that needs it. */
export type Captured = { json: Kept } | { reason: string; hint?: string };

/** The alternatives of a field that start at one ancestor of the record. */
export interface Context {
  /** Among all of the recipe's. */
  index: number;
  table: number;
  field: FieldPlan;
  /** Infinity for the document. */
  up: number;
  paths: Path[];
}

export interface FieldPlan extends Omit<Field, "fields"> {
  /** Among all of its table's. */
  index: number;
  /** With the names of the fields around it. */
  fullName: string;
  inside: TreePath[];
  /** The nearest ancestor first. */
  contexts: Context[];
  fields?: FieldPlan[];
  /** The kernels' number for `convert`. */
  conversion: number;
  defaultJson?: string;
}

/** Gives the plans of a table's fields, and adds to `contexts` what they need from outside the record. */
export function planFields(
  fields: Field[],
  table: number,
  contexts: Context[],
  vocabulary: Vocabulary,
  output: JsonWriter,
): FieldPlan[] {
  let count = 0;

  function plan(field: Field, surroundings: Surroundings, prefix: string): FieldPlan {
    const { inside, outside, below } = parseField(field, surroundings);
    const fullName = prefix + field.name;
    const planned: FieldPlan = {
      name: field.name,
      path: field.path,
      take: field.take,
      convert: field.convert,
      list: field.list,
      required: field.required,
      where: field.where,
      index: count++,
      fullName,
      inside: inside.map((path) => new TreePath(path, vocabulary)),
      contexts: [],
      fields: field.fields?.map((nested) => plan(nested, below, `${fullName}/`)),
      conversion: output.conversionFor(field.convert),
      defaultJson: field.default === undefined ? undefined : toJson(field.default),
    };
    for (const up of [...new Set(outside.map((path) => path.up))].sort((a, b) => a - b)) {
      const paths = outside.filter((path) => path.up === up);
      planned.contexts.push(contexts[contexts.length] = { index: contexts.length, table, field: planned, up, paths });
    }
    return planned;
  }

  return fields.map((field) => plan(field, AT_RECORD, ""));
}
