/** Writes an inferred recipe as commented YAML. */
import type { DraftField, DraftTable } from "./draft.ts";

const LONGEST_EXAMPLE = 40;

/** Keeps text from the input on its line and away from the terminal's controls. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\ufeff\ufffe\uffff]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

function scalar(text: string): string {
  const isPlain = /^[\p{L}_/.][\p{L}\d_./*()-]*$/u.test(text) && !/^(true|false|null|\.(inf|nan|\d.*))$/i.test(text);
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

function noteOn({ fill, example, remark }: DraftField): string {
  const characters = [...example?.trim() ?? ""];
  const shortened = characters.slice(0, LONGEST_EXAMPLE).join("") + (characters.length > LONGEST_EXAMPLE ? "..." : "");
  const parts = [fill !== undefined && percent(fill), example && `e.g. ${JSON.stringify(shortened)}`, remark];
  return printable(parts.filter(Boolean).join(", "));
}

function fieldLines(field: DraftField): string[] {
  const { name, path, key, value, type, list, fields } = field;
  const keys = Object.entries({ path, key, value, type }).flatMap(([key, text]) =>
    text ? `${key}: ${scalar(text)}` : []
  );
  if (list) keys.push("list: true");
  const note = noteOn(field) && ` # ${noteOn(field)}`;
  if (fields) return [`${scalar(name)}:${note}`, ...indent([...keys, ...fieldsLines(fields)])];
  return [`${scalar(name)}: ${keys.length === 1 ? scalar(path) : `{ ${keys.join(", ")} }`}${note}`];
}

function fieldsLines(fields: DraftField[]): string[] {
  return fields.length === 0 ? [] : ["fields:", ...indent(fields.flatMap(fieldLines))];
}

export function recordLines({ remarks = [], select, count, nested, key, parent, fields }: DraftTable): string[] {
  return [
    ...remarks.flatMap(comment),
    `select: ${scalar(select)} # ${count} seen`,
    ...(nested ? ["nested: true"] : []),
    ...(key ? [`key: ${key}`] : []),
    ...(parent ? [`references: { _parent: ${scalar(parent)} }`] : []),
    ...fieldsLines(fields),
  ];
}

export function inputLines(input: Record<string, string | undefined>): string[] {
  const lines = Object.entries(input).flatMap(([key, value]) => value ? [`${key}: ${scalar(value)}`] : []);
  return lines.length === 0 ? [] : ["input:", ...indent(lines)];
}

export function tablesLines(tables: DraftTable[]): string[] {
  return ["tables:", ...indent(tables.flatMap((table) => [`${scalar(table.name)}:`, ...indent(recordLines(table))]))];
}
