/** Writes schemas to a scratch folder, and converts documents with the recipes that come from them. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { parse as parseYaml } from "yaml";
import { parse } from "../../../mod.ts";
import { recipeFromSchema } from "../../../runtime/infer/xsd/mod.ts";

export const XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';
export const bytesOf = (xml) => new TextEncoder().encode(xml);

export const schema = (body, attributes = "") =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`;
export const element = (name, type, attributes = "") => `<xs:element name="${name}" type="${type}" ${attributes}/>`;
export const sequence = (...parts) => `<xs:sequence>${parts.join("")}</xs:sequence>`;
export const complex = (name, body, attributes = "") =>
  `<xs:element name="${name}" ${attributes}><xs:complexType>${body}</xs:complexType></xs:element>`;
export const MANY = 'minOccurs="0" maxOccurs="unbounded"';

/** `files` is one schema, or several by name, of which the first is the main one. */
export async function inferFrom(files, { documents = [], ...options } = {}) {
  const entries = Object.entries(typeof files === "string" ? { "main.xsd": files } : files);
  const folder = mkdtempSync(join(tmpdir(), "xmladle-xsd-"));
  try {
    for (const [name, content] of entries) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    const warnings = [];
    const warn = (message) => warnings.push(message);
    const text = await recipeFromSchema(join(folder, entries[0][0]), documents.map(bytesOf), { ...options, warn });
    return { text, warnings, recipe: parseYaml(text) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The records of a document. Anything that the recipe leaves out is an error. */
export async function convert(files, xml, options = {}) {
  const { recipe } = await inferFrom(files, { documents: [xml], ...options });
  return parse(xml, { ...recipe, unmapped: "fail" }, { onWarning() {} });
}

/** Each table's rows in reading order, without ids. */
export async function tablesFrom(files, xml) {
  const tables = {};
  const rows = (await convert(files, xml, { tables: true })).sort((a, b) => a._id - b._id);
  for (const { _table, _id, _parent, _source, ...values } of rows) (tables[_table] ??= []).push(values);
  return tables;
}
