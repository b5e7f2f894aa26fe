/** Writes an inferred recipe as commented YAML. */
import type { DraftField, DraftTable } from "./draft.ts";

const [LONGEST_EXAMPLE, LONGEST_DOCUMENTATION] = [40, 200];

export const UNMAPPED_LINE = "unmapped: warn # tells of values that no field takes";

/** Keeps text from the input on its line and away from the terminal's controls. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\ufeff\ufffe\uffff]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

function scalar(text: string): string {
  const isPlain = /^[\p{L}_/.](:?[\p{L}\d_./*()-])*$/u.test(text) &&
    !/^(true|false|null|\.(inf|nan|\d.*))$/i.test(text);
  return isPlain ? text : printable(JSON.stringify(text.replaceAll("${", () => "$${")));
}

export function comment(text: string): string[] {
  return text.split("\n").map((line) => `# ${printable(line)}`);
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** A percentage. It is 0 only for none, and 100 only for all. */
export function percent(share: number): string {
  return share > 0 && share < 0.01 ? "<1%" : `${Math.min(Math.round(share * 100), share < 1 ? 99 : 100)}%`;
}

function shortened(text: string, longest: number): string {
  const characters = [...text.trim()];
  return characters.slice(0, longest).join("") + (characters.length > longest ? "..." : "");
}

function noteOn({ fill, example, remark, documentation }: DraftField): string {
  const parts = [
    fill !== undefined && percent(fill),
    example && `e.g. ${JSON.stringify(shortened(example, LONGEST_EXAMPLE))}`,
    remark,
    documentation && shortened(documentation, LONGEST_DOCUMENTATION),
  ];
  return printable(parts.filter(Boolean).join(", "));
}

function fieldLines(field: DraftField): string[] {
  const { name, path, key, value, type, scale, fields } = field;
  const keys = Object.entries({ path, key, value, type }).flatMap(([key, text]) =>
    text ? `${key}: ${scalar(text)}` : []
  );
  if (scale !== undefined) keys.push(`scale: ${scale}`);
  if (field.default !== undefined) keys.push(`default: ${scalar(field.default)}`);
  for (const flag of ["lenient", "list", "first"] as const) if (field[flag]) keys.push(`${flag}: true`);
  const note = noteOn(field) && ` # ${noteOn(field)}`;
  if (fields) return [`${scalar(name)}:${note}`, ...indent([...keys, ...fieldsLines(fields)])];
  return [`${scalar(name)}: ${keys.length === 1 ? scalar(path) : `{ ${keys.join(", ")} }`}${note}`];
}

function fieldsLines(fields: DraftField[]): string[] {
  return fields.length === 0 ? [] : ["fields:", ...indent(fields.flatMap(fieldLines))];
}

export function recordLines(table: DraftTable): string[] {
  const { documentation, remarks = [], select, count, nested, key, parent, fields } = table;
  const templates = fields.filter(({ isJsonText }) => isJsonText).map(({ name }) => `${scalar(name)}: "{${name}}"`);
  return [
    ...(documentation ? comment(shortened(documentation, LONGEST_DOCUMENTATION)) : []),
    ...remarks.flatMap(comment),
    `select: ${scalar(select)}${count > 0 ? ` # ${count} seen` : ""}`,
    ...(nested ? ["nested: true"] : []),
    ...(key ? [`key: ${key}`] : []),
    ...(parent ? [`references: { _parent: ${scalar(parent)} }`] : []),
    ...fieldsLines(fields),
    ...(templates.length > 0 ? ["rules:", `  - set: { ${templates.join(", ")} } # as JSON text`] : []),
  ];
}

/** A key of the recipe with a map of texts, unless that is empty. */
export function mapLines(name: string, map: Record<string, string | undefined>): string[] {
  const lines = Object.entries(map).flatMap(([key, value]) => value ? [`${scalar(key)}: ${scalar(value)}`] : []);
  return lines.length === 0 ? [] : [`${name}:`, ...indent(lines)];
}

export function tablesLines(tables: DraftTable[]): string[] {
  return ["tables:", ...indent(tables.flatMap((table) => [`${scalar(table.name)}:`, ...indent(recordLines(table))]))];
}

/** For tables that have `_id` and `_parent`. */
export function joinedTablesLines(tables: DraftTable[]): string[] {
  return [
    "# An _id is unique across the tables and grows in reading order. A _parent is the _id of the row around it.",
    ...tablesLines(tables),
  ];
}
