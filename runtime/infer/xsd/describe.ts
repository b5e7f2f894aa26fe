/** Unfolds a schema's declarations into the description that recipes are written from, and keeps it to a usable size. */
import { Element, sum } from "../description.ts";
import type { StatedElement } from "../stated.ts";
import { Values } from "../values.ts";
import { type Content, type Contents, defaultOf } from "./content.ts";
import { attributeOf, declaredName, isSet, type SchemaNode } from "./nodes.ts";
import { allows, type Child } from "./particles.ts";
import { statedTypeOf } from "./simple_types.ts";

/** A description's size counts each path as one, and each element that repeats as this many more, for its table. */
const TABLE_SIZE = 10;
/** A schema up to the first size is described in full. A larger one is cut to the second. */
const [LARGEST_WHOLE, CUT_SIZE] = [20_000, 8_000];
const DEEPEST = 40;

const TOO_DEEP = "its markup, which is too deep to spell out";

/** An element at one path, with its declarations. */
interface Place {
  element: Element;
  stated: StatedElement;
  declarations: SchemaNode[];
  content: Content;
  outer?: Place;
  depth: number;
  distance: number;
}

export interface Description {
  /** Stands for the documents. */
  top: Element;
  /** How many elements are kept as markup for lack of room, or because they recur and can't be one table. */
  cutCount: number;
}

/** Each name that may occur at or below these children, with its declarations there. */
export function allBelow(contents: Contents, children: Iterable<[string, Child]>): Map<string, Set<SchemaNode>> {
  const found = new Map<string, Set<SchemaNode>>();
  const seen = new Set<Content>();
  const pending = [children];
  for (const next of pending) {
    for (const [name, { declarations }] of next) {
      for (const declaration of declarations) {
        (found.get(name) ?? found.set(name, new Set()).get(name)!).add(declaration);
        const content = contents.of([declaration]);
        if (!seen.has(content)) pending.push(content.children);
        seen.add(content);
      }
    }
  }
  return found;
}

function markupReason({ isAnything, isMixed, unsupported, wildcards, children }: Content): string | undefined {
  if (unsupported) return `its markup, since <${unsupported.local}> is not supported`;
  if (isAnything || wildcards.length > 0) return "its markup, since the schema allows any element in it";
  return isMixed && children.size > 0 ? "the text with its markup" : undefined;
}

/** One attempt at a description. */
class Unfolding {
  readonly top = new Element("");
  /** The places whose children are not described, since they are mixed with text. */
  readonly mixed: Place[] = [];
  /** Those for which there was no room. */
  readonly cut: Place[] = [];
  /** Those that lie inside their like, each with the name that would make the loop one table. */
  readonly loops = new Map<Place, string>();
  readonly #contents: Contents;
  /** The recursive names that are described once for each root, with all their declarations. */
  readonly #shared: Map<string, SchemaNode[]>;
  readonly #described = new Set<string>();
  /** By distance. */
  readonly #pending: Place[][] = [];
  #room: number;

  constructor(contents: Contents, roots: Map<string, Child>, shared: Map<string, SchemaNode[]>, room: number) {
    this.#contents = contents;
    this.#shared = shared;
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
    const declarations = this.#shared.get(name) ?? child.declarations;
    const stated: StatedElement = element.stated = { repeats, isOptional, recurs: this.#shared.has(name) };
    // Without a prefix that the recipe binds, a name also matches its like in another namespace.
    const isBound = child.name.uri !== "" && !name.startsWith("*:");
    stated.mayComeAgain = outer?.content.wildcards.some((wildcard) => !isBound || allows(wildcard, child.name.uri));
    const key = `${element.ancestors().at(-1)?.name ?? name} ${name}`;
    if (stated.recurs && this.#described.has(key)) return;
    if (stated.recurs) this.#described.add(key);

    const content = this.#contents.of(declarations);
    this.#describe(element, declarations, content);
    const ifEmpty = content.text && defaultOf(declarations[0]);
    stated.documentation = [
      ifEmpty && `empty means ${JSON.stringify(ifEmpty)}`,
      child.documentation ?? this.#contents.documentationOf(declarations[0]),
    ].filter(Boolean).join(", ");
    const depth = (outer?.depth ?? 0) + 1;
    // The nearest are described first. What must be there counts as no step away, and an optional list as a long one.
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
    // A root with text among its children is seldom one long text.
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

/** Makes each recursive element one table, which takes it at any depth. */
function unfoldForTables(contents: Contents, roots: Map<string, Child>, room: number): Unfolding {
  const everywhere = allBelow(contents, roots);
  const shared = new Map<string, SchemaNode[]>();
  // Such a table would also take the elements of its name inside markup, as rows without a parent.
  const inMarkup = new Set<string>();
  for (;;) {
    const unfolding = new Unfolding(contents, roots, shared, room);
    const { mixed, cut, loops } = unfolding;
    const found = [...loops.values()].filter((name) => !shared.has(name) && !inMarkup.has(name));
    for (const name of found) shared.set(name, [...everywhere.get(name)!]);
    if (found.length > 0) continue;
    const whole = new Set([...mixed, ...cut, ...loops.keys()].map(({ content }) => content));
    for (const name of allBelow(contents, [...whole].flatMap(({ children }) => [...children])).keys()) {
      inMarkup.add(name);
    }
    if ([...inMarkup].filter((name) => shared.delete(name)).length === 0) return unfolding;
  }
}

/** In a record, an element inside its like is one object. */
function unfoldForRecords(contents: Contents, roots: Map<string, Child>, room: number): Unfolding {
  const unfolding = new Unfolding(contents, roots, new Map(), room);
  for (const { stated } of unfolding.loops.keys()) stated.recurs = true;
  unfolding.loops.clear();
  return unfolding;
}

/** `roots` are by their names in a recipe. */
export function describe(contents: Contents, roots: Map<string, Child>, isForTables: boolean): Description {
  // An unknown name is an error wherever a document could meet it, even in what is kept as markup.
  allBelow(contents, roots);
  const unfold = isForTables ? unfoldForTables : unfoldForRecords;
  const whole = unfold(contents, roots, LARGEST_WHOLE);
  const isTooLarge = whole.cut.some(({ depth }) => depth < DEEPEST);
  const { top, cut, loops } = isTooLarge ? unfold(contents, roots, CUT_SIZE) : whole;
  for (const element of top.descendants().reverse()) {
    const { attributes, holdsText, stated } = element;
    const named = [...attributes.keys()].filter((name) => !name.startsWith("xsi:"));
    element.values = named.length + Number(holdsText || stated!.markup !== undefined);
    element.weight += 1 + element.values;
    element.parent!.weight += element.weight;
  }
  return { top, cutCount: cut.length + loops.size };
}
