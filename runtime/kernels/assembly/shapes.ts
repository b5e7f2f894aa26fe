// Makes values of kept elements, in the compact shape or as txml's nodes.
import { LIST, OBJECT, STRING } from "../program";
import { ATTRIBUTE_NAME } from "../protocol";
import { skipBlankText } from "./conversions";
import { type Key, nextObject } from "./keys";
import { address, allocate, type Cache } from "./memory";
import { ATTRIBUTE_BYTES, type Element, joinText, type Node, setAttributeValue, TEXT_NODE } from "./nodes";
import type { Shape } from "./structures";
import { allocateValues, type Value, VALUE_SIZE } from "./values";

/** What the cache of attributes' keys has for `xmlns` declarations. */
const NO_KEY: usize = 1;

/** Adds an element's attributes as members from `top` on, and gives their end. */
// @inline
function addAttributes(element: Element, keys: Cache, top: Value): Value {
  const end = element.to;
  const textBase = element.textBase;
  for (let at = element.from; at < end; at += ATTRIBUTE_BYTES) {
    const key = keys.get(load<i32>(at, ATTRIBUTE_NAME * 4));
    if (key == NO_KEY) continue;
    top.key = changetype<Key>(key);
    setAttributeValue(top, at, textBase);
    top = top.next;
  }
  return top;
}

/** An element as the value of a key: a string if it has only text, or else an object. */
export function compactValue(element: Element, shape: Shape, value: Value): void {
  let isPlain = !element.childCount;
  for (let at = element.from; at < element.to && isPlain; at += ATTRIBUTE_BYTES) {
    isPlain = shape.attributeKeys.get(load<i32>(at, ATTRIBUTE_NAME * 4)) == NO_KEY;
  }
  if (isPlain) joinText(element, element.last, value);
  else compactObject(element, shape, value);
}

export function compactObject(element: Element, shape: Shape, value: Value): void {
  const first = allocateValues((element.to - element.from) / ATTRIBUTE_BYTES + element.childCount + 1);
  let top = addAttributes(element, shape.attributeKeys, first);
  if (element.last == element) {
    value.setItems(OBJECT, first, top);
    return;
  }
  let hasText = !element.childCount;
  for (let node: Node = element; node != element.last;) {
    node = node.next;
    if (node.name == TEXT_NODE) hasText = hasText || skipBlankText(node.from, node.to) < node.to;
    else {
      top.key = changetype<Key>(shape.childKeys.get(node.name));
      compactValue(changetype<Element>(node), shape, top);
      top = top.next;
      node = changetype<Element>(node).last;
    }
  }
  if (hasText) {
    top.key = shape.textKey;
    joinText(element, element.last, top);
    top = top.next;
  }
  value.setItems(OBJECT, first, top);
  gatherRepeats(value);
}

/**
 * Whether an object has a key twice. As a side effect, each key's `member` gets the size that a list of its values
 * needs.
 */
function hasRepeats(object: Value): bool {
  const serial = nextObject();
  let isFound = false;
  for (let member = object.first; member != object.end; member = member.next) {
    const key = member.key;
    if (key.seenIn == serial) isFound = true;
    else key.member = 0;
    key.seenIn = serial;
    key.member += VALUE_SIZE;
  }
  return isFound;
}

/** Makes one list of the members with each key, in the place of the first of them. */
export function gatherRepeats(object: Value): void {
  if (!hasRepeats(object)) return;
  const serial = nextObject();
  let top = object.first;
  for (let member = top; member != object.end; member = member.next) {
    const key = member.key;
    if (key.seenIn == serial) {
      const list = changetype<Value>(key.member);
      list.end.assign(member);
      list.to += VALUE_SIZE;
      continue;
    }
    top.assignWithKey(member);
    if (key.member > VALUE_SIZE) {
      const items = changetype<Value>(allocate(key.member));
      items.assign(top);
      top.setItems(LIST, items, items.next);
    }
    key.seenIn = serial;
    key.member = address(top);
    top = top.next;
  }
  object.to = address(top);
}

/** The text is valid until keys are forgotten. */
export function setName(value: Value, name: i32, shape: Shape): void {
  const key = changetype<Key>(shape.childKeys.get(name));
  value.set(STRING, key.json + 1, key.json + key.length - 2);
}

export function treeObject(element: Element, shape: Shape, value: Value): void {
  const name = allocateValues(3);
  const attributes = name.next;
  const children = attributes.next;
  value.setItems(OBJECT, name, children.next);
  name.key = shape.nameKey;
  setName(name, element.name, shape);
  attributes.key = shape.attributesKey;
  const first = allocateValues((element.to - element.from) / ATTRIBUTE_BYTES);
  attributes.setItems(OBJECT, first, addAttributes(element, shape.childKeys, first));
  children.key = shape.childrenKey;
  let top = allocateValues(2 * element.childCount + 1);
  children.setItems(LIST, top, top);
  for (let node: Node = element; node != element.last; top = top.next) {
    node = node.next;
    if (node.name == TEXT_NODE) top.set(STRING, node.from, node.to);
    else {
      treeObject(changetype<Element>(node), shape, top);
      node = changetype<Element>(node).last;
    }
  }
  children.to = address(top);
}
