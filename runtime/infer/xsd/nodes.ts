/** The tree of a schema file, and the names, numbers and documentation in its nodes. */
import type { Buffer } from "node:buffer";
import { type ErrorDetails, type Position, quote, UsageError } from "../../base/errors.ts";
import { NAME } from "../../kernels/names.ts";
import { type Scope, uriOf } from "../../xml/namespaces.ts";

export const XS = "http://www.w3.org/2001/XMLSchema";
const PLAIN_NAME = new RegExp(`^${NAME.replaceAll(":", "")}$`, "u");

/** A name with its namespace, which is empty for none. */
export interface QName {
  uri: string;
  local: string;
}

export function keyOf({ uri, local }: QName): string {
  return uri ? `{${uri}}${local}` : local;
}

export interface SchemaFile {
  path: string;
  /** As UTF-8. */
  bytes: Buffer;
  root: SchemaNode;
  /** Its target namespace, or that of the schema which includes it. */
  namespace: string;
  /** Each prefix that it declares, with the URI. */
  prefixes: [prefix: string, uri: string][];
}

/** An element of a schema file. */
export interface SchemaNode extends QName {
  attributes: Map<string, string>;
  children: SchemaNode[];
  /** All its text. It is kept only in `documentation`. */
  text?: string;
  parent?: SchemaNode;
  scope: Scope;
  file: SchemaFile;
  /** The offset at which its start tag ends. */
  tagEnd: number;
}

/** The scope inside a start tag, whose attributes come as name, value, name, value. */
export function scopeIn(outer: Scope, attributes: string[]): Scope {
  const bindings = new Map<string, string>();
  for (let at = 0; at < attributes.length; at += 2) {
    if (/^xmlns(:|$)/.test(attributes[at])) bindings.set(attributes[at].slice("xmlns:".length), attributes[at + 1]);
  }
  return bindings.size > 0 ? { bindings, outer } : outer;
}

/** Undefined if its prefix is not declared. */
export function expand(name: string, scope: Scope): QName | undefined {
  const colon = name.indexOf(":");
  const uri = colon < 0 ? uriOf("", scope) ?? "" : uriOf(name.slice(0, colon), scope);
  return uri === undefined ? undefined : { uri, local: name.slice(colon + 1) };
}

/** Where a node's start tag begins. */
export function positionOf({ file: { path, bytes }, tagEnd }: SchemaNode): Position {
  const offset = Math.max(0, bytes.lastIndexOf("<", tagEnd - 1));
  const lines = bytes.toString("utf8", 0, offset).replace(/^\ufeff/, "").split(/\r\n?|\n/);
  return { source: path, line: lines.length, column: [...lines.at(-1)!].length + 1, offset };
}

export function faultAt(node: SchemaNode, reason: string, details: ErrorDetails = {}): UsageError {
  return new UsageError(reason, { ...details, at: positionOf(node) });
}

export function attributeOf({ attributes }: SchemaNode, name: string): string | undefined {
  return attributes.get(name)?.trim();
}

export function requiredAttribute(node: SchemaNode, name: string): string {
  const value = attributeOf(node, name);
  if (!value) throw faultAt(node, `<${node.local}> needs the attribute "${name}"`);
  return value;
}

export function isSet(node: SchemaNode, name: string): boolean {
  return /^(true|1)$/.test(attributeOf(node, name) ?? "");
}

/** The whole number in an attribute, which may be `unbounded`. */
export function countOf(node: SchemaNode, name: string, otherwise: number): number {
  const text = attributeOf(node, name);
  if (text === undefined) return otherwise;
  if (text === "unbounded") return Infinity;
  if (/^\+?\d+$/.test(text)) return Number(text);
  throw faultAt(node, `"${name}": expected a whole number, found ${quote(text)}`);
}

/** The children that define something. */
export function partsOf({ children }: SchemaNode): SchemaNode[] {
  return children.filter(({ uri, local }) => uri === XS && local !== "annotation");
}

export function partOf(node: SchemaNode, ...names: string[]): SchemaNode | undefined {
  return partsOf(node).find(({ local }) => names.includes(local));
}

/** What a name in one of the node's attributes stands for. */
export function referenceIn(node: SchemaNode, written: string): QName {
  const name = expand(written, node.scope);
  if (!name) throw faultAt(node, `the prefix of ${quote(written)} is not declared`);
  // A file without a target namespace takes on that of the one that includes it, in its references too.
  const isAdopted = name.uri === "" && !attributeOf(node.file.root, "targetNamespace");
  return isAdopted ? { ...name, uri: node.file.namespace } : name;
}

export function isGlobal({ parent, file }: SchemaNode): boolean {
  return parent === file.root || parent?.local === "redefine" || parent?.local === "override";
}

/** The name that a node declares. A local element or attribute is in a namespace only if its form is qualified. */
export function declaredName(node: SchemaNode): QName {
  const form = attributeOf(node, "form") ?? attributeOf(node.file.root, `${node.local}FormDefault`);
  const uri = isGlobal(node) || form === "qualified" ? node.file.namespace : "";
  const local = requiredAttribute(node, "name");
  if (!PLAIN_NAME.test(local)) throw faultAt(node, `expected an XML name without a prefix, found ${quote(local)}`);
  return { uri, local };
}

/** The value of an absent attribute, or of an empty element. */
export function defaultOf({ attributes }: SchemaNode): string | undefined {
  return attributes.get("default") ?? attributes.get("fixed");
}

/** A node's documentation on one line. Where that has parts, as in UBL, it is the part that gives the definition. */
export function documentationOf({ children }: SchemaNode): string | undefined {
  const all = children.filter(({ local }) => local === "annotation").flatMap(({ children }) => children)
    .filter(({ text }) => text?.trim());
  const definitionIn = (node: SchemaNode): SchemaNode[] =>
    node.local === "Definition" || node.attributes.get("source") === "Definition" ||
      node.attributes.get("source") === "description"
      ? [node]
      : node.children.flatMap(definitionIn);
  const [chosen] = [...all.flatMap(definitionIn), ...all];
  return chosen?.text?.replace(/\s+/g, " ").trim();
}
