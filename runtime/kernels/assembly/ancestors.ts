// Holds the values that records take from outside themselves. Each open element has a store for each outer path.
// The values are JSON, so that they need no arena and a worker can be sent them.
import { LIST, MISSED, REPLACED, TAKEN, TAKES_EXISTENCE } from "../program";
import { COMMA } from "./ascii";
import * as host from "./host";
import { depth, innermost } from "./open_elements";
import { address, Buffer } from "./memory";
import { readJson } from "./read_json";
import type { OuterPath, PathGroup } from "./structures";
import { allocateValues, type Value } from "./values";
import { appendJson } from "./write_json";

/** The values of one outer path at one ancestor, as JSON with a comma before each. */
@unmanaged
export class Store extends Buffer {
  /** The values before this offset are hidden from records. `Hidden` says why. */
  visibleFrom: usize;
  status: i32;
  count: usize;
  /** The `recordCount` when its status was last brought up to date. */
  recordsSeen: u32;
}

/**
 * While a path runs through an element, its store starts afresh, so that a record inside doesn't get the values of that
 * element's earlier siblings. This is the store as it was before.
 */
@unmanaged
export class Hidden {
  outerPath: OuterPath;
  /** The depth of the ancestor whose store this was. */
  anchor: i32;
  visibleFrom: usize;
  status: i32;
  count: usize;
  /** Whether the element, if it is a record, sees the fresh store itself. */
  isSeen: i32;
}

const STORE_SIZE: usize = 28;
const HIDDEN_SIZE: usize = 24;

const stores = changetype<Buffer>(memory.data(16, 16));
export const hidden = changetype<Buffer>(memory.data(16, 16));
let outerPathCount: usize = 0;
let recordCount: u32 = 0;

/**
 * Notes that a record has ended. It may have used the stored values, whatever its table, so the next values replace
 * them without a warning.
 */
export function countRecord(): void {
  recordCount++;
}

export function resetAncestors(outerPaths: usize): void {
  stores.clear();
  hidden.clear();
  outerPathCount = outerPaths;
}

export function storeOf(outerPath: OuterPath, anchor: i32): Store {
  const offset = (usize(anchor) * outerPathCount + outerPath.index) * STORE_SIZE;
  if (offset >= stores.length) {
    const more = offset + STORE_SIZE - stores.length;
    memory.fill(stores.push(more), 0, more);
  }
  const held = changetype<Store>(stores.start + offset);
  if (held.recordsSeen != recordCount && held.count) held.status |= TAKEN;
  held.recordsSeen = recordCount;
  return held;
}

/** Empties the stores of the element that has just opened. */
export function openStores(group: PathGroup): void {
  for (let outerPath = group.outerPaths; outerPath; outerPath = outerPath.nextOfGroup) {
    const held = storeOf(outerPath, depth);
    held.length = held.visibleFrom = held.count = 0;
    held.status = 0;
  }
}

function findHidden(outerPath: OuterPath, anchor: i32): Hidden {
  for (let at = innermost.hiddenFrom; at < hidden.length; at += HIDDEN_SIZE) {
    const entry = changetype<Hidden>(hidden.start + at);
    if (entry.outerPath == outerPath && entry.anchor == anchor) return entry;
  }
  return changetype<Hidden>(0);
}

export function hide(outerPath: OuterPath, anchor: i32, isSeen: bool): void {
  let entry = findHidden(outerPath, anchor);
  if (entry) {
    entry.isSeen |= i32(isSeen);
    return;
  }
  const held = storeOf(outerPath, anchor);
  entry = changetype<Hidden>(hidden.push(HIDDEN_SIZE));
  entry.outerPath = outerPath;
  entry.anchor = anchor;
  entry.visibleFrom = held.visibleFrom;
  entry.status = held.status;
  entry.count = held.count;
  entry.isSeen = i32(isSeen);
  held.visibleFrom = held.length;
  held.status = 0;
  held.count = 0;
}

/** The depth of the ancestor that a record in the innermost element takes an outer path from. Below 0 there is none. */
export function anchorOf(outerPath: OuterPath): i32 {
  return outerPath.up < 0 ? 0 : depth - outerPath.up;
}

/** Warns if a record has missed a value that comes now. Gives the status after it. */
function statusAfterValue(outerPath: OuterPath, status: i32, count: usize): i32 {
  const field = outerPath.field;
  if (status & MISSED) host.warnLate(address(outerPath));
  const isReplacing = count > 0 && !(status & TAKEN) && !(field.isList | field.first) && field.takes != TAKES_EXISTENCE;
  return isReplacing ? REPLACED : 0;
}

/** Brings back what the innermost element has hidden, and adds the values found in it. */
export function unhide(): void {
  while (hidden.length > innermost.hiddenFrom) {
    const entry = changetype<Hidden>(hidden.start + (hidden.length -= HIDDEN_SIZE));
    const field = entry.outerPath.field;
    const held = storeOf(entry.outerPath, entry.anchor);
    if (field.first && entry.count) {
      held.length = held.visibleFrom;
      held.count = 0;
    }
    held.status = held.count
      ? statusAfterValue(entry.outerPath, entry.status, entry.count) | held.status & ~MISSED
      : entry.status;
    if (held.count && !field.isList) {
      memory.copy(held.start + entry.visibleFrom, held.start + held.visibleFrom, held.length - held.visibleFrom);
      held.length -= held.visibleFrom - entry.visibleFrom;
    } else held.count += entry.count;
    held.visibleFrom = entry.visibleFrom;
  }
}

export function storeValue(outerPath: OuterPath, anchor: i32, value: Value): void {
  const held = storeOf(outerPath, anchor);
  if (outerPath.field.first && held.count) return;
  held.status = statusAfterValue(outerPath, held.status, held.count);
  if (!outerPath.field.isList) {
    held.length = held.visibleFrom;
    held.count = 0;
  }
  store<u8>(held.push(1), COMMA);
  appendJson(held, value);
  held.count++;
}

/** For restoring a state: makes room for a value's JSON, and gives its place. */
export function addToStore(outerPath: OuterPath, anchor: i32, size: usize, count: usize, status: i32): usize {
  const held = storeOf(outerPath, anchor);
  held.count = count;
  held.status = status;
  return held.push(size);
}

/** Makes `values` the list of what an outer path has for the record in the innermost element. */
export function lookUp(outerPath: OuterPath, values: Value): void {
  const anchor = anchorOf(outerPath);
  values.set(LIST, 0, 0);
  if (anchor < 0) return;
  const held = storeOf(outerPath, anchor);
  const before = findHidden(outerPath, anchor);
  const isEarlier = address(before) != 0 && !before.isSeen;
  const count = isEarlier ? before.count : held.count;
  if ((isEarlier ? before.status : held.status) & REPLACED) host.warnReplaced(address(outerPath));
  const status = !count || outerPath.field.isList ? MISSED : TAKEN;
  if (isEarlier) before.status = status;
  else held.status = status;
  let at = held.start + (isEarlier ? before.visibleFrom : held.visibleFrom);
  const end = held.start + (isEarlier ? held.visibleFrom : held.length);
  const first = allocateValues(count);
  let top = first;
  for (; at < end; top = top.next) at = readJson(at + 1, end, top);
  values.setItems(LIST, first, top);
}
