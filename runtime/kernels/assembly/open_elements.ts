// The open elements, and the tag that is being read.
import { type Buffer, none } from "./memory";
import type { PathGroup, State } from "./structures";

/** An open element, or the document. It notes how high the other stacks were when it opened. */
@unmanaged
export class OpenElement {
  name: i32;
  /** The input index of its start tag. */
  tagFrom: usize;
  /** The host's number for the namespaces that are bound there. */
  namespaces: u32;
  cursorsFrom: usize;
  countersFrom: usize;
  capturesFrom: usize;
  hiddenFrom: usize;
  tagNumber: i32;
  /** Where the last `NameCount` of its children ends among the counters, or 0. */
  nameCounts: usize;
  /** Only for unmapped values: how much of its content is taken, and its `CountedPath` once that is needed. */
  taken: i32;
  path: usize;
}

/** Paths that are under way inside an open element. */
@unmanaged
export class Cursor {
  /** Null if no step is left. Such a cursor stays only so that its group's frame can be found. */
  state: State;
  group: PathGroup;
  /** Where its matches go. For an ancestor's group, the ancestor's depth. */
  frame: usize;
  /** The `Capture` that it works for, or 0. */
  capture: usize;
  countersAt: usize;
}

const ELEMENT_SIZE: usize = 48;
export const CURSOR_SIZE: usize = 20;

export const elements = changetype<Buffer>(memory.data(16, 16));
export const cursors = changetype<Buffer>(memory.data(16, 16));
/** For each cursor, how many siblings have passed each test that comes before a position. */
export const counters = changetype<Buffer>(memory.data(16, 16));

/** The innermost one, and its depth, which is 0 for the document. */
export let innermost: OpenElement = none<OpenElement>();
export let depth: i32 = -1;
/** The least depth since the host last asked. */
export let leastDepth: i32 = 0;

// The tag: its span of the input, the addresses of its attributes, and a number that grows in reading order.
export let tagFrom: usize = 0;
export let tagTo: usize = 0;
export let attributesFrom: usize = 0;
export let attributesTo: usize = 0;
export let tagNumber: i32 = 0;

export function setTag(from: usize, to: usize): void {
  tagFrom = from;
  tagTo = to;
}

export function setAttributes(from: usize, to: usize): void {
  attributesFrom = from;
  attributesTo = to;
  tagNumber++;
}

export function elementAt(wanted: i32): OpenElement {
  return changetype<OpenElement>(elements.start + usize(wanted) * ELEMENT_SIZE);
}

export function cursorAt(offset: usize): Cursor {
  return changetype<Cursor>(cursors.start + offset);
}

// @inline
export function pushElement(name: i32, namespaces: u32, capturesFrom: usize, hiddenFrom: usize): void {
  const opened = changetype<OpenElement>(elements.push(ELEMENT_SIZE));
  opened.name = name;
  opened.tagFrom = tagFrom;
  opened.namespaces = namespaces;
  opened.cursorsFrom = cursors.length;
  opened.countersFrom = counters.length;
  opened.capturesFrom = capturesFrom;
  opened.hiddenFrom = hiddenFrom;
  opened.tagNumber = tagNumber;
  opened.nameCounts = 0;
  innermost = opened;
  depth++;
}

// @inline
export function popElement(): void {
  cursors.length = innermost.cursorsFrom;
  counters.length = innermost.countersFrom;
  elements.length -= ELEMENT_SIZE;
  innermost = changetype<OpenElement>(changetype<usize>(innermost) - ELEMENT_SIZE);
  leastDepth = min(leastDepth, --depth);
}

// @inline
export function pushCursor(state: State, group: PathGroup, frame: usize, capture: usize): void {
  const cursor = changetype<Cursor>(cursors.push(CURSOR_SIZE));
  cursor.state = state;
  cursor.group = group;
  cursor.frame = frame;
  cursor.capture = capture;
  cursor.countersAt = counters.length;
  if (!state) return;
  for (let count = state.counterCount; count; count--) store<i32>(counters.push(4), 0);
}

/** Gives the least depth since the last call. */
export function takeLeastDepth(): i32 {
  const least = leastDepth;
  leastDepth = depth;
  return least;
}

export function currentTagFrom(): usize {
  return tagFrom;
}

export function popAllElements(): void {
  elements.length = cursors.length = counters.length = 0;
  leastDepth = depth = -1;
}

export function resetElements(): void {
  elements.clear();
  cursors.clear();
  counters.clear();
}
