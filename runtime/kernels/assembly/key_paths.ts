// Finds, removes and writes the values at the `a/b` paths of rules.
import { ABSENT, LIST, OBJECT } from "../program";
import type { Key } from "./keys";
import { address } from "./memory";
import { makeObject } from "./steps";
import type { KeyPath } from "./structures";
import { allocateValues, type Value, VALUE_SIZE } from "./values";

/** Replaces a value by what is at a path in it: a list if the path goes through one, or else perhaps absent. */
export function descend(value: Value, path: KeyPath): void {
  for (; path && value.kind != LIST; path = path.next) {
    const member = value.member(path.key);
    if (member) value.assign(member);
    else value.setAbsent();
  }
  if (!path || !value.size) return;
  let isFound = false;
  value.ownItems(0);
  for (let item = value.first; item != value.end; item = item.next) {
    descend(item, path);
    if (item.kind != ABSENT) isFound = true;
  }
  if (isFound) value.flatten();
  else value.setAbsent();
}

/** Takes the key at a path out of a value, which is absent if that leaves it empty. */
export function remove(value: Value, path: KeyPath): void {
  const isList = value.kind == LIST;
  if (!isList && !value.member(path.key)) return;
  value.ownItems(0);
  let top = value.first;
  for (let item = top; item != value.end; item = item.next) {
    if (isList) remove(item, path);
    else if (item.key == path.key && path.next) remove(item, path.next);
    else if (item.key == path.key) continue;
    if (item.kind == ABSENT) continue;
    top.assignWithKey(item);
    top = top.next;
  }
  if (top == value.first) value.setAbsent();
  else value.to = address(top);
}

/**
 * Copies an object's members so that they may be changed, and gives the one with this key. A new one is null and goes
 * last.
 */
export function ownMember(object: Value, key: Key): Value {
  object.ownItems(VALUE_SIZE);
  const known = object.member(key);
  if (known) return known;
  const added = object.end;
  added.key = key;
  added.setNull();
  object.to += VALUE_SIZE;
  return added;
}

/** Writes at a path, in every item of the lists on the way, and makes the objects that are lacking. */
export function put(value: Value, path: KeyPath, written: Value, textKey: Key): void {
  if (!path) value.assign(written);
  else if (value.kind == LIST) {
    value.ownItems(0);
    for (let item = value.first; item != value.end; item = item.next) put(item, path, written, textKey);
  } else {
    makeObject(value, textKey);
    put(ownMember(value, path.key), path.next, written, textKey);
  }
}

/** Replaces a value by a list that holds it once for each item at a path. */
export function explode(value: Value, path: KeyPath): void {
  if (value.kind == LIST) {
    if (!path) return;
    value.ownItems(0);
    for (let item = value.first; item != value.end; item = item.next) explode(item, path);
    value.flatten();
    return;
  }
  if (!path || !value.member(path.key)) {
    value.wrapInList();
    return;
  }
  const variants = allocateValues(1);
  variants.assign(value.member(path.key));
  explode(variants, path.next);
  variants.ownItems(0);
  for (let item = variants.first; item != variants.end; item = item.next) {
    const kind = item.kind, from = item.from, to = item.to;
    item.set(OBJECT, value.from, value.to);
    ownMember(item, path.key).set(kind, from, to);
  }
  value.assign(variants);
}
