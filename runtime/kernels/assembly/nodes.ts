// Keeps an element with all that is in it, for a capture that takes it whole. The nodes are chained in reading order.
import { NOTES_SOURCE, STRING } from "../program";
import { ATTRIBUTE_NAME, ATTRIBUTE_SIZE, VALUE_FROM, VALUE_TO } from "../protocol";
import { type Capture, captureAt, captures, keepSpan, programSettings, reading } from "./captures";
import { attributesFrom, attributesTo, depth, innermost, tagFrom, tagTo } from "./open_elements";
import * as host from "./host";
import { address, allocate, copy, enlarge, none, useArena } from "./memory";
import { input, text } from "./regions";
import type { Value } from "./values";

export const TEXT_NODE: i32 = -1;
export const ATTRIBUTE_BYTES: usize = ATTRIBUTE_SIZE * 4;

@unmanaged
export class Node {
  /** The id of an element's name, or `TEXT_NODE`. */
  name: i32;
  next: Node;
  /** Its text, or an element's attributes. */
  from: usize;
  to: usize;
}

@unmanaged
export class Element extends Node {
  /** Its last descendant, or itself. */
  last: Node;
  parent: Element;
  /** What the spans of its attributes' values count from. */
  textBase: usize;
  childCount: usize;
}

/** An element in a program that notes the source. The offsets are of the beginnings and ends of its tags. */
@unmanaged
export class SourceElement extends Element {
  outerFrom: f64;
  innerFrom: f64;
  innerTo: f64;
  outerTo: f64;
  /**
   * The scanner's count of rewrites at the start tag, or -1 once the element is known to differ from the input as
   * written.
   */
  rewrites: f64;
  /** Set if a field takes its markup. */
  isWanted: i32;
  /** The address of a copy of its content as written, or 0 if that is still in the input. */
  copied: usize;
}

/** A root that has other records in it keeps no more than this many bytes for the rejects. */
const LARGEST_KEPT_ROOT: usize = 1 << 20;

/** How many captures are inside an element that they keep. */
export let keeperCount: i32 = 0;

export function resetKeepers(): void {
  keeperCount = 0;
}

function append(capture: Capture, node: Node): void {
  node.next = none<Node>();
  if (capture.last) changetype<Node>(capture.last).next = node;
  else capture.first = address(node);
  capture.last = address(node);
}

/** The element that has just opened, which the capture keeps from now on. */
export function keepElement(capture: Capture): Element {
  if (!capture.open) {
    keeperCount++;
    appendElement(capture);
  }
  return changetype<Element>(capture.open);
}

/** Like `keepElement`, for a field. */
export function keepForField(capture: Capture, takesMarkup: bool): Element {
  const element = keepElement(capture);
  if (!capture.fieldDepth) capture.fieldDepth = depth;
  if (!takesMarkup) return element;
  keepSource(capture);
  changetype<SourceElement>(element).isWanted = 1;
  return element;
}

/** Also holds on to the input as written, for as long as the capture keeps an open element. */
export function keepSource(capture: Capture): void {
  capture.sourceFrom = min(capture.sourceFrom, reading.base + f64(tagFrom));
}

function appendElement(capture: Capture): void {
  const notesSource = programSettings & NOTES_SOURCE;
  const element = changetype<Element>(allocate(notesSource ? offsetof<SourceElement>() : offsetof<Element>()));
  capture.textRoom = 0;
  element.name = innermost.name;
  element.parent = changetype<Element>(capture.open);
  element.childCount = 0;
  if (element.parent) element.parent.childCount++;
  if (capture.isBrief) {
    element.from = attributesFrom;
    element.to = attributesTo;
    element.textBase = text;
  } else copyAttributes(element);
  append(capture, element);
  capture.open = address(element);
  capture.deepest = max(capture.deepest, depth);
  if (!notesSource) return;
  const source = changetype<SourceElement>(element);
  source.outerFrom = reading.base + f64(tagFrom);
  source.innerFrom = reading.base + f64(tagTo);
  source.rewrites = reading.rewrites;
  source.isWanted = 0;
  source.copied = 0;
}

function copyAttributes(element: Element): void {
  const size = attributesTo - attributesFrom;
  element.textBase = element.from = element.to = 0;
  if (!size) return;
  element.from = allocate(size);
  element.to = copy(element.from, attributesFrom, size);
  for (let at = element.from; at < element.to; at += ATTRIBUTE_BYTES) {
    const from = text + load<usize>(at, VALUE_FROM * 4);
    const length = load<usize>(at, VALUE_TO * 4) - load<usize>(at, VALUE_FROM * 4);
    const kept = allocate(length);
    store<usize>(at, kept, VALUE_FROM * 4);
    store<usize>(at, copy(kept, from, length), VALUE_TO * 4);
  }
}

export function keepStartTag(): void {
  for (let at: usize = 0; at < captures.length; at += 4) {
    const capture = captureAt(at);
    if (!capture.open) continue;
    useArena(capture);
    capture.taken += tagTo - tagFrom;
    appendElement(capture);
  }
}

export function keepText(from: usize, to: usize): void {
  for (let at: usize = 0; at < captures.length; at += 4) {
    const capture = captureAt(at);
    if (!capture.open) continue;
    useArena(capture);
    if (capture.textRoom) {
      extendText(capture, changetype<Node>(capture.last), from, to);
      continue;
    }
    capture.textRoom = to - from;
    const node = changetype<Node>(allocate(offsetof<Node>()));
    node.name = TEXT_NODE;
    keepSpan(capture, address(node) + offsetof<Node>("from"), from, to);
    append(capture, node);
  }
}

/** Text that comes in pieces grows in one place, so that a huge one needs no second copy to be joined. */
function extendText(capture: Capture, node: Node, from: usize, to: usize): void {
  const used = node.to - node.from;
  const size = used + to - from;
  if (size > capture.textRoom) {
    capture.textRoom = size + size / 4 + 64;
    node.from = enlarge(node.from, used, capture.textRoom + 16);
    if (capture.borrowed == address(node) + offsetof<Node>("from")) capture.borrowed = 0;
  }
  node.to = copy(node.from + used, from, to - from);
  capture.taken += to - from;
}

export function keepEndTag(): void {
  for (let at: usize = 0; at < captures.length; at += 4) {
    const capture = captureAt(at);
    const element = changetype<Element>(capture.open);
    if (!element) continue;
    capture.textRoom = 0;
    element.last = changetype<Node>(capture.last);
    capture.open = address(element.parent);
    if (!element.parent) keeperCount--;
    if (capture.fieldDepth == depth) capture.fieldDepth = 0;
    if (programSettings & NOTES_SOURCE) endSource(capture, changetype<SourceElement>(element));
  }
}

/** A capture may stay open for gigabytes, so it copies the markup that it needs and lets the input go. */
function endSource(capture: Capture, element: SourceElement): void {
  element.innerTo = max(reading.base + f64(tagFrom), element.innerFrom);
  element.outerTo = reading.base + f64(tagTo);
  if (element.rewrites != reading.rewrites) element.rewrites = -1;
  if (depth == capture.depth) return;
  if (element.isWanted && element.rewrites >= 0) {
    const length = usize(element.innerTo - element.innerFrom);
    useArena(capture);
    element.copied = allocate(length);
    copy(element.copied, input + usize(element.innerFrom - reading.base), length);
  }
  if (isOutgrownRoot(capture)) {
    capture.root = capture.open = 0;
    keeperCount--;
  }
  if (!capture.open) capture.sourceFrom = Infinity;
}

/** Whether a capture is a root that is kept only for the rejects, and has grown too large for that. */
function isOutgrownRoot(capture: Capture): bool {
  return capture.taken > LARGEST_KEPT_ROOT && capture.depth == 1 && capture.root != 0 && !capture.fieldDepth &&
    capture.table.mayDropElement != 0;
}

export function setAttributeValue(value: Value, attribute: usize, textBase: usize): void {
  value.set(STRING, textBase + load<usize>(attribute, VALUE_FROM * 4), textBase + load<usize>(attribute, VALUE_TO * 4));
}

/** Makes a value of the text from one node up to and including another. */
export function joinText(first: Node, last: Node, value: Value): void {
  let size: usize = 0;
  value.set(STRING, 0, 0);
  for (let node = first;; node = node.next) {
    if (node.name == TEXT_NODE) {
      size += node.to - node.from;
      value.set(STRING, node.from, node.to);
    }
    if (node == last) break;
  }
  if (size == value.size) return;
  const start = allocate(size + 16);
  let top = start;
  for (let node = first; top < start + size; node = node.next) {
    if (node.name == TEXT_NODE) top = copy(top, node.from, node.to - node.from);
  }
  value.set(STRING, start, top);
}

/** Gives the kept nodes the ids that their names have now. */
export function renewKeptNames(): void {
  for (let at: usize = 0; at < captures.length; at += 4) {
    for (let node = changetype<Node>(captureAt(at).first); node; node = node.next) {
      if (node.name == TEXT_NODE) continue;
      node.name = host.renewName(node.name);
      for (let attribute = node.from; attribute < node.to; attribute += ATTRIBUTE_BYTES) {
        store<i32>(attribute, host.renewName(load<i32>(attribute, ATTRIBUTE_NAME * 4)), ATTRIBUTE_NAME * 4);
      }
    }
  }
}
