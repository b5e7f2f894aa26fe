/** The recipe's type for each of a schema's simple types. */
import { quote } from "../../base/errors.ts";
import { suggest } from "../../base/nearest.ts";
import { eitherType, type StatedType } from "../stated.ts";
import { attributeOf, countOf, faultAt, partOf, partsOf, referenceIn, type SchemaNode, XS } from "./nodes.ts";
import type { Schema } from "./schema.ts";

/** A type's definition, or the name of a built-in one. */
export type Type = SchemaNode | string;

/** A simple type, with the facets that tell whether the recipe's type holds all its values. */
export interface SimpleType extends StatedType {
  /** The bounds of a number, where it has any. */
  least?: number;
  most?: number;
}

const INT_BOUND = 2 ** 63;

const TEXT_TYPES =
  `anyType anySimpleType anyAtomicType string normalizedString token language Name NCName NMTOKEN NMTOKENS
  ID IDREF IDREFS ENTITY ENTITIES QName NOTATION anyURI base64Binary hexBinary duration dayTimeDuration
  yearMonthDuration time gYear gYearMonth gMonth gMonthDay gDay`.split(/\s+/);
const UNBOUNDED_INTEGERS = [
  "integer",
  "nonNegativeInteger",
  "positiveInteger",
  "nonPositiveInteger",
  "negativeInteger",
];
/** Those that fit 64 bits. */
const BOUNDED_INTEGERS = ["long", "int", "short", "byte", "unsignedInt", "unsignedShort", "unsignedByte"];

const BUILT_IN = new Map<string, SimpleType>([
  ...TEXT_TYPES.map((name): [string, SimpleType] => [name, {}]),
  ...UNBOUNDED_INTEGERS.map((name): [string, SimpleType] => [name, { type: "int" }]),
  ...BOUNDED_INTEGERS.map((name): [string, SimpleType] => [name, { type: "int", least: -INT_BOUND, most: INT_BOUND }]),
  ["unsignedLong", { type: "int", least: 0, most: 2 ** 64 }],
  ["decimal", { type: "decimal" }],
  ["float", { type: "float", isPartial: true }],
  ["double", { type: "float", isPartial: true }],
  ["boolean", { type: "bool" }],
  ["date", { type: "date", isPartial: true }],
  ["dateTime", { type: "datetime" }],
  ["dateTimeStamp", { type: "datetime" }],
]);

/** The most digits that a decimal has in Parquet. */
const MOST_PLACES = 38;

/** The type that a name in one of the node's attributes refers to. */
export function typeNamed(schema: Schema, node: SchemaNode, written: string): Type {
  const { uri, local } = referenceIn(node, written);
  if (uri !== XS) return schema.get("type", node, written);
  // The schema for schemas defines the built-in types too, but only in terms of themselves.
  const type = BUILT_IN.has(local) ? local : schema.find("type", node, written);
  if (type) return type;
  throw faultAt(node, `unknown type ${quote(written)}`, { hint: suggest(local, [...BUILT_IN.keys()]) });
}

/** The type that a node names in an attribute, or else defines inside itself. */
export function typeIn(schema: Schema, node: SchemaNode, attribute: string): Type | undefined {
  const written = attributeOf(node, attribute);
  return written ? typeNamed(schema, node, written) : partOf(node, "simpleType", "complexType");
}

/** `outer` are the types that are being derived from this one. */
export function simpleTypeOf(schema: Schema, type: Type, outer: Type[] = []): SimpleType {
  if (typeof type === "string") return BUILT_IN.get(type)!;
  if (outer.includes(type)) throw faultAt(type, "this type is derived from itself");
  const typeOf = (inner: Type): SimpleType => simpleTypeOf(schema, inner, [...outer, type]);
  const [restriction, union] = [partOf(type, "restriction"), partOf(type, "union")];
  if (restriction) return restricted(typeOf(typeIn(schema, restriction, "base") ?? "anySimpleType"), restriction);
  const list = partOf(type, "list");
  // A list stays one text. Its item type is looked up only to tell of an unknown one.
  if (list) typeIn(schema, list, "itemType");
  if (!union) return {};
  const named = attributeOf(union, "memberTypes")?.match(/\S+/g)?.map((name) => typeNamed(schema, union, name));
  const members = [...named ?? [], ...partsOf(union)].map((member) => statedTypeOf(typeOf(member)));
  return members.length > 0 ? members.reduce(eitherType) : {};
}

/** Whether a pattern is made of digits and hyphens alone, so that a date can't have a zone. */
function rulesOutZone(pattern: SchemaNode): boolean {
  return /^(\\[d-]|[-\d()|?[\]]|\{[\d,]+\})+$/.test(pattern.attributes.get("value") ?? "");
}

/** Whether a facet shows that an integer is a code, whose leading zeros count: a width, as in `\d{5}`, or the value `01`. */
function marksCode({ local, attributes }: SchemaNode): boolean {
  const value = attributes.get("value") ?? "";
  if (local === "enumeration") return /^\s*0\d/.test(value);
  const leastWidth = /^(?:\\d|\[0-9\])\{(\d+)/.exec(value)?.[1];
  return local === "pattern" && Number(leastWidth) > 1;
}

/** A type with the facets of a `restriction`. */
export function restricted(base: SimpleType, restriction: SchemaNode): SimpleType {
  const type = { ...base };
  const facets = partsOf(restriction);
  if (type.type === "int" && facets.some(marksCode)) return {};
  for (const facet of facets) {
    const bound = Number(attributeOf(facet, "value"));
    if (facet.local === "fractionDigits" && type.type === "decimal") type.scale = countOf(facet, "value", 0);
    else if (/^min(In|Ex)clusive$/.test(facet.local) && Number.isFinite(bound)) type.least = bound;
    else if (/^max(In|Ex)clusive$/.test(facet.local) && Number.isFinite(bound)) type.most = bound;
    else if (facet.local === "totalDigits" && type.type === "int") {
      const most = 10 ** countOf(facet, "value", 0);
      type.least = Math.max(type.least ?? -most, -most);
      type.most = Math.min(type.most ?? most, most);
    }
  }
  const patterns = facets.filter(({ local }) => local === "pattern");
  if (type.type === "date" && patterns.length > 0 && patterns.every(rulesOutZone)) type.isPartial = false;
  return type;
}

export function statedTypeOf({ type, scale, isPartial, least, most }: SimpleType): StatedType {
  // Databases and Parquet hold no `int` beyond 64 bits. An integer without bounds is taken to stay within them.
  if (type === "int" && Math.max(-(least ?? 0), most ?? 0) > INT_BOUND) return { type: "decimal", scale: 0 };
  if (type === "float" && least !== undefined && most !== undefined) return { type };
  return { type, isPartial, scale: scale !== undefined && scale < MOST_PLACES ? scale : undefined };
}
