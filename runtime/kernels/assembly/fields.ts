// Makes an object of the matches in a frame, when the record ends.
import * as P from "../program";
import { lookUp } from "./ancestors";
import { gather } from "./candidates";
import { joinRepeats, pairsToObject, repeatedKey, spread } from "./entries";
import { KEPT_ELEMENT, type Match, NESTED_FRAME, newFrame, type Slot, slotAt } from "./frames";
import * as host from "./host";
import { address, copy, none } from "./memory";
import { holdsAnyName } from "./name_tests";
import { type Element, joinText } from "./nodes";
import { compactValue } from "./shapes";
import { convertPlain, runStep } from "./steps";
import type { Field, PathGroup } from "./structures";
import { allocateValues, type Value, VALUE_SIZE } from "./values";

/** False after the host has been told of a field that fails. */
export function buildObject(group: PathGroup, frame: usize, object: Value): bool {
  let member = allocateValues(group.fieldCount);
  object.setItems(P.OBJECT, member, member);
  let spreadField = none<Field>();
  let index: usize = 0;
  for (let field = group.fields; field; field = field.next, index++) {
    let slot = slotAt(frame, index);
    member.key = field.key;
    if (field.isPlain && slot.count == 1 && slot.first.kind == P.STRING) {
      member.assign(slot.first);
      member = member.next;
      continue;
    }
    if (field.isGathered) slot = gathered(field, slot, group, frame);
    if (field.first == P.FIRST_OR_NEXT && !slot.count && !hasEarlier(field, member)) continue;
    if (!buildField(field, slot, member)) return false;
    if (field.entries == P.VALUES_FOLLOW) {
      field = field.next;
      if (!addNextSiblings(member, slot, field, gathered(field, slotAt(frame, ++index), group, frame))) return false;
    }
    if (field.entries && !buildEntries(field, member)) return false;
    if (!field.key) spreadField = field;
    for (; field.first == P.FIRST_OR_NEXT; index++) field = field.next;
    member = member.next;
  }
  object.to = address(member);
  if (!spreadField) return true;
  spread(object);
  const clash = repeatedKey(object);
  return !clash || fail(spreadField, P.SPREAD_CLASH, address(clash));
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
  else if (count > 1 && !field.first) return fail(field, P.MANY_MATCHES, count);
  else {
    if (value.size) value.assign(value.first);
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
  if (match.kind != KEPT_ELEMENT) value.assign(match);
  else if (field.takes == P.TAKES_OBJECT) compactValue(element, field.shape, value);
  else if (field.takes == P.TAKES_XML) host.innerXml(match.from, address(value));
  else if (holdsAnyName(element, field.renderedNames)) host.render(address(field), match.from, address(value));
  else joinText(element, element.last, value);
  if (!field.conversion || convertPlain(field.conversion, value) || runStep(field.conversion, value)) return true;
  if (!field.isLenient) return fail(field, P.NOT_CONVERTED, 0);
  host.noteNulled(address(field));
  value.setNull();
  return true;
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

function hasEarlier(field: Field, scratch: Value): bool {
  scratch.set(P.LIST, 0, 0);
  findEarlier(field, scratch);
  return scratch.size > 0;
}

/** A slot with a field's own matches and its linked ones, once their candidates have been judged. */
function gathered(field: Field, own: Slot, group: PathGroup, frame: usize): Slot {
  const result = changetype<Slot>(newFrame(1));
  gather(result, own);
  for (let link = group.links; link; link = link.next) {
    if (link.field == field) gather(result, changetype<Slot>(slotAt(frame, link.slot).first));
  }
  return result;
}

/** Completes a list of objects that have only a key. Each gets the value of the sibling after the match that gave it. */
function addNextSiblings(pairs: Value, keys: Slot, siblingField: Field, siblings: Slot): bool {
  const found = allocateValues(1);
  let start = siblings.first;
  let pair = pairs.first;
  for (let key = keys.first; key; key = key.later, pair = pair.next) {
    while (start && start.tagNumber - key.tagNumber <= 0) start = start.later;
    let sibling = start;
    while (sibling && sibling.parentNumber != key.parentNumber) sibling = sibling.later;
    found.setNull();
    if (sibling && !buildMatch(siblingField, sibling, found)) return false;
    pair.ownItems(VALUE_SIZE);
    if (found.kind == P.OBJECT) pair.end.assign(found.first);
    else if (siblingField.group.fields.isList) pair.end.set(P.LIST, 0, 0);
    else pair.end.setNull();
    pair.to += VALUE_SIZE;
  }
  return true;
}

function buildEntries(field: Field, value: Value): bool {
  let valueField = field.group.fields;
  while (valueField.next) valueField = valueField.next;
  pairsToObject(value);
  if (valueField.isList) joinRepeats(value);
  const repeated = repeatedKey(value);
  return !repeated || fail(field, P.REPEATED_KEY, address(repeated));
}
