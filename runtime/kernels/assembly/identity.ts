// The numbers that identify the element that has just opened: `position()` and `generate-id()`.
import { STRING } from "../program";
import { ZERO } from "./ascii";
import { reading } from "./captures";
import * as host from "./host";
import { allocate } from "./memory";
import { counters, depth, elementAt, innermost, tagFrom, tagNumber } from "./open_elements";
import type { Value } from "./values";

/** How many children with one name an open element has had. It lies among the counters, which go when that closes. */
@unmanaged
export class NameCount {
  name: i32;
  count: i32;
  /** Like `OpenElement.nameCounts`, the offset of another's end, or 0. */
  next: usize;
}

let countedTag: i32 = 0;
let position: i32 = 0;
let identifiedTag: i32 = 0;
/** Counted from the input's first id. */
let lastId: f64 = 0;

function nameCountAt(end: usize): NameCount {
  return changetype<NameCount>(counters.start + end - offsetof<NameCount>());
}

/** Gives an open element a count of its children with a name. Only the innermost element may be deeper. */
export function addNameCount(at: i32, name: i32, count: i32): void {
  const added = changetype<NameCount>(counters.push(offsetof<NameCount>()));
  added.name = name;
  added.count = count;
  added.next = elementAt(at).nameCounts;
  elementAt(at).nameCounts = counters.length;
  if (at < depth) innermost.countersFrom = counters.length;
}

export function countSibling(): void {
  if (countedTag == tagNumber) return;
  countedTag = tagNumber;
  for (let end = elementAt(depth - 1).nameCounts; end; end = nameCountAt(end).next) {
    if (nameCountAt(end).name != innermost.name) continue;
    position = ++nameCountAt(end).count;
    return;
  }
  addNameCount(depth - 1, innermost.name, position = 1);
}

export function renewCountedNames(): void {
  for (let at = 0; at <= depth; at++) {
    for (let end = elementAt(at).nameCounts; end; end = nameCountAt(end).next) {
      nameCountAt(end).name = host.renewName(nameCountAt(end).name);
    }
  }
}

/** Gives 0 for an element that wasn't counted, which happens only to an ancestor whose position no record takes. */
export function setPosition(value: Value): void {
  setDigits(value, countedTag == tagNumber ? position : 0);
}

/**
 * The id follows from the start tag's offset, so that every thread finds the same. Tags that an entity or a repair
 * gives share an offset, and get the numbers after it.
 */
export function setId(value: Value): void {
  const offset = reading.pinnedOffset < 0 ? reading.base + f64(tagFrom) : reading.pinnedOffset;
  if (identifiedTag != tagNumber) lastId = max(lastId, offset) + 1;
  identifiedTag = tagNumber;
  if (lastId > reading.idCount) host.failId();
  setDigits(value, u64(reading.firstId + lastId));
}

export function getLastId(): f64 {
  return lastId;
}

export function setLastId(id: f64): void {
  lastId = id;
}

function setDigits(value: Value, number: u64): void {
  const end = allocate(16) + 16;
  let at = end;
  do {
    store<u8>(--at, ZERO + u32(number % 10));
    number /= 10;
  } while (number > 0);
  value.set(STRING, at, end);
}
