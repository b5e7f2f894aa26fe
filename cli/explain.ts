/** `xmladle explain`: what a run of a recipe would do. */
import { inspect } from "../runtime/base/describe.ts";
import type { Column } from "../runtime/columns/types.ts";
import { firstFunction } from "../runtime/plan/job.ts";
import type { CheckedRecipe, Field, Table } from "../runtime/recipe/checked.ts";
import { fieldColumn } from "../runtime/recipe/fields.ts";
import { checkRecipe } from "../runtime/recipe/mod.ts";
import type { Rule } from "../runtime/rules/rule.ts";
import { displayName, formatOf } from "../runtime/sink/core/formats.ts";
import type { SinkSpec } from "../runtime/sink/core/sink.ts";
import { forEachRecipe } from "./check.ts";
import { twoColumns } from "./kit/args.ts";
import { RECIPE_OPTIONS, withOptions } from "./kit/options.ts";
import { print } from "./kit/stdio.ts";
import { erDiagram } from "./mermaid.ts";

const COMMAND = {
  usage: "xmladle explain RECIPE [options]",
  summary: "Print a recipe's plan: what is selected, the records' keys and types, and which back end runs.",
  options: {
    mermaid: { help: "Print only the tables and their references, as a Mermaid erDiagram." },
    ...RECIPE_OPTIONS,
  },
} as const;

const SECRET_OPTIONS = ["password", "apiKey"];

type Section = [heading: string, lines: string[]];

export function main(args: string[]): Promise<number> {
  return forEachRecipe(COMMAND, args, async (recipe, name, call) => {
    const checked = checkRecipe(await withOptions(recipe, call));
    if (call.values.mermaid) {
      print(erDiagram(checked.tables));
      return 0;
    }
    const sections: Section[] = [
      ["recipe", [name, ...recipe.description ? recipe.description.trim().split("\n") : []]],
      ...checked.tables.flatMap(tableSections),
      ...runSections(checked),
    ];
    const rows = sections.flatMap(([heading, lines]) =>
      lines.map((line, index) => (index ? "" : heading).padEnd(10) + line)
    );
    print(`${rows.join("\n")}\n`);
    return 0;
  });
}

function tableSections(table: Table): Section[] {
  const { name, select, shape, fields, columns, key, references } = table;
  // The rule that writes decimals as numbers has no place in the recipe.
  const rules = table.rules.filter(({ where }) => where !== undefined);
  const keys = `attributes as ${shape.attributes}name, text as ${shape.text}`;
  const known = aligned(columns.known.map((column) => [column.name, typeOf(column)]));
  const others = known.length > 0 ? "and any other keys; a record need not have them all" : "known only from the data";
  return [
    ["table", name === undefined ? [] : [name]],
    ["select", [select]],
    fields
      ? ["fields", aligned(fields.flatMap((field) => fieldRows(field, "")))]
      : ["shape", [shape.kind === "tree" ? "tree" : `compact, with ${keys}`]],
    // One rule of a recipe may run as several steps.
    ["rules", [...new Set(rules.map(nameOf))]],
    ["keys", fields && rules.length === 0 ? [] : columns.complete ? known : [...known, others]],
    ["key", key ? [key.join(", ")] : []],
    ["refers to", references.map(([column, parent]) => `${parent}, by ${column}`)],
    ["back end", [backEnd(table)]],
  ];
}

function fieldRows(field: Field, indent: string): [string, string][] {
  const traits = [
    `${field.take === "xml" ? "markup" : typeOf(fieldColumn(field))} from ${field.path}`,
    ...field.required ? ["required"] : [],
    ...field.default === undefined ? [] : [`default ${inspect(field.default)}`],
  ];
  const nested = field.fields?.flatMap((inner) => fieldRows(inner, `${indent}  `)) ?? [];
  return [[indent + field.name, traits.join(", ")], ...nested];
}

function typeOf({ type, list }: Column): string {
  const name = type === "json" ? "object" : type ?? "any";
  return list ? `list of ${name}` : name;
}

function aligned(rows: [string, string][]): string[] {
  return twoColumns(rows).split("\n").slice(0, -1).map((line) => line.slice(2));
}

function nameOf({ name, where }: Rule): string {
  return `${name} (${where})`;
}

function backEnd(table: Table): string {
  const rule = firstFunction(table);
  return rule ? `object path, because ${nameOf(rule)} needs each record as an object` : "byte path";
}

function runSections({ input, errors, sinks, parallel, namespaces }: CheckedRecipe): Section[] {
  const { limits: _, ...settings } = input;
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  const skipping = [
    `skip ${errors.max === Infinity ? "any number" : `up to ${errors.max}`}`,
    ...errors.rejects ? [`written to ${errors.rejects}`] : [],
  ];
  return [
    ["prefixes", aligned(Object.entries(namespaces))],
    ["input", [given.map((setting) => setting.join(" ")).join(", ")]],
    ["errors", [errors.policy === "fail" ? "fail at the first" : skipping.join(", ")]],
    ["sinks", (sinks.length > 0 ? sinks : [{ to: "-" }]).map(sinkLine)],
    ["workers", parallel ? [] : ["none, unless the recipe says parallel: true"]],
  ];
}

function sinkLine(sink: SinkSpec): string {
  const { to, format: _, ...options } = sink;
  if (typeof to !== "string") return typeof to === "function" ? "a function" : "a stream";
  const shown = Object.entries(options).filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key} ${SECRET_OPTIONS.includes(key) ? "***" : inspect(value)}`);
  return [`${formatOf(sink)} to ${displayName(to)}`, ...shown].join(", ");
}
