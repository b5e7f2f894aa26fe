/**
 * Sorts a description's elements into kinds. A kind is the paths that share one table or one set of columns. Mostly that
 * is a single path, but all the depths of a recursive element are one kind, and so are children whose names are data.
 */
import { ANY_NAME, type Element, isProse, keyNameOf, localName } from "./description.ts";
import { findRecursive, findStarts } from "./recursion.ts";

/** The name of the kind for the plain values that follow keys, whatever their own names. No element has this name. */
export const ENTRY = "#entry";

/** If more than this many differently named children have children of their own, their names are data. */
const MOST_PARTS = 1000;

export class Kind {
  members: Element[] = [];
  readonly children = new Map<string, Kind>();
  /** Paths that together match its members and no other element. */
  selects: string[] = [];
  /** Its children are markup, and of no kind. */
  isProse = false;
  /** Its children are all of one kind, since their names are data. */
  hasAnyNames = false;
  /** The name of the children that are keys for the ones after them, as in a property list. Keys have no kind. */
  keyName: string | undefined;
  /** The names of the values after keys that hold nothing but text. */
  entryNames = new Set<string>();

  readonly name: string;
  /** Set for a recursive kind. */
  readonly recursion: Recursion | undefined;

  constructor(name: string, recursion?: Recursion) {
    this.name = name;
    this.recursion = recursion;
  }
}

/** A part of the document in which elements lie inside others of their name. */
interface Recursion {
  outermost: Element;
  /** By name. */
  kinds: Map<string, Kind>;
}

/** Whether the children's names are data, as in `<id1><a/></id1><id2><a/></id2>`. Plain values are columns however many. */
function hasAnyNames({ children, stated }: Element): boolean {
  if (stated) return false;
  return children.has(ANY_NAME) ||
    (children.size > MOST_PARTS &&
      [...children.values()].filter((child) => child.children.size > 0).length > MOST_PARTS);
}

/** How many of the elements' paths a name in a path may match. */
function countMatches(name: string, elements: Element[]): number {
  const [local, hasAnyPrefix] = [localName(name), name.startsWith("*:")];
  return elements.filter((element) =>
    hasAnyPrefix ? localName(element.name) === local : element.name === name || element.name === `*:${local}`
  ).length;
}

/** The path of an element, with `*` for each name that is data. */
function selectOf(element: Element, kinds: Map<Element, Kind>): string {
  const nameOf = ({ name, parent }: Element): string => kinds.get(parent!)?.hasAnyNames ? ANY_NAME : name;
  return `/${[element, ...element.ancestors()].reverse().map(nameOf).join("/")}`;
}

/** The kind of each element, in the order of the document. Markup and keys have none. */
export function sortIntoKinds(top: Element): Map<Element, Kind> {
  const all = top.descendants();
  const underAnyPrefix = new Set(all.map(({ name }) => name).filter((name) => name.startsWith("*:")));
  // If any path has `*:a`, a kind with several paths uses that for all, since it also matches their `a` and `p:a`.
  const widened = (name: string): string => underAnyPrefix.has(`*:${localName(name)}`) ? `*:${localName(name)}` : name;
  const recursive = findRecursive(top);
  const starts = findStarts(recursive);
  const recursions = new Map<Element, Recursion>();
  const kinds = new Map<Element, Kind>();

  function recursionAt(outermost: Element): Recursion {
    if (recursions.has(outermost)) return recursions.get(outermost)!;
    const recursion: Recursion = { outermost, kinds: new Map() };
    for (const element of [outermost, ...outermost.descendants()]) {
      const name = widened(element.name);
      if (recursive.has(element)) recursion.kinds.set(name, new Kind(name, recursion));
    }
    recursions.set(outermost, recursion);
    return recursion;
  }

  function sortChildren(parent: Element, outer: Kind, around?: Recursion, isBelowAnyName = false): void {
    outer.hasAnyNames ||= hasAnyNames(parent);
    for (const element of outer.isProse ? [] : parent.children.values()) {
      if (element.name === outer.keyName) continue;
      const own = around || isBelowAnyName ? widened(element.name) : element.name;
      const name = outer.hasAnyNames ? ANY_NAME : outer.entryNames.has(own) ? ENTRY : own;
      // Below `*`, several paths are one kind already, and a recursion would start at each of them.
      const mayStart = starts.has(element) && !isBelowAnyName && !outer.hasAnyNames;
      const recursion = around ?? (mayStart ? recursionAt(element) : undefined);
      const recurring = name === own ? recursion?.kinds.get(widened(name)) : undefined;
      const kind = recurring ?? outer.children.get(name) ?? new Kind(name);
      outer.children.set(name, kind);
      kind.members.push(element);
      kinds.set(element, kind);
      sortChildren(element, kind, recursion, isBelowAnyName || outer.hasAnyNames);
    }
  }

  // What a kind's children are follows from all its members, so they are sorted once to learn that, and then again.
  const document = new Kind("");
  sortChildren(top, document);
  const firstKinds = new Set(kinds.values());
  for (const kind of firstKinds) describeChildren(kind, underAnyPrefix);
  for (const kind of firstKinds) kind.members = [];
  kinds.clear();
  sortChildren(top, document);

  for (const kind of new Set(kinds.values())) {
    for (const [name, child] of kind.children) if (child.members.length === 0) kind.children.delete(name);
    kind.selects = selectsOf(kind, kinds, all);
  }
  return kinds;
}

function describeChildren(kind: Kind, underAnyPrefix: Set<string>): void {
  kind.isProse = isProse(kind.members);
  const keyName = keyNameOf(kind.members);
  if (keyName === undefined || underAnyPrefix.has(`*:${localName(keyName)}`)) return;
  kind.keyName = keyName;
  for (const [name, { members, recursion }] of kind.children) {
    const isPlain = members.every(({ attributes, children }) => attributes.size + children.size === 0);
    if (isPlain && !recursion && name !== kind.keyName) kind.entryNames.add(name);
  }
}

/** `all` are the elements of the whole description. */
function selectsOf(
  { name, members, recursion }: Kind,
  kinds: Map<Element, Kind>,
  all: Element[],
): string[] {
  if (!recursion) {
    const parent = kinds.get(members[0].parent!);
    const names = name === ENTRY ? [...parent!.entryNames] : [name];
    return (parent?.selects ?? [""]).flatMap((select) => names.map((name) => `${select}/${name}`));
  }
  if (countMatches(name, all) === members.length) return [`//${name}`];
  const { outermost } = recursion;
  const own = members[0] === outermost ? [outermost.path] : [];
  const inside = countMatches(name, outermost.descendants());
  if (own.length + inside === members.length) return [...own, `${outermost.path}//${name}`];
  // Some of this name are markup in a text, where they would be rows without a parent.
  return [...new Set(members.map((member) => selectOf(member, kinds)))];
}
