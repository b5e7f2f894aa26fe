/** Works out what an element may hold, from its declarations and their types. */
import { eitherType, type StatedType } from "../stated.ts";
import {
  attributeOf,
  countOf,
  declaredName,
  documentationOf,
  faultAt,
  isSet,
  partOf,
  partsOf,
  requiredAttribute,
  type SchemaNode,
} from "./nodes.ts";
import { allows, choiceOf, NO_CHILDREN, occurring, type Particle, sequenceOf } from "./particles.ts";
import { PathNames, XSI } from "./path_names.ts";
import type { Schema } from "./schema.ts";
import { restricted, type SimpleType, simpleTypeOf, statedTypeOf, type Type, typeIn } from "./simple_types.ts";

export interface Content extends Particle {
  /** By their names in a recipe. */
  attributes: Map<string, StatedType>;
  /** The `anyAttribute` nodes. */
  attributeWildcards: SchemaNode[];
  text?: SimpleType;
  /** Its text and its children come together. */
  isMixed?: boolean;
  /** It has the type `anyType`, which allows any attributes and any content. */
  isAnything?: boolean;
}

type Attributes = Pick<Content, "attributes" | "attributeWildcards">;

const EMPTY: Content = { ...NO_CHILDREN, attributes: new Map(), attributeWildcards: [] };
const ANYTHING: Content = { ...EMPTY, text: {}, isMixed: true, isAnything: true };

const ATTRIBUTE_PARTS = ["attribute", "attributeGroup", "anyAttribute"];
/** These only narrow what is valid. */
const CONSTRAINTS = ["assert", "unique", "key", "keyref"];

/** Whether `block`, or else the schema's `blockDefault`, rules out a way of standing in for an element or type. */
function blocks(node: SchemaNode, way: string): boolean {
  const ways = attributeOf(node, "block") ?? attributeOf(node.file.root, "blockDefault") ?? "";
  return ways === "#all" || ways.includes(way);
}

function derivationOf(type: SchemaNode): SchemaNode | undefined {
  const content = partOf(type, "simpleContent", "complexContent");
  return content && partOf(content, "extension", "restriction");
}

/** A node and all that the links lead to from it. */
function withAllBelow(node: SchemaNode, links: Map<SchemaNode, SchemaNode[]>): SchemaNode[] {
  const found = new Set([node]);
  for (const next of found) for (const linked of links.get(next) ?? []) found.add(linked);
  return [...found];
}

/** What an element holds if it may have any one of these. */
function eitherContent(all: Content[]): Content {
  if (all.length === 1) return all[0];
  const attributes = new Map<string, StatedType>();
  for (const [name, type] of all.flatMap(({ attributes }) => [...attributes])) {
    const own = all.every(({ attributes }) => attributes.has(name)) ? type : { ...type, default: undefined };
    attributes.set(name, eitherType(attributes.get(name) ?? own, own));
  }
  const texts = all.flatMap(({ text }) => text ? statedTypeOf(text) : []);
  return {
    ...choiceOf(all),
    attributes,
    attributeWildcards: all.flatMap(({ attributeWildcards }) => attributeWildcards),
    text: texts.length > 0 ? texts.reduce(eitherType) : undefined,
    isMixed: all.some(({ isMixed }) => isMixed),
    isAnything: all.some(({ isAnything }) => isAnything),
  };
}

export class Contents {
  readonly names: PathNames;
  readonly #schema: Schema;
  /** For each global element, those that name it as their substitution group. */
  readonly #substitutes = new Map<SchemaNode, SchemaNode[]>();
  /** For each named complex type, those that name it as their base. */
  readonly #derived = new Map<SchemaNode, SchemaNode[]>();
  /** What has been worked out, by node. It is undefined while the work lasts. */
  readonly #known = new Map<SchemaNode, unknown>();

  constructor(schema: Schema) {
    this.#schema = schema;
    this.names = new PathNames(schema);
    const link = (links: Map<SchemaNode, SchemaNode[]>, from: SchemaNode, to: SchemaNode): unknown =>
      (links.get(from) ?? links.set(from, []).get(from)!).push(to);
    for (const element of schema.all("element")) {
      for (const head of this.#headsOf(element)) link(this.#substitutes, head, element);
    }
    for (const type of schema.all("type")) {
      const derivation = derivationOf(type);
      const base = derivation && schema.find("type", derivation, requiredAttribute(derivation, "base"));
      if (base) link(this.#derived, base, type);
    }
  }

  /** What an element with any of these declarations may hold. */
  of(declarations: SchemaNode[]): Content {
    return eitherContent([...new Set(declarations.map((node) => this.#once(node, () => this.#ofElement(node))))]);
  }

  /** That of an element, or else of its type. */
  documentationOf(declaration: SchemaNode): string | undefined {
    const type = this.#typeOf(declaration);
    return documentationOf(declaration) ?? (typeof type === "string" ? undefined : documentationOf(type));
  }

  /** The global attributes that wildcards allow, by their names in a recipe. */
  attributesAllowedBy(wildcards: SchemaNode[]): [string, StatedType][] {
    return this.#schema.all("attribute")
      .filter((node) => wildcards.some((wildcard) => allows(wildcard, declaredName(node).uri)))
      .map((
        node,
      ) => [this.names.ofAttribute(declaredName(node)), { ...this.#attribute(node, node), default: undefined }]);
  }

  #once<T>(node: SchemaNode, work: () => T): T {
    if (!this.#known.has(node)) this.#known.set(node, undefined).set(node, work());
    const result = this.#known.get(node);
    if (result === undefined) throw faultAt(node, `this ${node.local} is defined in terms of itself`);
    return result as T;
  }

  #headsOf(element: SchemaNode): SchemaNode[] {
    const names = attributeOf(element, "substitutionGroup")?.match(/\S+/g) ?? [];
    return names.map((name) => this.#schema.get("element", element, name));
  }

  /** An element without a type has that of its substitution group's head. */
  #typeOf(element: SchemaNode): Type {
    const line = new Set([element]);
    for (const node of line) {
      const type = typeIn(this.#schema, node, "type");
      if (type) return type;
      for (const head of this.#headsOf(node)) line.add(head);
    }
    return "anyType";
  }

  /** With `xsi:type`, an element may have any type that is derived from its own. */
  #ofElement(element: SchemaNode): Content {
    const unsupported = partsOf(element).find(({ local }) =>
      !["simpleType", "complexType", ...CONSTRAINTS].includes(local)
    );
    const type = this.#typeOf(element);
    if (unsupported) return { ...this.#ofType(type), ...this.#unsupported(unsupported), isAnything: true };
    const isFinal = typeof type === "string" || !this.#derived.has(type) || blocks(element, "extension") ||
      blocks(type, "extension");
    if (isFinal) return this.#ofType(type);
    const types = withAllBelow(type, this.#derived).filter((type) => !isSet(type, "abstract"));
    const content = eitherContent(types.map((type) => this.#ofType(type)));
    const typeName = this.names.ofAttribute({ uri: XSI, local: "type" });
    return { ...content, attributes: new Map([[typeName, {}], ...content.attributes]) };
  }

  #unsupported(node: SchemaNode): Particle {
    this.#schema.noteUnsupported(node, "the content of its element is kept as xml");
    return { ...NO_CHILDREN, unsupported: node };
  }

  #ofType(type: Type): Content {
    if (type === "anyType") return ANYTHING;
    if (typeof type === "string") return { ...EMPTY, text: simpleTypeOf(this.#schema, type) };
    return this.#once(
      type,
      () =>
        type.local === "simpleType" ? { ...EMPTY, text: simpleTypeOf(this.#schema, type) } : this.#ofComplexType(type),
    );
  }

  #ofComplexType(type: SchemaNode): Content {
    const derivation = derivationOf(type);
    const base = derivation ? this.#ofType(typeIn(this.#schema, derivation, "base") ?? "anyType") : EMPTY;
    // A restriction inherits its base's attributes. It restates the children, and `anyAttribute`.
    const inherited = derivation?.local === "extension" ? base : { ...EMPTY, attributes: base.attributes };
    const body = derivation ?? type;
    const content = { ...inherited, ...this.#attributesIn(body, inherited) };
    if (derivation?.parent?.local === "simpleContent") {
      const own = partOf(derivation, "simpleType");
      return { ...content, text: restricted(own ? simpleTypeOf(this.#schema, own) : base.text ?? {}, derivation) };
    }
    const parts = partsOf(body).filter(({ local }) => !ATTRIBUTE_PARTS.includes(local) && !CONSTRAINTS.includes(local));
    const openContent = partOf(type.file.root, "defaultOpenContent");
    const particles = [...parts, ...openContent ? [openContent] : []].map((part) => this.#particleOf(part));
    const saysMixed = derivation?.parent?.attributes.has("mixed") ? derivation.parent! : type;
    const isMixed = inherited.isMixed || isSet(saysMixed, "mixed");
    return { ...content, ...sequenceOf([inherited, ...particles]), isMixed, text: isMixed ? {} : inherited.text };
  }

  #particleOf(node: SchemaNode): Particle {
    const most = countOf(node, "maxOccurs", 1);
    return most === 0 ? NO_CHILDREN : occurring(this.#termOf(node), countOf(node, "minOccurs", 1), most);
  }

  #termOf(node: SchemaNode): Particle {
    const inner = (group: SchemaNode): Particle[] => partsOf(group).map((part) => this.#particleOf(part));
    switch (node.local) {
      case "sequence":
      case "all":
        return sequenceOf(inner(node));
      case "choice":
        return choiceOf(inner(node));
      case "group": {
        const group = this.#schema.get("group", node, requiredAttribute(node, "ref"));
        return this.#once(group, () => sequenceOf(inner(group)));
      }
      case "any":
        return { ...NO_CHILDREN, wildcards: [node] };
      case "element":
        return choiceOf(this.#declarationsFor(node).map((declaration) => this.#childFor(declaration, node)));
      default:
        return this.#unsupported(node);
    }
  }

  /** A local element, or the global one that it refers to with those that may stand in for it. */
  #declarationsFor(node: SchemaNode): SchemaNode[] {
    const reference = attributeOf(node, "ref");
    if (!reference) return [node];
    const head = this.#schema.get("element", node, reference);
    const all = blocks(head, "substitution") ? [head] : withAllBelow(head, this.#substitutes);
    return all.filter((element) => !isSet(element, "abstract"));
  }

  #childFor(declaration: SchemaNode, use: SchemaNode): Particle {
    const name = declaredName(declaration);
    const documentation = documentationOf(use);
    const child = { name, declarations: [declaration], isOptional: false, repeats: false, documentation };
    return { ...NO_CHILDREN, children: new Map([[this.names.ofElement(name), child]]) };
  }

  #attributesIn(holder: SchemaNode, inherited: Attributes): Attributes {
    const attributes = new Map(inherited.attributes);
    const wildcards = new Set(inherited.attributeWildcards);
    for (const node of partsOf(holder)) {
      if (node.local === "anyAttribute") wildcards.add(node);
      else if (node.local === "attributeGroup") {
        const group = this.#schema.get("attributeGroup", node, requiredAttribute(node, "ref"));
        const inner = this.#once(group, () => this.#attributesIn(group, EMPTY));
        for (const [name, type] of inner.attributes) attributes.set(name, type);
        for (const wildcard of inner.attributeWildcards) wildcards.add(wildcard);
      } else if (node.local === "attribute") {
        const reference = attributeOf(node, "ref");
        const declaration = reference ? this.#schema.get("attribute", node, reference) : node;
        const name = this.names.ofAttribute(declaredName(declaration));
        if (attributeOf(node, "use") !== "prohibited") attributes.set(name, this.#attribute(declaration, node));
        else if (holder.local === "restriction") attributes.delete(name);
      }
    }
    return { attributes, attributeWildcards: [...wildcards] };
  }

  #attribute(declaration: SchemaNode, use: SchemaNode): StatedType {
    const type = simpleTypeOf(this.#schema, typeIn(this.#schema, declaration, "type") ?? "anySimpleType");
    return {
      ...statedTypeOf(type),
      default: attributeOf(use, "use") === "required" ? undefined : defaultOf(use) ?? defaultOf(declaration),
      documentation: documentationOf(use) ?? documentationOf(declaration),
    };
  }
}

/** The value of an absent attribute, or of an empty element. */
export function defaultOf({ attributes }: SchemaNode): string | undefined {
  return attributes.get("default") ?? attributes.get("fixed");
}
