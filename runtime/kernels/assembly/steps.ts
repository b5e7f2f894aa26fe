// Runs the rules that work key by key. Each function gives false if a rule would refuse the record.
import * as P from "../program";
import { BACKSLASH, byteAt } from "./ascii";
import { isDate, toBool, toDate, toDatetime, toDecimal, toFloat, toInt, trim, unquoteDecimal } from "./conversions";
import * as host from "./host";
import { type Key, nextObject, type TextTable } from "./keys";
import { address, allocate, copy, isSameBytes } from "./memory";
import type { Effect, KeyRule, Separators, ValueStep } from "./structures";
import { allocateValues, isEscaped, type Value, VALUE_SIZE } from "./values";

/** Keeps the size of a joined text from overflowing. */
const LONGEST_JOINED: u64 = 1 << 30;

export function applyKeyRule(rule: KeyRule, object: Value): bool {
  const first = changetype<Value>(allocate(object.size + rule.additions.size));
  const end = object.end;
  let top = first;
  for (let member = object.first; member != end; member = member.next) {
    const effect = changetype<Effect>(rule.get(member.key.id, address(member.key)));
    if (!effect.key) continue;
    top.key = effect.key;
    top.assign(member);
    for (let step = effect.steps; step; step = step.next) {
      if (!convertPlain(step, top) && !runStep(step, top)) return false;
    }
    top = top.next;
  }
  object.setItems(P.OBJECT, first, top);
  return !rule.checksKeys || checkKeys(object, rule.additions);
}

/** Refuses two members with one key, takes out those that are dropped, and appends the additions that are lacking. */
export function checkKeys(object: Value, additions: Value): bool {
  const serial = nextObject();
  let top = object.first;
  for (let member = top; member != object.end; member = member.next) {
    if (member.key.seenIn == serial) return false;
    member.key.seenIn = serial;
    if (member.key.isDropped) continue;
    top.assignWithKey(member);
    top = top.next;
  }
  for (let member = additions.first; member != additions.end; member = member.next) {
    if (member.key.seenIn == serial) continue;
    top.assignWithKey(member);
    top = top.next;
  }
  object.to = address(top);
  return true;
}

/** The two conversions that flat dumps spend their time on, which are worth trying before a call. */
// @inline
export function convertPlain(step: ValueStep, value: Value): bool {
  if (value.kind != P.STRING) return false;
  return step.kind == P.TO_INT ? toInt(value) : step.kind == P.TO_DATETIME && toDatetime(value);
}

export function runStep(step: ValueStep, value: Value): bool {
  switch (step.kind) {
    case P.APPLY_INSIDE:
      if (value.kind == P.LIST) return runOnItems(step, value);
      return value.kind != P.OBJECT || applyKeyRule(changetype<KeyRule>(step.operand), value);
    case P.FILL_INSIDE:
      if (value.kind == P.LIST) return runOnItems(step, value);
      makeObject(value, step.textKey);
      return applyKeyRule(changetype<KeyRule>(step.operand), value);
    case P.SET_CONSTANT:
      value.assign(changetype<Value>(step.operand));
      return true;
    case P.SET_DEFAULT:
      if (value.kind == P.NULL) value.assign(changetype<Value>(step.operand));
      return true;
    case P.MAKE_LIST:
      if (value.kind == P.NULL) value.set(P.LIST, 0, 0);
      else if (value.kind != P.LIST) value.wrapInList();
      return true;
    case P.FLATTEN:
      return unwrap(step, value);
    case P.JOIN:
      return value.kind == P.NULL || join(value, changetype<Value>(step.operand)) || callHost(step, value);
    case P.UNQUOTE:
      if (value.kind == P.LIST) return runOnItems(step, value);
      // A float that a rule has put among the decimals may have an exponent.
      if (value.kind == P.FRACTION && !callHost(step, value)) return false;
      if (value.kind == P.STRING) unquoteDecimal(value);
      return true;
    case P.CALL_HOST:
      return callHost(step, value);
  }
  if (value.kind == P.NULL) return true;
  if (value.kind != P.LIST) return runOnItem(step, value) || callHost(step, value);
  if (step.kind != P.SPLIT) return runOnItems(step, value);
  for (let item = value.first; item != value.end; item = item.next) {
    if (item.kind == P.LIST) return callHost(step, value);
  }
  if (!runOnItems(step, value)) return false;
  value.flatten();
  return true;
}

function callHost(step: ValueStep, value: Value): bool {
  return host.runStep(address(step), address(value));
}

function runOnItems(step: ValueStep, list: Value): bool {
  list.ownItems(0);
  for (let item = list.first; item != list.end; item = item.next) if (!runStep(step, item)) return false;
  return true;
}

/** False leaves the value to the host. */
function runOnItem(step: ValueStep, value: Value): bool {
  const kind = value.kind;
  if (kind == P.OBJECT) return step.kind == P.LOOK_UP;
  if (step.kind == P.TRIM) return kind != P.STRING || trim(value);
  if (step.kind == P.SPLIT) return kind == P.STRING && split(value, changetype<Separators>(step.operand));
  // A large one is spelt differently in JSON and as text.
  if (kind == P.FRACTION) return false;
  if (step.kind == P.TO_STRING) value.kind = P.STRING;
  else if (step.kind == P.LOOK_UP) {
    const found = changetype<TextTable>(step.operand).find(value.from, value.to);
    if (found) value.assign(changetype<Value>(found));
  } else if (!convert(step, value)) {
    if (kind != P.STRING || !trim(value)) return false;
    if (value.size) return convert(step, value);
    value.setNull();
  }
  return true;
}

function convert(step: ValueStep, value: Value): bool {
  const conversion = step.kind;
  if (conversion == P.TO_DECIMAL) return toDecimal(value, step.operand);
  if (conversion == P.TO_EXACT_DATE) return isDate(value);
  if (conversion == P.TO_FLOAT) return toFloat(value);
  if (conversion == P.TO_DATE) return toDate(value);
  if (conversion == P.TO_BOOL) return toBool(value);
  return conversion == P.TO_INT ? toInt(value) : toDatetime(value);
}

/** The length of the separator at a place, or 0. */
// @inline
function separatorAt(at: usize, to: usize, separators: Separators): usize {
  if (!byteAt(address(separators) + offsetof<Separators>() + byteAt(at))) return 0;
  for (let text = separators.texts.first; text != separators.texts.end; text = text.next) {
    if (text.size <= to - at && isSameBytes(at, at + text.size, text.from, text.to)) return text.size;
  }
  return 0;
}

/** Counts the parts of a text, and stores them from `parts` on unless that is null. */
function findParts(from: usize, to: usize, separators: Separators, parts: usize): usize {
  let count: usize = 0;
  for (let at = from; at <= to;) {
    const length = at < to ? separatorAt(at, to, separators) : 1;
    if (!length) {
      at += isEscaped && byteAt(at) == BACKSLASH ? (byteAt(at + 1) == 0x75 ? 6 : 2) : 1;
      continue;
    }
    if (at > from && parts) changetype<Value>(parts + count * VALUE_SIZE).set(P.STRING, from, at);
    if (at > from) count++;
    from = at += length;
  }
  return count;
}

function split(value: Value, separators: Separators): bool {
  // A short text gets room for all the parts that it could have, so that it is gone through only once.
  const most = value.size < 256 ? value.size / 2 + 1 : findParts(value.from, value.to, separators, 0);
  const parts = allocate(most * VALUE_SIZE);
  value.set(P.LIST, parts, parts + findParts(value.from, value.to, separators, parts) * VALUE_SIZE);
  return true;
}

/** False leaves the value to the host. */
function join(value: Value, separator: Value): bool {
  const first = value.kind == P.LIST ? value.first : value;
  const end = value.kind == P.LIST ? value.end : value.next;
  let size: u64 = 0;
  for (let item = first; item != end; item = item.next) {
    if (item.kind >= P.OBJECT || item.kind == P.FRACTION) return false;
    size += u64(item.size) + separator.size;
  }
  if (size > LONGEST_JOINED) return false;
  const start = allocate(usize(size) + 16);
  let top = start;
  for (let item = first; item != end; item = item.next) {
    if (item != first) top = copy(top, separator.from, separator.size);
    if (item.kind != P.NULL) top = copy(top, item.from, item.size);
  }
  value.set(P.STRING, start, top);
  return true;
}

function unwrap(step: ValueStep, wrapper: Value): bool {
  if (wrapper.kind == P.NULL || (wrapper.kind == P.STRING && !wrapper.size)) wrapper.set(P.LIST, 0, 0);
  else if (wrapper.size == VALUE_SIZE && wrapper.member(changetype<Key>(step.operand))) {
    wrapper.assign(wrapper.first);
    if (wrapper.kind != P.LIST) wrapper.wrapInList();
  } else return callHost(step, wrapper);
  return true;
}

/** Makes an element that had no attributes or children what it would be if it had some. */
export function makeObject(value: Value, textKey: Key): void {
  if (value.kind == P.OBJECT) return;
  const text = allocateValues(1);
  text.key = textKey;
  text.assign(value);
  const isEmpty = value.kind == P.NULL || !value.size;
  value.setItems(P.OBJECT, text, isEmpty ? text : text.next);
}
