/** Describes documents from the scanner's events. Memory follows the paths, never the input. */
import type { Name } from "../kernels/names.ts";
import { ATTRIBUTE_NAME, ATTRIBUTE_SIZE, VALUE_FROM, VALUE_TO } from "../kernels/protocol.ts";
import { Workspace } from "../kernels/workspace.ts";
import type { Handler, ScannerSettings } from "../xml/handler.ts";
import { uriOf, XSI } from "../xml/namespaces.ts";
import { Scanner } from "../xml/scanner.ts";
import { ANY_NAME, Element } from "./description.ts";
import { listAt } from "./lists.ts";
import type { Selector } from "./selector.ts";
import { exampleOf, isSpace, LONGEST_TYPED, Values } from "./values.ts";

/** More names than this under one element are data, as in `<id1/><id2/>`, and are not told apart. */
const MOST_NAMES = 4096;
export const MOST_PATHS = 500_000;

// The attributes' and children's names are kept as the scanner's objects, which compare faster than strings.
interface AttributeEntry {
  name: Name;
  /** Undefined if the attribute is not described. */
  values: Values | undefined;
  /** 1 if it counts as a value of the document, or else 0. */
  counts: number;
}

/** An element, with what the survey needs while one at its path is open. Only one can be at a time. */
class SurveyedElement extends Element {
  scannedName: Name | undefined = undefined;
  /** The parent's `count` when one was last seen. */
  lastParent = 0;
  childCount = 0;
  hasText = false;
  hasAttributes = false;
  /** The one that is open around it. */
  outer: SurveyedElement = this;
  /** The first child that it ever had, and the latest of the open one. */
  firstChild: SurveyedElement | undefined = undefined;
  lastChild: SurveyedElement | undefined = undefined;
  /** The sibling that came after it last, which is likely to come again. */
  follower: SurveyedElement | undefined = undefined;
  /** Its children by their names as written, and by those without the prefix. */
  childrenByName: Map<string, SurveyedElement> | undefined = undefined;
  childrenByLocalName: Map<string, SurveyedElement[]> | undefined = undefined;
  /** The attributes in their last order, and by name. */
  readonly attributeOrder: AttributeEntry[] = [];
  attributeEntries: Map<string, AttributeEntry> | undefined = undefined;
}

/** Reads one document after another: `start`, `push` for each chunk, and `end`. Then `finish` sums up. */
export class Survey implements Handler {
  readonly #top = new SurveyedElement("");
  /** Stands for all the matches of the selector, which are then not below `top`. */
  readonly #selected = new SurveyedElement(ANY_NAME);
  /** The paths of the matches, up to a few. */
  readonly #selectedPaths = new Set<string>();
  readonly #selector: Selector | undefined;
  readonly #space = Workspace.acquire();
  #scanner!: Scanner;
  #current = this.#top;
  #paths = 0;
  /** The depth inside an element that is not described. */
  #ignored = 0;
  /** The open element's text so far, while it has no child: a span of the workspace's text, or else of `#copy`. */
  #textFrom = 0;
  #textTo = 0;
  #isCopied = false;
  /** One byte longer than any typed value, so that longer text is known as such. */
  readonly #copy = new Uint8Array(LONGEST_TYPED + 1);

  constructor(selector?: Selector) {
    this.#selector = selector;
  }

  get hasElements(): boolean {
    return this.#top.children.size + this.#selected.count > 0;
  }

  start(settings: ScannerSettings): void {
    this.#space.clearText();
    this.#scanner = new Scanner(this.#space, this, settings);
    this.#selector?.startDocument();
    this.#top.count++;
  }

  push(bytes: Uint8Array): void {
    this.#scanner.push(bytes);
  }

  end(): void {
    this.#scanner.end();
  }

  /** Gives the description. The text of an element that is still open is not in it, as it may be half a value. */
  finish(): { top: Element; selected: Element; selectedPaths: string[]; hasAllPaths: boolean } {
    this.#space.release();
    for (const root of [this.#top, this.#selected]) {
      for (const element of root.descendants().reverse()) element.parent!.weight += element.weight;
      // Some have been renamed.
      for (const { children } of [root, ...root.descendants()]) {
        const all = [...children.values()];
        children.clear();
        for (const child of all) children.set(child.name, child);
      }
    }
    const selectedPaths = [...this.#selectedPaths];
    return { top: this.#top, selected: this.#selected, selectedPaths, hasAllPaths: this.#paths <= MOST_PATHS };
  }

  open(id: number, from: number, to: number): void {
    const name = this.#space.names.byId[id];
    const isSelected = this.#selector !== undefined && this.#select(name, from, to);
    if (this.#ignored > 0) return void this.#ignored++;
    const parent = this.#current;
    if (this.#textTo > this.#textFrom) parent.looseText ??= exampleOf(this.#textBytes(), this.#textFrom, this.#textTo);
    this.#dropText();

    const previous = parent.lastChild;
    let element = previous === undefined ? parent.firstChild : previous.follower;
    if (isSelected) element = this.#selected;
    else if (element === undefined || element.scannedName !== name) {
      element = this.#childOf(parent, name);
      if (element === undefined) return void this.#ignored++;
      if (previous !== undefined) previous.follower = element;
      parent.firstChild ??= element;
    }
    if ((element === parent.firstChild) !== ((parent.childCount++ & 1) === 0)) parent.alternates = false;
    if (!isSelected) parent.lastChild = element;
    element.count++;
    if (element.lastParent !== parent.count) element.parents++;
    element.lastParent = parent.count;
    element.weight += name.text.length;
    element.childCount = 0;
    element.lastChild = undefined;
    element.hasText = false;
    element.hasAttributes = false;
    element.outer = parent;
    this.#current = element;
    if (from < to) this.#addAttributes(element, from, to);
  }

  text(from: number, to: number): void {
    if (this.#ignored > 0) return;
    const { bytes } = this.#space.text;
    const element = this.#current;
    let first = from;
    while (first < to && isSpace(bytes[first])) first++;
    if (this.#textTo > this.#textFrom) this.#appendText(from, to);
    else if (first === to) return;
    else if (element.childCount > 0) element.looseText ??= exampleOf(bytes, first, to);
    else {
      this.#textFrom = first;
      this.#textTo = to;
    }
    element.hasText = true;
    element.textLength += to - first;
    element.weight += to - first;
  }

  close(): void {
    this.#selector?.close();
    if (this.#ignored > 0) return void this.#ignored--;
    const element = this.#current;
    if (this.#textTo > this.#textFrom) {
      element.text.add(this.#textBytes(), this.#textFrom, this.#textTo);
      this.#dropText();
    }
    if (element.hasText) element.values++;
    else if (element.childCount === 0 && !element.hasAttributes) element.empty++;
    if (element.childCount & 1) element.alternates = false;
    this.#current = element.outer;
  }

  releaseText(): number {
    if (this.#textTo > this.#textFrom) this.#appendText(0, 0);
    this.#space.clearText();
    this.#scanner.forgetNames(0);
    return Infinity;
  }

  #select({ text }: Name, from: number, to: number): boolean {
    const isMatch = this.#selector!.open(text, () => this.#scanner.store.readAttributes(from, to));
    if (isMatch && this.#selectedPaths.size < MOST_NAMES) this.#selectedPaths.add(`${this.#current.path}/${text}`);
    return isMatch;
  }

  #childOf(parent: SurveyedElement, name: Name): SurveyedElement | undefined {
    const known = parent.childrenByName ??= new Map();
    let child = known.get(name.text);
    if (child === undefined) {
      const isListed = name.isQualified && known.size < MOST_NAMES;
      const text = isListed ? name.text : ANY_NAME;
      child = isListed ? this.#childForNewName(parent, name) : known.get(text) ?? this.#addChild(parent, text);
      if (child === undefined) return undefined;
      known.set(text, child);
    }
    child.scannedName = name;
    return child;
  }

  /** Another prefix for the same namespace is the same element, unless `*:` would then match a sibling too. */
  #childForNewName(parent: SurveyedElement, { text, prefix, local }: Name): SurveyedElement | undefined {
    const uri = uriOf(prefix, this.#scanner.nesting.scope) ?? prefix;
    const byLocalName = parent.childrenByLocalName ??= new Map<string, SurveyedElement[]>();
    const namesakes = listAt(byLocalName, local);
    const [only] = namesakes;
    if (namesakes.length === 1 && (only.namespaces.includes(uri) || only.name.startsWith("*:"))) {
      only.name = `*:${local}`;
      only.namespaces.push(uri);
      return only;
    }
    const child = this.#addChild(parent, text);
    child?.namespaces.push(uri);
    if (child) namesakes.push(child);
    return child;
  }

  #addChild(parent: SurveyedElement, name: string): SurveyedElement | undefined {
    if (++this.#paths > MOST_PATHS) return void (parent.isIncomplete = true);
    const child = new SurveyedElement(name, parent);
    parent.children.set(name, child);
    return child;
  }

  #addAttributes(element: SurveyedElement, from: number, to: number): void {
    const { attributes: { ints }, text: { bytes }, names: { byId } } = this.#space;
    const order = element.attributeOrder;
    for (let at = from, index = 0; at < to; at += ATTRIBUTE_SIZE, index++) {
      const name = byId[ints[at + ATTRIBUTE_NAME]];
      if (index === order.length || order[index].name !== name) order[index] = this.#attributeOf(element, name);
      const { values, counts } = order[index];
      element.values += counts;
      if (values === undefined) continue;
      values.add(bytes, ints[at + VALUE_FROM], ints[at + VALUE_TO]);
      element.weight += name.text.length + ints[at + VALUE_TO] - ints[at + VALUE_FROM];
      element.hasAttributes = true;
    }
  }

  #attributeOf(element: SurveyedElement, name: Name): AttributeEntry {
    const entries = element.attributeEntries ??= new Map();
    const known = entries.get(name.text);
    if (known) return known.name === name ? known : Object.assign(known, { name });
    const { prefix, local, text, declaresNamespace, isQualified } = name;
    const isOfSchema = prefix !== "" &&
      (uriOf(prefix, this.#scanner.nesting.scope) ?? (prefix === "xsi" && XSI)) === XSI;
    const entry: AttributeEntry = { name, values: undefined, counts: declaresNamespace || isOfSchema ? 0 : 1 };
    if (isOfSchema && local === "nil") element.isNillable = true;
    else if (declaresNamespace) return entry;
    else if (!isQualified || entries.size >= MOST_NAMES || ++this.#paths > MOST_PATHS) {
      element.isIncomplete = true;
      return entry;
    } else element.attributes.set(text, entry.values = new Values());
    entries.set(text, entry);
    return entry;
  }

  #textBytes(): Uint8Array {
    return this.#isCopied ? this.#copy : this.#space.text.bytes;
  }

  #dropText(): void {
    this.#textFrom = this.#textTo = 0;
    this.#isCopied = false;
  }

  /** Moves the text so far out of the workspace, and adds a span to it. */
  #appendText(from: number, to: number): void {
    if (!this.#isCopied) {
      const [earlierFrom, earlierTo] = [this.#textFrom, this.#textTo];
      this.#dropText();
      this.#isCopied = true;
      this.#appendText(earlierFrom, earlierTo);
    }
    const end = Math.min(to, from + this.#copy.length - this.#textTo);
    this.#copy.set(this.#space.text.bytes.subarray(from, end), this.#textTo);
    this.#textTo += end - from;
  }
}
