// Counts the attributes and the text that nothing takes, by their paths.
import { ATTRIBUTE_NAME, NAME_AT } from "../protocol";
import { skipBlankText } from "./conversions";
import * as host from "./host";
import { address, type Buffer, Cache, none } from "./memory";
import { hasName } from "./name_tests";
import { ATTRIBUTE_BYTES } from "./nodes";
import { attributesFrom, attributesTo, depth, elementAt, innermost } from "./open_elements";
import type { NameTest } from "./structures";

// What is known of an open element's content. A child inherits the first two.
export const TEXT_IS_TAKEN: i32 = 1;
export const ALL_IS_TAKEN: i32 = 2 | TEXT_IS_TAKEN;
const TEXT_IS_COUNTED: i32 = 4;
/** Marks an attribute as taken. It overwrites the attribute's `NAME_AT`, which is no longer needed. */
const TAKEN: i32 = -1;

/** A path in the document. It caches the paths below it: an element's at twice its name's id, an attribute's after that. */
@unmanaged
export class CountedPath extends Cache {
  /** How many values with this path were left out since the host last asked. */
  total: usize;
}

/** The paths whose total is not 0. */
export const countedPaths = changetype<Buffer>(memory.data(16, 16));
/** The path of the document. Null if the recipe ignores unmapped values. */
export let documentPath: CountedPath = none<CountedPath>();
let schemaNames: NameTest = none<NameTest>();
let failsAtOnce = false;

/** `ignored` matches the attributes that don't count. */
export function watchUnmapped(root: CountedPath, ignored: NameTest, fails: bool): void {
  documentPath = root;
  schemaNames = ignored;
  failsAtOnce = fails;
  countedPaths.clear();
}

// @inline
export function takeAttribute(attribute: usize): void {
  store<i32>(attribute, TAKEN, NAME_AT * 4);
}

// @inline
export function takeContent(what: i32): void {
  innermost.taken |= what;
}

/** Comes before the paths are followed into the element that has just opened. */
export function inheritTaken(): void {
  innermost.taken = elementAt(depth - 1).taken & ALL_IS_TAKEN;
  innermost.path = 0;
  for (let at = attributesFrom; at < attributesTo; at += ATTRIBUTE_BYTES) store<i32>(at, 0, NAME_AT * 4);
}

/** Counts the attributes that no path took. It comes after the paths are followed into the element. */
export function countAttributes(): void {
  if ((innermost.taken & ALL_IS_TAKEN) == ALL_IS_TAKEN) return;
  for (let at = attributesFrom; at < attributesTo; at += ATTRIBUTE_BYTES) {
    const name = load<i32>(at, ATTRIBUTE_NAME * 4);
    if (load<i32>(at, NAME_AT * 4) == TAKEN || hasName(schemaNames, name)) continue;
    count(changetype<CountedPath>(currentPath().get(2 * name + 1)));
  }
}

/** An element's text counts once, in however many pieces it comes. */
export function countText(from: usize, to: usize): void {
  if (innermost.taken || skipBlankText(from, to) == to) return;
  innermost.taken = TEXT_IS_COUNTED;
  count(currentPath());
}

function count(path: CountedPath): void {
  if (failsAtOnce) host.failUnmapped(address(path));
  if (!path.total++) store<usize>(countedPaths.push(4), address(path));
}

function currentPath(): CountedPath {
  let at = depth;
  while (at > 0 && !elementAt(at).path) at--;
  let path = at > 0 ? elementAt(at).path : address(documentPath);
  while (at++ < depth) path = elementAt(at).path = changetype<CountedPath>(path).get(2 * elementAt(at).name);
  return changetype<CountedPath>(path);
}
