/** Sums up a document's structure: one `Element` for each path. Memory follows the paths, never the input. */
import { isBlank, Values } from "./values.ts";

/** More names than this under one element are data, as in `<id1/><id2/>`, and are not told apart. */
const MOST_NAMES = 1000;
const MOST_PATHS = 100_000;

/** All the elements at one path. */
export class Element {
  readonly attributes = new Map<string, Values>();
  readonly children = new Map<string, Element>();
  /** The text of those that had no children. */
  readonly text = new Values();
  count = 0;
  /** How many parents had one or more. */
  parents = 0;
  /** Characters of their own text. */
  textLength = 0;
  /** Characters of names, attributes and text, their descendants' included. */
  weight = 0;
  /** A piece of text that stood beside children. */
  looseText?: string;
  /** Whether some of their attributes or children were not recorded. */
  overflowed = false;
  /** The parent's `count` when one was last seen. */
  lastParent = 0;

  readonly name: string;
  readonly parent?: Element;

  constructor(name: string, parent?: Element) {
    this.name = name;
    this.parent = parent;
  }

  get repeats(): boolean {
    return this.count > this.parents;
  }

  get path(): string {
    return this.parent ? `${this.parent.path}/${this.name}` : "";
  }

  /** Level by level, so the outermost first. */
  descendants(): Element[] {
    const found = [...this.children.values()];
    for (const element of found) for (const child of element.children.values()) found.push(child);
    return found;
  }
}

interface Open {
  element: Element;
  text: string;
  hasChildren: boolean;
  weight: number;
}

/** A handler for the scanner's events. */
export class Survey {
  /** Stands for the inputs. Its children are their root elements. */
  readonly top = new Element("");
  #open: Open[] = [];
  #paths = 0;
  /** The depth inside an element that is not recorded. */
  #ignored = 0;

  startSource(): void {
    this.top.count++;
    this.#open = [{ element: this.top, text: "", hasChildren: true, weight: 0 }];
  }

  /** Counts what a sample cut off, but not its text, which may be half a value. */
  endSource(): void {
    while (this.#open.length > 1) this.#pop();
  }

  open(name: string, attributes: string[]): void {
    if (this.#ignored > 0) return void this.#ignored++;
    const outer = this.#open.at(-1)!;
    const parent = outer.element;
    if (!outer.hasChildren) this.#addLooseText(parent, outer.text);
    outer.hasChildren = true;
    const element = this.#entry(parent, parent.children, name, () => new Element(name, parent));
    if (!element) return void this.#ignored++;

    element.count++;
    if (element.lastParent !== parent.count) element.parents++;
    element.lastParent = parent.count;
    let weight = name.length;
    for (let i = 0; i < attributes.length; i += 2) {
      const [key, value] = [attributes[i], attributes[i + 1]];
      if (key === "xmlns" || key.startsWith("xmlns:")) continue;
      this.#entry(element, element.attributes, key, () => new Values())?.add(value);
      weight += key.length + value.length;
    }
    this.#open.push({ element, text: "", hasChildren: false, weight });
  }

  text(text: string): void {
    if (this.#ignored > 0) return;
    const open = this.#open.at(-1)!;
    if (open.hasChildren) this.#addLooseText(open.element, text);
    else open.text += text;
    if (isBlank(text)) return;
    open.weight += text.length;
    open.element.textLength += text.length;
  }

  close(): void {
    if (this.#ignored > 0) return void this.#ignored--;
    const { element, text, hasChildren } = this.#pop();
    if (!hasChildren) element.text.add(text);
  }

  #pop(): Open {
    const open = this.#open.pop()!;
    open.element.weight += open.weight;
    this.#open.at(-1)!.weight += open.weight;
    return open;
  }

  #addLooseText(element: Element, text: string): void {
    if (!isBlank(text)) element.looseText ??= text.trim();
  }

  #entry<T>(owner: Element, entries: Map<string, T>, name: string, create: () => T): T | undefined {
    if (!entries.has(name)) {
      if (entries.size < MOST_NAMES && this.#paths++ < MOST_PATHS) entries.set(name, create());
      else owner.overflowed = true;
    }
    return entries.get(name);
  }
}
