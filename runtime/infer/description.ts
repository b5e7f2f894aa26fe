/** The description of a document that recipes are written from: one `Element` for each path. */
import type { StatedElement } from "./stated.ts";
import { Values } from "./values.ts";

/** Stands for the children of an element whose names are too many to tell apart, or can't be written in a path. */
export const ANY_NAME = "*";
/** An element whose own text is at least this share of its content is prose, and its children are markup. */
const PROSE_SHARE = 0.25;

/**
 * All the elements at one path: counted in a sample, or as a schema states them. The tree starts at an `Element` without
 * a name, called `top`, which stands for the documents. Its children are their roots.
 */
export class Element {
  readonly attributes = new Map<string, Values>();
  readonly children = new Map<string, Element>();
  /** The text of those that had no children. */
  text = new Values();
  /** Set if it comes from a schema. Then nothing is counted, and `values` and `weight` are in paths. */
  stated: StatedElement | undefined = undefined;
  count = 0;
  /** How many parents had one or more. */
  parents = 0;
  /** How many had no attribute, text or child. */
  empty = 0;
  /** How many attributes and texts they had themselves, without the `xsi:` attributes. */
  values = 0;
  /** Bytes of their own text. */
  textLength = 0;
  /** Bytes of names, attributes and text, their descendants' included. */
  weight = 0;
  /** A piece of text that stood beside children. */
  looseText: string | undefined = undefined;
  /** Whether one had `xsi:nil`, which is not among the attributes. */
  isNillable = false;
  /** Whether the children always came in twos: one of the first child's name, and then one of another. */
  alternates = true;
  /** Whether some of their attributes or children are not described. */
  isIncomplete = false;

  /** The URIs of the namespaces that its name was first seen in, under each prefix. */
  namespaces: string[] = [];

  /** As in a path. It is `*:a` if one namespace's `a` was written with several prefixes. */
  name: string;
  readonly parent: Element | undefined;

  constructor(name: string, parent?: Element) {
    this.name = name;
    this.parent = parent;
  }

  get repeats(): boolean {
    return this.stated?.repeats ?? this.count > this.parents;
  }

  get holdsText(): boolean {
    return this.textLength > 0 || this.text.stated !== undefined;
  }

  get path(): string {
    return this.parent ? `${this.parent.path}/${this.name}` : "";
  }

  /** From its parent to the root. */
  ancestors(): Element[] {
    const found = [];
    for (let outer = this.parent; outer?.parent; outer = outer.parent) found.push(outer);
    return found;
  }

  /** Level by level, so the outermost first. */
  descendants(): Element[] {
    const found = [...this.children.values()];
    for (const element of found) for (const child of element.children.values()) found.push(child);
    return found;
  }
}

export function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

export function sum<T>(items: T[], amountOf: (item: T) => number): number {
  return items.reduce((total, item) => total + amountOf(item), 0);
}

export function depthOf(element: Element): number {
  return element.parent ? depthOf(element.parent) + 1 : 0;
}

export function siblingsOf(element: Element): Element[] {
  return [...element.parent!.children.values()].filter((other) => other !== element);
}

/** How many attributes and texts there are in an element and below it. */
export function valuesIn(element: Element): number {
  return sum([element, ...element.descendants()], ({ values }) => values);
}

export function documentationOf(elements: Element[]): string | undefined {
  return elements.find(({ stated }) => stated?.documentation)?.stated?.documentation;
}

/** Why the markup of these elements must be kept, if a schema gives a reason. */
export function markupReasonOf(elements: Element[]): string | undefined {
  const reason = elements.find(({ stated }) => stated?.markup)?.stated?.markup;
  const mayHoldEither = elements.some(({ text }) => text.stated) && elements.some(({ children }) => children.size > 0);
  return reason ?? (mayHoldEither ? "the same with its markup" : undefined);
}

/** Whether these elements, taken together, are text with markup in it. */
export function isProse(elements: Element[]): boolean {
  return elements.some(({ looseText }) => looseText !== undefined) &&
    sum(elements, ({ textLength }) => textLength) >= sum(elements, ({ weight }) => weight) * PROSE_SHARE;
}

/** If the children of these elements are keys that each come before a value, as in a property list: the keys' name. */
export function keyNameOf(elements: Element[]): string | undefined {
  const parents = elements.filter(({ children, stated }) => children.size > 0 && !stated);
  const keys = parents.map(({ children }) => children.values().next().value!);
  const name = keys[0]?.name;
  const isKey = (key: Element): boolean =>
    key.name === name && key.attributes.size + key.children.size === 0 && key.text.filled === key.count &&
    !key.isIncomplete;
  const hasOnlyPairs = ({ alternates, textLength, children }: Element): boolean =>
    alternates && textLength === 0 && !children.has(ANY_NAME);
  if (name === undefined || !keys.every(isKey) || !parents.every(hasOnlyPairs)) return undefined;
  const names = new Set(parents.flatMap(({ children }) => [...children.keys()]));
  const valuesVary = names.size > 2;
  const repeats = keys.some((key) => key.repeats);
  // Coordinates alternate too, so one sign alone is not enough.
  const signs = [valuesVary, repeats, /^(.*:)?key$/i.test(name) || (repeats && /^(.*:)?(k|name|dt)$/i.test(name))];
  return signs.filter(Boolean).length >= 2 ? name : undefined;
}
