/** A recipe's tables and references as a Mermaid `erDiagram`. */
import type { Column } from "../runtime/columns/types.ts";
import type { Table } from "../runtime/recipe/checked.ts";
import { columnOf } from "../runtime/recipe/table_keys.ts";

export function erDiagram(tables: Table[]): string {
  const lines = [...tables.flatMap(entityLines), ...tables.flatMap(relationshipLines)];
  return `erDiagram\n${lines.map((line) => `  ${line}\n`).join("")}`;
}

/** Without `fields`, a key's column may be known by its name alone. */
function columnNamed(table: Table, name: string): Column {
  return columnOf(table, name) ?? { name, list: false };
}

function entityLines(table: Table): string[] {
  const key = (table.key ?? []).map((name) => columnNamed(table, name));
  const referring = table.references.map(([name]) => columnNamed(table, name));
  const columns = new Map([...table.columns.known, ...key, ...referring].map((column) => [column.name, column]));
  const attributes = [...columns.values()].map(({ name, type = "any", list }) => {
    const isIn = (some: Column[]) => some.some((column) => column.name === name);
    const marks = [...isIn(key) ? ["PK"] : [], ...isIn(referring) ? ["FK"] : []].join(", ");
    const word = attributeWord(name);
    const parts = [
      (type === "json" ? "object" : type) + (list ? "[]" : ""),
      word,
      marks,
      word !== name && quoted(name),
    ];
    return `  ${parts.filter(Boolean).join(" ")}`;
  });
  const entity = quoted(table.name ?? "records");
  return attributes.length > 0 ? [`${entity} {`, ...attributes, "}"] : [entity];
}

function relationshipLines(table: Table): string[] {
  return table.references.map(([column, parent]) => {
    // A column of the key is never null, and if it is the whole key a parent has at most one such row.
    const isInKey = table.key?.includes(column);
    const line = `${isInKey ? "||" : "|o"}--${isInKey && table.key!.length === 1 ? "o|" : "o{"}`;
    return `${quoted(parent)} ${line} ${quoted(table.name!)} : ${quoted(column)}`;
  });
}

/**
 * Characters that Mermaid might read as its own syntax, Markdown or HTML become its numeric codes. So does a space after
 * `direction`, a statement that Mermaid finds even inside quotes.
 */
function quoted(text: string): string {
  const unsafe = /[^\p{L}\p{M}\p{N} _.@-]|(?<=direction) /giu;
  return `"${text.replace(unsafe, (character) => `#${character.codePointAt(0)};`)}"`;
}

/** An attribute's name can't be quoted. It starts with a letter or `_`, and not with a word that marks a key. */
function attributeWord(name: string): string {
  const word = name.replace(/[^\w\u00c0-\uffff-]|\s/g, "_");
  return /^([\d-]|[pfu]k\b|$)/i.test(word) ? `_${word}` : word;
}
