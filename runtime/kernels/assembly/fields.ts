// Gathers the matches of fields in a frame, and makes an object of them when the record ends.
import * as P from "../program";
import { lookUp } from "./ancestors";
import * as host from "./host";
import { tagNumber } from "./open_elements";
import { address, allocate, copy, none } from "./memory";
import { type Element, joinText } from "./nodes";
import { compactValue } from "./shapes";
import { convertPlain, runStep } from "./steps";
import type { Field, PathGroup } from "./structures";
import { allocateValues, Value, VALUE_SIZE } from "./values";

// Kinds of match beside a string. `from` is the kept element, or the frame of the nested fields.
export const KEPT_ELEMENT: i32 = 512;
export const NESTED_FRAME: i32 = 1024;

// Places of a match within its start tag. An attribute's is its address.
export const NAME_PLACE: usize = 0;
export const ELEMENT_PLACE: usize = 1;

@unmanaged
export class Match extends Value {
  later: Match;
  tagNumber: i32;
  place: usize;
}

/** A frame is a row of these. That of a `Link` has the linked slot as its `first`. */
@unmanaged
export class Slot {
  count: usize;
  first: Match;
  last: Match;
}

export const SLOT_SIZE: usize = 16;

export function slotAt(frame: usize, index: usize): Slot {
  return changetype<Slot>(frame + index * SLOT_SIZE);
}

// @inline
export function newFrame(slotCount: usize): usize {
  const frame = allocate(slotCount * SLOT_SIZE);
  const end = frame + slotCount * SLOT_SIZE;
  for (let at = frame; at < end; at += SLOT_SIZE) store<u64>(at, 0);
  return frame;
}

/** Counts a match. Gives one for the caller to fill, unless the count is all that is needed. */
// @inline
export function addMatch(field: Field, slot: Slot, place: usize): Match {
  if (slot.count++ && !field.keepsAll) return none<Match>();
  const match = changetype<Match>(allocate(offsetof<Match>()));
  match.later = none<Match>();
  match.tagNumber = tagNumber;
  match.place = place;
  if (slot.first) slot.last.later = match;
  else slot.first = match;
  return slot.last = match;
}

/** False after the host has been told of a field that fails. */
export function buildObject(group: PathGroup, frame: usize, object: Value): bool {
  let member = allocateValues(group.fieldCount);
  object.setItems(P.OBJECT, member, member);
  let slot = changetype<Slot>(frame);
  for (let field = group.fields; field; field = field.next) {
    member.key = field.key;
    const isSimple = slot.count == 1 && !(field.isList | field.isLinked | field.takes) && !field.outerPaths;
    if (isSimple && slot.first.kind == P.STRING && !field.conversion) member.assign(slot.first);
    else if (!buildField(field, field.isLinked ? withLinked(field, slot, group, frame) : slot, member)) return false;
    member = member.next;
    slot = slotAt(address(slot), 1);
  }
  object.to = address(member);
  return true;
}

function fail(field: Field, why: i32, detail: usize): bool {
  host.failField(address(field), why, detail);
  return false;
}

function buildField(field: Field, slot: Slot, value: Value): bool {
  value.set(P.LIST, 0, 0);
  if (field.outerPaths) findEarlier(field, value);
  const count = slot.count + value.size / VALUE_SIZE;
  if (!count && field.isRequired && !field.fallback) return fail(field, P.NO_MATCH, 0);
  if (field.takes == P.TAKES_EXISTENCE) value.setBoolean(count > 0);
  else if (!count && field.fallback) value.assign(field.fallback);
  else if (field.isList) return !count || buildList(field, slot, value);
  else if (!count) value.setNull();
  else if (count > 1) return fail(field, P.MANY_MATCHES, count);
  else {
    if (!slot.count) value.assign(value.first);
    else if (!buildMatch(field, slot.first, value)) return false;
    if (value.kind == P.FAILURE) return fail(field, P.ANCESTOR_FAILED, address(value));
    if (value.kind != P.NULL) return true;
    if (field.fallback) value.assign(field.fallback);
    else if (field.isRequired) return fail(field, P.EMPTY_MATCH, 0);
  }
  return true;
}

/** `list` comes with the values from outside the record. */
function buildList(field: Field, slot: Slot, list: Value): bool {
  for (let item = list.first; item != list.end; item = item.next) {
    if (item.kind == P.FAILURE) return fail(field, P.ANCESTOR_FAILED, address(item));
  }
  list.ownItems(slot.count * VALUE_SIZE);
  for (let match = slot.first; match; match = match.later) {
    if (!buildMatch(field, match, list.end)) return false;
    list.to += VALUE_SIZE;
  }
  return true;
}

export function buildMatch(field: Field, match: Match, value: Value): bool {
  if (match.kind == NESTED_FRAME) return buildObject(field.group, match.from, value);
  const element = changetype<Element>(match.from);
  if (match.kind == P.STRING) value.assign(match);
  else if (field.takes == P.TAKES_OBJECT) compactValue(element, field.shape, value);
  else if (field.takes == P.TAKES_XML) host.innerXml(match.from, address(value));
  else joinText(element, element.last, value);
  return !field.conversion || convertPlain(field.conversion, value) || runStep(field.conversion, value) ||
    fail(field, P.NOT_CONVERTED, 0);
}

/** Lists a field's values from outside the record. A nearer ancestor's came later, so they win. */
function findEarlier(field: Field, values: Value): void {
  for (
    let outerPath = field.outerPaths;
    outerPath && (field.isList || !values.size);
    outerPath = outerPath.nextOfField
  ) {
    const nearerFrom = values.from;
    const nearerSize = values.size;
    lookUp(outerPath, values);
    if (!nearerSize) continue;
    values.ownItems(nearerSize);
    values.to = copy(values.to, nearerFrom, nearerSize);
  }
}

/** A slot with a field's own matches and its linked ones, in reading order and each once. */
function withLinked(field: Field, own: Slot, group: PathGroup, frame: usize): Slot {
  let merged = own;
  for (let link = group.links; link; link = link.next) {
    if (link.field == field) {
      merged = merge(field, merged.first, changetype<Slot>(slotAt(frame, link.slot).first).first);
    }
  }
  return merged;
}

function merge(field: Field, a: Match, b: Match): Slot {
  const merged = changetype<Slot>(newFrame(1));
  while (address(a) | address(b)) {
    const order = !a ? 1 : !b ? -1 : a.tagNumber != b.tagNumber ? a.tagNumber - b.tagNumber : i32(a.place - b.place);
    const earlier = order <= 0 ? a : b;
    const match = addMatch(field, merged, earlier.place);
    match.assign(earlier);
    match.tagNumber = earlier.tagNumber;
    if (order <= 0) a = a.later;
    if (order >= 0) b = b.later;
  }
  return merged;
}
