// Tests the names of elements and attributes.
import { ATTRIBUTE_NAME } from "../protocol";
import { toBool, trim } from "./conversions";
import * as host from "./host";
import { address, none } from "./memory";
import { ATTRIBUTE_BYTES, type Element, type Node, setAttributeValue, TEXT_NODE } from "./nodes";
import { attributesFrom, attributesTo, innermost } from "./open_elements";
import { text } from "./regions";
import type { NameTest } from "./structures";
import { allocateValues } from "./values";

/** Matches `nil` under any prefix. Its `next` matches only `xsi:nil`, and is asked seldom, as it depends on namespaces. */
let nilName: NameTest = none<NameTest>();

export function setNilName(test: NameTest): void {
  nilName = test;
}

export function hasName(test: NameTest, name: i32): bool {
  if (test.id >= 0) return test.id == name;
  const namespaces = test.isByUri ? innermost.namespaces : 1;
  let answer = test.peek(name);
  if (answer >> 1 != namespaces) answer = test.set(name, namespaces << 1 | u32(host.matchesName(address(test), name)));
  return bool(answer & 1);
}

export function hasAnyName(first: NameTest, name: i32): bool {
  for (let test = first; test; test = test.next) if (hasName(test, name)) return true;
  return false;
}

/** Whether some descendant of a kept element has one of the names. */
export function holdsAnyName(element: Element, first: NameTest): bool {
  for (let node: Node = element; address(first) != 0 && node != element.last;) {
    node = node.next;
    if (node.name != TEXT_NODE && hasAnyName(first, node.name)) return true;
  }
  return false;
}

/** Whether the element that has just opened has `xsi:nil="true"`. */
export function isNil(): bool {
  for (let at = attributesFrom; at < attributesTo; at += ATTRIBUTE_BYTES) {
    const name = load<i32>(at, ATTRIBUTE_NAME * 4);
    if (!hasName(nilName, name) || !hasName(nilName.next, name)) continue;
    const value = allocateValues(1);
    setAttributeValue(value, at, text);
    return trim(value) && toBool(value) && value.size == 4;
  }
  return false;
}
