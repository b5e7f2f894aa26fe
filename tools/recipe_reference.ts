/** Fills the parts of docs/recipes.md that come from the descriptions of keys, rules and recipes. */
import { recipes } from "../recipes/mod.ts";
import { inspect } from "../runtime/base/describe.ts";
import { recipeKeys } from "../runtime/recipe/check.ts";
import { fieldSettings } from "../runtime/recipe/fields.ts";
import type { Transform, TransformExample } from "../runtime/rules/transform.ts";
import type { Schema } from "../runtime/spec/option.ts";
import { transforms } from "../transforms/mod.ts";

const code = (text: string) => `\`${text}\``;

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [headings, headings.map(() => "---"), ...rows].map(line).join("\n");
}

/** A row for each fixed key in a schema, at any depth. */
function keyRows(schema: Schema, prefix = ""): string[][] {
  const { properties = {}, required = [], anyOf = [], items } = schema as {
    properties?: Record<string, Schema>;
    required?: string[];
    anyOf?: Schema[];
    items?: Schema;
  };
  const own = Object.entries(properties).flatMap(([name, entry]) => {
    const words = (entry.anyOf as Schema[] | undefined)?.[0].enum as string[] | undefined;
    const meaning = `${entry.description}${words ? ` One of ${words.map(code).join(", ")}.` : ""}`;
    const fallback = required.includes(name) ? "required" : "default" in entry ? code(String(entry.default)) : "";
    return [[code(prefix + name), meaning, fallback], ...keyRows(entry, `${prefix}${name}.`)];
  });
  return [...own, ...[...anyOf, ...items ? [items] : []].flatMap((inner) => keyRows(inner, prefix))];
}

function keyTable(schema: Schema): string {
  const rows = keyRows(schema);
  if (rows.length === 0) return "";
  const width = rows.some((row) => row[2]) ? 3 : 2;
  return table(["key", "meaning", "default"].slice(0, width), rows.map((row) => row.slice(0, width)));
}

function exampleText(name: string, { options, input, output, error }: TransformExample): string {
  const records = [output ?? []].flat().map(inspect).join(" and ") || "no record";
  return `- ${name}: ${inspect(options)}\n  # ${inspect(input)}\n  # ${error ? `fails: ${error}` : `gives ${records}`}`;
}

function ruleSection({ name, summary, details = "", options, examples }: Transform, index: number): string {
  const isRepeat = transforms.findIndex((other) => other.options === options) < index;
  const keys = isRepeat ? "" : keyTable(options.schema) || keyTable(Object(options.schema.additionalProperties));
  const shown = `\`\`\`yaml\n${examples.map((example) => exampleText(name, example)).join("\n")}\n\`\`\``;
  return [`### ${name}`, `${summary} ${details}`.trim(), keys, shown].filter(Boolean).join("\n\n");
}

const PARTS: Record<string, () => string> = {
  keys: () => keyTable(recipeKeys.schema),
  field: () => keyTable(fieldSettings.schema),
  rules: () => transforms.map(ruleSection).join("\n\n"),
  recipes: () =>
    table(
      ["name", "reads"],
      Object.keys(recipes).sort().map((name) => [code(name), Object(recipes)[name].description]),
    ),
};

export function fillReference(page: string): string {
  return page.replace(
    /<!-- generated: (\w+) -->[^]*?<!-- deno-fmt-ignore-end -->/g,
    (_, part) =>
      `<!-- generated: ${part} -->\n<!-- deno-fmt-ignore-start -->\n\n${PARTS[part]()}\n\n<!-- deno-fmt-ignore-end -->`,
  );
}
