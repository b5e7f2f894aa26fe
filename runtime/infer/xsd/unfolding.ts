/** Follows a schema's declarations from its roots, and makes an `Element` for each path until its room runs out. */
import { Element, sum } from "../description.ts";
import type { StatedElement } from "../stated.ts";
import { Values } from "../values.ts";
import type { Content } from "./content.ts";
import type { Contents } from "./contents.ts";
import { attributeOf, declaredName, defaultOf, isSet, type SchemaNode } from "./nodes.ts";
import { allows, type Child } from "./particles.ts";
import { statedTypeOf } from "./simple_types.ts";

/** Each path takes one unit of room. An element that repeats takes this many more, for its table. */
const TABLE_SIZE = 10;
export const DEEPEST = 40;

const TOO_DEEP = "its markup, which is too deep to spell out";

/** An element at one path, with its declarations. */
interface Place {
  element: Element;
  stated: StatedElement;
  declarations: SchemaNode[];
  content: Content;
  outer?: Place;
  depth: number;
  /** How unlikely a document is to have it. The places with the least distance get room first. */
  distance: number;
}

function markupReason({ isAnything, isMixed, unsupported, wildcards, children }: Content): string | undefined {
  if (unsupported) return `its markup, since <${unsupported.local}> is not supported`;
  if (isAnything || wildcards.length > 0) return "its markup, since the schema allows any element in it";
  return isMixed && children.size > 0 ? "the text with its markup" : undefined;
}

export class Unfolding {
  readonly top = new Element("");
  /** The places whose children are not described, since they are mixed with text. */
  readonly mixed: Place[] = [];
  /** Those for which there was no room. */
  readonly cut: Place[] = [];
  /** Those that lie inside an element of their name and type, each with the name that would make the loop one table. */
  readonly loops = new Map<Place, string>();
  readonly #contents: Contents;
  /** The recursive names that are described once for each root, with all their declarations. */
  readonly #recursive: Map<string, SchemaNode[]>;
  /** Each root's name with a recursive name that has been described under it. */
  readonly #described = new Set<string>();
  /** The places whose children are still to be described, by distance. */
  readonly #pending: Place[][] = [];
  #room: number;

  constructor(contents: Contents, roots: Map<string, Child>, recursive: Map<string, SchemaNode[]>, room: number) {
    this.#contents = contents;
    this.#recursive = recursive;
    this.#room = room;
    for (const [name, root] of roots) this.#add(name, root);
    for (let distance = 0; distance < this.#pending.length; distance++) {
      for (const place of this.#pending[distance] ?? []) this.#unfold(place);
    }
  }

  #add(name: string, child: Child, outer?: Place): void {
    const element = new Element(name, outer?.element ?? this.top);
    element.parent!.children.set(name, element);
    const { repeats, isOptional } = child;
    const declarations = this.#recursive.get(name) ?? child.declarations;
    const stated: StatedElement = element.stated = { repeats, isOptional, recurs: this.#recursive.has(name) };
    // Without a prefix that the recipe binds, a name also matches its like in another namespace.
    const isBound = child.name.uri !== "" && !name.startsWith("*:");
    stated.mayComeAgain = outer?.content.wildcards.some((wildcard) => !isBound || allows(wildcard, child.name.uri));
    const key = `${element.ancestors().at(-1)?.name ?? name} ${name}`;
    if (stated.recurs && this.#described.has(key)) return;
    if (stated.recurs) this.#described.add(key);

    const content = this.#contents.of(declarations);
    this.#describe(element, declarations, content);
    if (!outer && stated.markup && content.children.size > 0) stated.markup += "; delete this field for a huge file";
    const ifEmpty = content.text && defaultOf(declarations[0]);
    stated.documentation = [
      ifEmpty && `empty means ${JSON.stringify(ifEmpty)}`,
      child.documentation ?? this.#contents.documentationOf(declarations[0]),
    ].filter(Boolean).join(", ");
    const depth = (outer?.depth ?? 0) + 1;
    // What must be there adds no distance, and an optional list adds the most.
    const distance = (outer?.distance ?? 0) + (!isOptional ? 0 : repeats ? 3 : 2);
    const place = { element, stated, declarations, content, outer, depth, distance };
    if (content.children.size > 0) (this.#pending[distance] ??= []).push(place);
  }

  /** All but the children. */
  #describe(element: Element, declarations: SchemaNode[], content: Content): void {
    const { text, attributeWildcards, isAnything } = content;
    // A strict wildcard allows only attributes that are declared.
    const strict = attributeWildcards.filter((node) => (attributeOf(node, "processContents") ?? "strict") === "strict");
    const allowed = strict.length > 0 ? this.#contents.attributesAllowedBy(strict) : [];
    for (const [name, type] of [...content.attributes, ...allowed]) {
      if (!element.attributes.has(name)) element.attributes.set(name, new Values(type));
    }
    if (text) element.text = new Values(statedTypeOf(text));
    element.stated!.markup = markupReason(content);
    element.stated!.hasAnyAttribute = isAnything || strict.length < attributeWildcards.length;
    element.isNillable = declarations.some((node) => isSet(node, "nillable"));
    element.namespaces = declarations.map((node) => declaredName(node).uri);
  }

  #unfold(place: Place): void {
    const { content, stated, outer, depth } = place;
    // Mixed content is kept as text and markup. A mixed root is seldom one long text, so its children get paths too.
    if (content.isMixed && outer) return void this.mixed.push(place);
    const loopName = loopNameAt(place);
    const size = loopName !== undefined ? 0 : sum(
      [...content.children.values()],
      ({ repeats, declarations }) => 1 + (repeats ? TABLE_SIZE : 0) + this.#contents.of(declarations).attributes.size,
    );
    if (loopName === undefined && (!outer || (size <= this.#room && depth < DEEPEST))) {
      this.#room -= size;
      for (const [name, child] of content.children) this.#add(name, child, place);
      return;
    }
    stated.markup = TOO_DEEP;
    if (loopName === undefined) this.cut.push(place);
    else this.loops.set(place, loopName);
  }
}

/** If an element lies inside one with its name and type: the name in that loop which is best made a table. */
function loopNameAt(place: Place): string | undefined {
  const { element: { name }, declarations, content } = place;
  let repeating = place.stated.repeats ? name : undefined;
  for (let { outer } = place; outer; outer = outer.outer) {
    const isAlike = outer.element.name === name &&
      (outer.content === content || declarations.every((node) => outer!.declarations.includes(node)));
    if (isAlike) return repeating ?? name;
    if (outer.stated.repeats) repeating ??= outer.element.name;
  }
}
