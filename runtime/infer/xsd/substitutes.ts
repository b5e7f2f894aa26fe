/** What a document may put in place of a declaration: a member of its substitution group, or a type by `xsi:type`. */
import { listAt } from "../lists.ts";
import { attributeOf, isSet, partOf, requiredAttribute, type SchemaNode } from "./nodes.ts";
import type { Schema } from "./schema.ts";

type Links = Map<SchemaNode, SchemaNode[]>;

/** The `extension` or `restriction` of a complex type. */
export function derivationOf(type: SchemaNode): SchemaNode | undefined {
  const content = partOf(type, "simpleContent", "complexContent");
  return content && partOf(content, "extension", "restriction");
}

/** Whether `block`, or else the schema's `blockDefault`, rules out a way of standing in for an element or type. */
function blocks(node: SchemaNode, way: "extension" | "substitution"): boolean {
  const ways = attributeOf(node, "block") ?? attributeOf(node.file.root, "blockDefault") ?? "";
  return ways === "#all" || ways.includes(way);
}

function link(links: Links, from: SchemaNode, to: SchemaNode): void {
  listAt(links, from).push(to);
}

/** A node and all that the links lead to from it. */
function withAllLinked(node: SchemaNode, links: Links): SchemaNode[] {
  const found = new Set([node]);
  for (const next of found) for (const linked of links.get(next) ?? []) found.add(linked);
  return [...found];
}

const isConcrete = (node: SchemaNode): boolean => !isSet(node, "abstract");

export class Substitutes {
  readonly #schema: Schema;
  /** For each global element, those that name it as their substitution group. */
  readonly #members: Links = new Map();
  /** For each named type, the complex types that name it as their base. */
  readonly #derived: Links = new Map();

  constructor(schema: Schema) {
    this.#schema = schema;
    for (const element of schema.all("element")) {
      for (const head of this.headsOf(element)) link(this.#members, head, element);
    }
    for (const type of schema.all("type")) {
      const derivation = derivationOf(type);
      const base = derivation && schema.find("type", derivation, requiredAttribute(derivation, "base"));
      if (base) link(this.#derived, base, type);
    }
  }

  /** The elements that this one may stand in for. */
  headsOf(element: SchemaNode): SchemaNode[] {
    const names = attributeOf(element, "substitutionGroup")?.match(/\S+/g) ?? [];
    return names.map((name) => this.#schema.get("element", element, name));
  }

  /** The elements that may occur where this global one is named. */
  elementsFor(head: SchemaNode): SchemaNode[] {
    return (blocks(head, "substitution") ? [head] : withAllLinked(head, this.#members)).filter(isConcrete);
  }

  /** The types that an element of this type may have. Undefined if `xsi:type` can add nothing to it. */
  typesFor(element: SchemaNode, type: SchemaNode): SchemaNode[] | undefined {
    if (!this.#derived.has(type) || blocks(element, "extension") || blocks(type, "extension")) return undefined;
    return withAllLinked(type, this.#derived).filter(isConcrete);
  }
}
