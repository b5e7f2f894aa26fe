// Makes one object of a field's matches, for `key` and `value`.
import { OBJECT } from "../program";
import { internKey, type Key, nextObject } from "./keys";
import { type Buffer, none } from "./memory";
import { gatherRepeats } from "./shapes";
import { allocateValues, isEscaped, type Value, VALUE_SIZE } from "./values";
import { appendJson } from "./write_json";

export const keyJson = changetype<Buffer>(memory.data(16, 16));

function keyOf(text: Value): Key {
  if (isEscaped) return internKey(text.from, text.to);
  keyJson.length = 0;
  appendJson(keyJson, text);
  return internKey(keyJson.start + 1, keyJson.start + keyJson.length - 1);
}

/** Replaces a list of objects with two members, a key and a value, by one object. Its keys may repeat. */
export function pairsToObject(pairs: Value): void {
  const first = allocateValues(pairs.size / VALUE_SIZE);
  let member = first;
  for (let pair = pairs.first; pair != pairs.end; pair = pair.next) {
    member.key = keyOf(pair.first);
    member.assign(pair.first.next);
    member = member.next;
  }
  pairs.setItems(OBJECT, first, member);
}

/** Joins the lists of the members that have one key. */
export function joinRepeats(object: Value): void {
  gatherRepeats(object);
  for (let member = object.first; member != object.end; member = member.next) member.flatten();
}

/** The first key that an object has twice, or null. */
export function repeatedKey(object: Value): Key {
  const serial = nextObject();
  for (let member = object.first; member != object.end; member = member.next) {
    if (member.key.seenIn == serial) return member.key;
    member.key.seenIn = serial;
  }
  return none<Key>();
}

/** Puts the members of each member without a key in its place. */
export function spread(object: Value): void {
  let size: usize = 0;
  for (let member = object.first; member != object.end; member = member.next) {
    size += member.key ? VALUE_SIZE : member.size;
  }
  const first = allocateValues(size / VALUE_SIZE);
  let top = first;
  for (let member = object.first; member != object.end; member = member.next) {
    const end = member.key ? member.next : member.end;
    for (let moved = member.key ? member : member.first; moved != end; moved = moved.next, top = top.next) {
      top.assignWithKey(moved);
    }
  }
  object.setItems(OBJECT, first, top);
}
