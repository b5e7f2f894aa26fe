/** Writes the tree's elements as JSON, in the compact shape or as txml's nodes. */
import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";
import type { Table } from "../recipe/checked.ts";
import { type KeyMapping, type MappedKey, UNSETTLED } from "./mapping.ts";
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  type Constant,
  type JsonWriter,
  NO_KERNEL,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from "./output.ts";
import { END, FROM, NAME, NODE_SIZE, TEXT, TO, type Tree } from "./tree.ts";

/** Ends a chain of entries. */
const LAST = -1;

export class ShapeWriter {
  readonly #space: Workspace;
  readonly #tree: Tree;
  readonly #output: JsonWriter;
  readonly #shape: Table["shape"];
  /** Keys as they are written, with no prefix and no rule. */
  readonly #plain: KeyMapping;
  readonly #treeKeys: Record<"tagName" | "attributes" | "children", Constant>;
  readonly #tagNames: Constant[] = [];
  // A stack with the members of the objects being written. An item is a child, an inverted attribute, or the element
  // itself for its text. Entries with one key are chained, and only the first has the slot.
  readonly #slots: (MappedKey | undefined)[] = [];
  readonly #items: number[] = [];
  readonly #next: number[] = [];
  #top = 0;
  #objects = 0;

  constructor(space: Workspace, tree: Tree, output: JsonWriter, shape: Table["shape"], plain: KeyMapping) {
    this.#space = space;
    this.#tree = tree;
    this.#output = output;
    this.#shape = shape;
    this.#plain = plain;
    this.#treeKeys = {
      tagName: output.define('{"tagName":'),
      attributes: output.define(',"attributes":'),
      children: output.define(',"children":'),
    };
  }

  /** Forgets a record that was given up. */
  reset(): void {
    this.#top = 0;
  }

  tree(node: number): void {
    const output = this.#output;
    const { nodes } = this.#tree;
    const { byId } = this.#space.names;
    output.constant(this.#treeKeys.tagName);
    output.constant(this.#tagNames[nodes[node + NAME]] ??= output.define(`"${byId[nodes[node + NAME]].text}"`));
    output.constant(this.#treeKeys.attributes);
    let start = output.at;
    for (let at = nodes[node + FROM]; at < nodes[node + TO]; at += P.ATTRIBUTE_SIZE) {
      output.constant(this.#childSlot(this.#plain, this.#space.attributes.ints[at + P.ATTRIBUTE_NAME]).key);
      this.attribute(at, P.AS_STRING, undefined);
    }
    output.enclose(start, OPEN_BRACE, CLOSE_BRACE);
    output.constant(this.#treeKeys.children);
    start = output.at;
    const end = nodes[node + END];
    for (let child = node + NODE_SIZE; child < end;) {
      const first = child;
      output.byte(COMMA);
      while (child < end && nodes[child + NAME] === TEXT) child += NODE_SIZE;
      if (child > first) this.#joinedText(first, child);
      else {
        this.tree(child);
        child = nodes[child + END];
      }
    }
    output.enclose(start, OPEN_BRACKET, CLOSE_BRACKET);
    output.byte(CLOSE_BRACE);
  }

  /** An element as an object, even if it has only text. */
  object(node: number, layout: KeyMapping): void {
    const output = this.#output;
    const { nodes } = this.#tree;
    const start = output.at;
    if (nodes[node + END] === node + NODE_SIZE && layout.additions.length === 0) {
      this.#onlyAttributes(nodes[node + FROM], nodes[node + TO], layout);
    } else {
      const first = this.#top;
      this.#gather(node, layout);
      for (let entry = first; entry < this.#top; entry++) this.#member(entry, node);
      this.#top = first;
    }
    output.enclose(start, OPEN_BRACE, CLOSE_BRACE);
  }

  /** An element as the value of a key: a string if it has only text, else an object. */
  element(node: number, conversion: number, step: MappedKey["step"], slot: MappedKey): void {
    if (this.#hasOnlyText(node)) return this.wholeText(node, conversion, step);
    const start = this.#output.at;
    this.object(node, slot.inner);
    if (step) this.#output.rewrite(start, step);
  }

  attribute(at: number, conversion: number, step: MappedKey["step"]): void {
    const { ints } = this.#space.attributes;
    this.#output.value(ints[at + P.VALUE_FROM], ints[at + P.VALUE_TO], conversion, step);
  }

  /** All the text in an element, its children's included. */
  wholeText(node: number, conversion: number, step: MappedKey["step"]): void {
    const { nodes } = this.#tree;
    const first = node + NODE_SIZE;
    const end = nodes[node + END];
    if (end === first) return this.#output.value(0, 0, conversion, step);
    if (end === first + NODE_SIZE && nodes[first + NAME] === TEXT) {
      return this.#output.value(nodes[first + FROM], nodes[first + TO], conversion, step);
    }
    const start = this.#output.at;
    this.#joinedText(first, end);
    if (step) this.#output.rewrite(start, step);
  }

  /** The value of a key that a rule adds. */
  addition(slot: MappedKey): void {
    const start = this.#output.at;
    this.#output.json(slot.added!);
    if (slot.change) this.#output.rewrite(start, slot.change);
  }

  #joinedText(first: number, end: number): void {
    const { nodes } = this.#tree;
    this.#output.byte(QUOTE);
    for (let node = first; node < end; node += NODE_SIZE) {
      if (nodes[node + NAME] === TEXT) this.#output.text(nodes[node + FROM], nodes[node + TO]);
    }
    this.#output.byte(QUOTE);
  }

  #hasOnlyText(node: number): boolean {
    const { nodes } = this.#tree;
    for (let child = node + NODE_SIZE; child < nodes[node + END]; child += NODE_SIZE) {
      if (nodes[child + NAME] !== TEXT) return false;
    }
    for (let at = nodes[node + FROM]; at < nodes[node + TO]; at += P.ATTRIBUTE_SIZE) {
      if (!this.#space.names.byId[this.#space.attributes.ints[at + P.ATTRIBUTE_NAME]].declaresNamespace) return false;
    }
    return true;
  }

  /** No key can repeat here, so a kernel writes all it has been told about, and this tells it about the rest. */
  #onlyAttributes(from: number, to: number, layout: KeyMapping): void {
    if (from === to) return;
    const output = this.#output;
    const table = layout.attributeTable ||= output.defineTable(P.TABLE_ENTRIES * P.ENTRY_SIZE * 4);
    for (; (from = output.attributes(from, to, table)) < to; from += P.ATTRIBUTE_SIZE) {
      const name = this.#space.attributes.ints[from + P.ATTRIBUTE_NAME];
      const slot = this.#attributeSlot(layout, name);
      if (!slot) continue;
      if (slot.isContested) throw UNSETTLED;
      const start = output.at;
      output.constant(slot.key);
      this.attribute(from, slot.conversion, slot.step);
      if (slot.isDropped) output.at = start;
      if (slot.conversion === NO_KERNEL) continue;
      const { ints } = this.#space.constants;
      const entry = table / 4 + name % P.TABLE_ENTRIES * P.ENTRY_SIZE;
      ints[entry + P.ENTRY_NAME] = name + 1;
      ints[entry + P.ENTRY_KEY_AT] = slot.key.at;
      ints[entry + P.ENTRY_KEY_LENGTH] = slot.key.length;
      ints[entry + P.ENTRY_CONVERSION] = slot.conversion;
    }
  }

  /** Puts an element's members on the stack, those with one key chained to the first of them. */
  #gather(node: number, layout: KeyMapping): void {
    const { nodes } = this.#tree;
    const object = ++this.#objects;
    for (let at = nodes[node + FROM]; at < nodes[node + TO]; at += P.ATTRIBUTE_SIZE) {
      const slot = this.#attributeSlot(layout, this.#space.attributes.ints[at + P.ATTRIBUTE_NAME]);
      if (slot) this.#enter(slot, ~at, object);
    }
    let hasChildren = false;
    let hasWords = false;
    for (let child = node + NODE_SIZE; child < nodes[node + END]; child = nodes[child + END]) {
      const name = nodes[child + NAME];
      if (name === TEXT) hasWords ||= !this.#space.kernels.isBlankText(nodes[child + FROM], nodes[child + TO]);
      else {
        hasChildren = true;
        this.#enter(this.#childSlot(layout, name), child, object);
      }
    }
    const hasText = hasChildren ? hasWords : nodes[node + END] > node + NODE_SIZE;
    if (hasText) this.#enter(layout.slot(this.#shape.text), node, object);
    for (const slot of layout.additions) if (slot.object !== object) this.#enter(slot, node, object);
  }

  #enter(slot: MappedKey, item: number, object: number): void {
    if (slot.isContested) throw UNSETTLED;
    for (let index = 0; index < slot.covers.length; index++) slot.covers[index].object = object;
    if (slot.isIgnored) return;
    const entry = this.#top++;
    const isRepeat = slot.object === object;
    if (isRepeat) this.#next[slot.entry] = entry;
    this.#slots[entry] = isRepeat ? undefined : slot;
    this.#items[entry] = item;
    this.#next[entry] = LAST;
    slot.object = object;
    slot.entry = entry;
  }

  #member(entry: number, node: number): void {
    const slot = this.#slots[entry];
    if (!slot) return;
    const output = this.#output;
    const start = output.at;
    output.constant(slot.key);
    if (slot.added !== undefined) this.addition(slot);
    else if (this.#next[entry] === LAST) this.#item(this.#items[entry], node, slot.conversion, slot.step, slot);
    else {
      const listStart = output.at;
      for (; entry !== LAST; entry = this.#next[entry]) {
        output.byte(COMMA);
        this.#item(this.#items[entry], node, P.AS_STRING, undefined, slot);
      }
      output.enclose(listStart, OPEN_BRACKET, CLOSE_BRACKET);
      if (slot.step) output.rewrite(listStart, slot.step);
    }
    if (slot.isDropped) output.at = start;
  }

  #item(item: number, node: number, conversion: number, step: MappedKey["step"], slot: MappedKey): void {
    if (item < 0) this.attribute(~item, conversion, step);
    else if (item === node) this.wholeText(node, conversion, step);
    else this.element(item, conversion, step, slot);
  }

  #attributeSlot(layout: KeyMapping, id: number): MappedKey | undefined {
    const slot = layout.attributeSlots[id];
    if (slot) return slot;
    const { text, declaresNamespace } = this.#space.names.byId[id];
    return declaresNamespace ? undefined : layout.attributeSlots[id] = layout.slot(this.#shape.attributes + text);
  }

  #childSlot(layout: KeyMapping, id: number): MappedKey {
    return layout.childSlots[id] ??= layout.slot(this.#space.names.byId[id].text);
  }
}
