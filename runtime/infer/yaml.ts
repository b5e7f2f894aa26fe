/** Writes an inferred recipe as commented YAML. */
import { fieldsOf, type InferredField } from "./fields.ts";
import { leftOut } from "./records.ts";
import type { Element } from "./survey.ts";

const LONGEST_EXAMPLE = 40;
const MOST_LEFT_OUT = 20;

/** Keeps text from the input on its line and away from the terminal's controls. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\ufeff\ufffe\uffff]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

function scalar(text: string): string {
  const isPlain = /^(\.|[\p{L}_/][\p{L}\d_./*-]*)$/u.test(text) && !/^(true|false|null)$/i.test(text);
  return isPlain ? text : printable(JSON.stringify(text));
}

export function comment(text: string): string[] {
  return text.split("\n").map((line) => `# ${printable(line)}`);
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** A percentage. It is 0 only for none, and 100 only for all. */
function percent(share: number): string {
  return share > 0 && share < 0.01 ? "<1%" : `${Math.min(Math.round(share * 100), share < 1 ? 99 : 100)}%`;
}

function noteOn({ fill, example, remark }: InferredField): string {
  const characters = [...example?.trim() ?? ""];
  const shortened = characters.slice(0, LONGEST_EXAMPLE).join("") + (characters.length > LONGEST_EXAMPLE ? "..." : "");
  const parts = [fill !== undefined && percent(fill), example && `e.g. ${JSON.stringify(shortened)}`, remark];
  return printable(parts.filter(Boolean).join(", "));
}

function fieldLines(field: InferredField): string[] {
  const { name, path, type, list, fields } = field;
  const keys = [`path: ${scalar(path)}`, ...(type ? [`type: ${type}`] : []), ...(list ? ["list: true"] : [])];
  const note = `# ${noteOn(field)}`;
  if (fields) return [`${scalar(name)}: ${note}`, ...indent([...keys, ...fieldsLines(fields)])];
  return [`${scalar(name)}: ${keys.length === 1 ? scalar(path) : `{ ${keys.join(", ")} }`} ${note}`];
}

function fieldsLines(fields: InferredField[]): string[] {
  return fields.length === 0 ? [] : ["fields:", ...indent(fields.flatMap(fieldLines))];
}

function tableLines(record: Element): string[] {
  if (record.overflowed) {
    const select = record.count === 1 ? `${record.path}/*` : record.path;
    return [...comment("The names are too varied to list as fields."), `select: ${scalar(select)}`];
  }
  const outside = leftOut(record);
  if (outside.length > MOST_LEFT_OUT) outside.splice(MOST_LEFT_OUT, Infinity, `${outside.length - MOST_LEFT_OUT} more`);
  return [
    ...(outside.length > 0 ? comment(["Outside these records, so left out:", ...indent(outside)].join("\n")) : []),
    `select: ${scalar(record.path)} # ${record.count} seen`,
    ...fieldsLines(fieldsOf(record)),
  ];
}

export function inputLines(input: Record<string, string | undefined>): string[] {
  const lines = Object.entries(input).flatMap(([key, value]) => value ? [`${key}: ${scalar(value)}`] : []);
  return lines.length === 0 ? [] : ["input:", ...indent(lines)];
}

/** Several kinds of record become `tables`, named after their roots. */
export function recordLines(records: Map<string, Element>): string[] {
  if (records.size === 1) return [...records.values()].flatMap(tableLines);
  const tables = [...records].flatMap(([name, record]) => [`${scalar(name)}:`, ...indent(tableLines(record))]);
  return ["tables:", ...indent(tables)];
}
