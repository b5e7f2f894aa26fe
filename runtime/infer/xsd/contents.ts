/** Works out what an element may hold, from its declarations and their types. */
import { XSI } from "../../xml/namespaces.ts";
import type { StatedType } from "../stated.ts";
import { ANYTHING, type Content, eitherContent, EMPTY } from "./content.ts";
import {
  attributeOf,
  countOf,
  declaredName,
  defaultOf,
  documentationOf,
  faultAt,
  isSet,
  keyOf,
  partOf,
  partsOf,
  requiredAttribute,
  type SchemaNode,
} from "./nodes.ts";
import { allows, type Child, choiceOf, NO_CHILDREN, occurring, type Particle, sequenceOf } from "./particles.ts";
import { PathNames } from "./path_names.ts";
import type { Schema } from "./schema.ts";
import { restricted, simpleTypeOf, statedTypeOf, type Type, typeIn } from "./simple_types.ts";
import { derivationOf, Substitutes } from "./substitutes.ts";

type Attributes = Pick<Content, "attributes" | "attributeWildcards">;

const ATTRIBUTE_PARTS = ["attribute", "attributeGroup", "anyAttribute"];
/** These only narrow what is valid. */
const CONSTRAINTS = ["assert", "unique", "key", "keyref"];
/** Signed documents have this integer, which mostly has more than 64 bits. It is kept as text. */
const CERTIFICATE_SERIAL = "{http://www.w3.org/2000/09/xmldsig#}X509SerialNumber";

export class Contents {
  readonly names: PathNames;
  readonly #schema: Schema;
  readonly #substitutes: Substitutes;
  readonly #isForTables: boolean;
  /** What has been worked out, by node. It is undefined while the work lasts. */
  readonly #known = new Map<SchemaNode, unknown>();

  constructor(schema: Schema, isForTables: boolean) {
    this.#schema = schema;
    this.#isForTables = isForTables;
    this.#substitutes = new Substitutes(schema);
    this.names = new PathNames(schema);
  }

  /** What an element with any of these declarations may hold. */
  of(declarations: SchemaNode[]): Content {
    return eitherContent([...new Set(declarations.map((node) => this.#once(node, () => this.#ofElement(node))))]);
  }

  /** Each name that may occur at or below these children, with its declarations there. */
  allBelow(children: Iterable<[string, Child]>): Map<string, Set<SchemaNode>> {
    const found = new Map<string, Set<SchemaNode>>();
    const seen = new Set<Content>();
    const pending = [children];
    for (const next of pending) {
      for (const [name, { declarations }] of next) {
        for (const declaration of declarations) {
          (found.get(name) ?? found.set(name, new Set()).get(name)!).add(declaration);
          const content = this.of([declaration]);
          if (!seen.has(content)) pending.push(content.children);
          seen.add(content);
        }
      }
    }
    return found;
  }

  /** An element's documentation, or else its type's. */
  documentationOf(declaration: SchemaNode): string | undefined {
    const type = this.#typeOf(declaration);
    return documentationOf(declaration) ?? (typeof type === "string" ? undefined : documentationOf(type));
  }

  /** The global attributes that wildcards allow, by their names in a recipe. */
  attributesAllowedBy(wildcards: SchemaNode[]): [string, StatedType][] {
    return this.#schema.all("attribute")
      .filter(({ file }) => file.namespace !== XSI)
      .filter((node) => wildcards.some((wildcard) => allows(wildcard, declaredName(node).uri)))
      .map((node) => {
        const type = { ...this.#attribute(node, node), default: undefined };
        return [this.names.ofAttribute(declaredName(node)), type];
      });
  }

  /** Does the work for a node only once. To be asked again while it lasts means that the definition is circular. */
  #once<T>(node: SchemaNode, work: () => T): T {
    if (!this.#known.has(node)) this.#known.set(node, undefined).set(node, work());
    const result = this.#known.get(node);
    if (result === undefined) throw faultAt(node, `this ${node.local} is defined in terms of itself`);
    return result as T;
  }

  /** An element without a type has that of its substitution group's head. */
  #typeOf(element: SchemaNode): Type {
    const line = new Set([element]);
    for (const node of line) {
      const type = typeIn(this.#schema, node, "type");
      if (type) return type;
      for (const head of this.#substitutes.headsOf(node)) line.add(head);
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
    if (keyOf(declaredName(element)) === CERTIFICATE_SERIAL) return { ...EMPTY, text: {} };
    // Documents hardly ever add attributes to a simple type. In a record, fields for them would make the value an object.
    const keepsType = typeof type === "string" || (type.local === "simpleType" && !this.#isForTables);
    const types = keepsType ? undefined : this.#substitutes.typesFor(element, type);
    if (!types) return this.#ofType(type);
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
    return reference ? this.#substitutes.elementsFor(this.#schema.get("element", node, reference)) : [node];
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
