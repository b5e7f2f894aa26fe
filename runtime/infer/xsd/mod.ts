/** Writes a recipe from an XML Schema. */
import { basename } from "node:path";
import { checkRecipe } from "../../recipe/mod.ts";
import type { Input } from "../../source/source.ts";
import { ANY_NAME, type Element } from "../description.ts";
import { guessRecords, withFields } from "../records.ts";
import { tablesOf } from "../tables.ts";
import { comment, joinedTablesLines, mapLines, percent, recordLines, tablesLines, UNMAPPED_LINE } from "../yaml.ts";
import { Contents } from "./contents.ts";
import { describe } from "./describe.ts";
import { declaredName, type SchemaNode } from "./nodes.ts";
import type { Child } from "./particles.ts";
import { chooseRoots, type InputOptions, possibleRoots } from "./roots.ts";
import { Schema } from "./schema.ts";
import { type Selection, selectionOf } from "./select.ts";

export interface SchemaOptions {
  input?: InputOptions;
  /** Which elements are records, in place of a guess. */
  select?: string;
  /** Writes flat tables that hold every value, in place of one kind of record. */
  tables?: boolean;
  warn(message: string): void;
}

function rootOf(declarations: SchemaNode[]): Child {
  return { name: declaredName(declarations[0]), declarations, isOptional: false, repeats: false };
}

/** The recipe as YAML. `inputs` only say which global elements are roots. */
export async function recipeFromSchema(path: string, inputs: Input[], options: SchemaOptions): Promise<string> {
  const { input, select, tables = false, warn } = options;
  checkRecipe({ input, select });
  const schema = await Schema.read(path, warn);
  const contents = new Contents(schema, tables);
  const declarations = select !== undefined && inputs.length === 0
    ? possibleRoots(schema)
    : await chooseRoots(schema, inputs, input, warn);
  const roots = new Map<string, Child>();
  for (const node of declarations) {
    const name = contents.names.ofElement(declaredName(node));
    roots.set(name, rootOf([...roots.get(name)?.declarations ?? [], node]));
  }
  const selection = select === undefined ? undefined : selectionOf(contents, roots, select);
  const described = selection ? new Map([[ANY_NAME, rootOf([...selection.matches.values()].flat())]]) : roots;
  const { top, cutCount } = describe(contents, described, tables);

  const cutNote = cutCount > 0 &&
    `the schema is too deep to spell out in full, so ${cutCount} of its paths keep their content as xml`;
  if (cutNote) warn(cutNote);
  const names = top.descendants().flatMap(({ name, attributes }) => [name, ...attributes.keys()]);
  return [
    ...comment(`From the schema ${basename(path)}${cutNote ? `\nNote: ${cutNote}.` : ""}`),
    ...mapLines("input", input ?? {}),
    ...mapLines("namespaces", contents.names.bindingsFor([...names, ...selection?.names ?? []])),
    UNMAPPED_LINE,
    ...tables ? joinedTablesLines(tablesOf(top, warn)) : linesForRecords(top, selection, warn),
    "",
  ].join("\n");
}

function linesForRecords(top: Element, selection: Selection | undefined, warn: (message: string) => void): string[] {
  if (selection) {
    const fields = selection.matches.size > 1 ? [{ name: "element", path: "name()" }] : [];
    return recordLines(withFields({ name: "", select: selection.select, fields }, top.children.get(ANY_NAME)!));
  }
  const { tables, leftOut } = guessRecords(top);
  if (leftOut > 0) {
    warn(`this recipe leaves out ${percent(leftOut)} of the schema's values; \`infer --tables\` leaves out none`);
  }
  return tables.length === 1 ? recordLines(tables[0]) : tablesLines(tables);
}
