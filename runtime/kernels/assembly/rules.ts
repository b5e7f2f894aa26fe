// Runs a table's rules on a record. Where one would refuse it, the host runs them again and so learns why.
import * as P from "../program";
import { byteAt } from "./ascii";
import { meetsAll, UNKNOWN } from "./conditions";
import { descend, explode, ownMember, put, remove } from "./key_paths";
import { address, allocate, copy } from "./memory";
import { applyKeyRule } from "./steps";
import type { Condition, Instruction, KeyRule, Move, TemplatePart } from "./structures";
import { allocateValues, type Value, VALUE_SIZE } from "./values";

/** Beyond this many bytes, the records that one explodes into are left to the host, which makes them one at a time. */
const MOST_EXPLODED: u64 = 8 << 20;
let explodedSize: u64 = 0;

/** Replaces a record by what the rules make of it: a record, a list of records, or an absent value. */
export function applyRules(first: Instruction, record: Value): bool {
  explodedSize = 0;
  return applyFrom(first, record);
}

function applyFrom(first: Instruction, record: Value): bool {
  for (let rule = first; rule; rule = rule.next) {
    const kind = rule.kind;
    if (kind == P.APPLY_KEY_RULE) {
      if (!applyKeyRule(changetype<KeyRule>(rule.operand), record)) return false;
    } else if (kind == P.KEEP_IF || kind == P.DROP_IF) {
      const answer = meetsAll(changetype<Condition>(rule.operand), record);
      if (answer == UNKNOWN) return false;
      if ((answer == 1) == (kind == P.KEEP_IF)) continue;
      record.setAbsent();
      return true;
    } else if (kind == P.EXPLODE) {
      explode(record, rule.path);
      const count = record.size / VALUE_SIZE;
      if (count > 1 && (explodedSize += u64(count) * sizeOf(record.first)) > MOST_EXPLODED) return false;
      for (let item = record.first; item != record.end; item = item.next) if (!applyFrom(rule.next, item)) return false;
      record.flatten();
      return true;
    } else if (!(kind == P.PROMOTE ? promote(changetype<Move>(rule.operand), record) : setTemplate(rule, record))) {
      return false;
    }
  }
  return true;
}

function sizeOf(value: Value): u64 {
  let size = u64(value.size);
  if (value.kind < P.OBJECT) return size;
  for (let item = value.first; item != value.end; item = item.next) size += sizeOf(item);
  return size;
}

/** Takes everything out before putting anything in, so that `a/a` can take the place of its parent. */
function promote(first: Move, record: Value): bool {
  let count: usize = 0;
  for (let move = first; move; move = move.next) count++;
  const moved = allocateValues(count);
  let found = moved;
  for (let move = first; move; move = move.next, found = found.next) {
    found.key = move.key;
    found.assign(record);
    descend(found, move.path);
  }
  const end = found;
  found = moved;
  for (let move = first; move; move = move.next, found = found.next) {
    if (found.kind != P.ABSENT) remove(record, move.path);
    record.kind = P.OBJECT;
  }
  for (found = moved; found != end; found = found.next) {
    if (found.kind == P.ABSENT) continue;
    if (record.member(found.key)) return false;
    ownMember(record, found.key).assign(found);
  }
  return true;
}

function setTemplate(rule: Instruction, record: Value): bool {
  const text = allocateValues(1);
  if (!fillTemplate(changetype<TemplatePart>(rule.operand), record, text)) return false;
  put(record, rule.path, text, rule.textKey);
  return true;
}

function fillTemplate(first: TemplatePart, record: Value, text: Value): bool {
  let count: usize = 0;
  for (let part = first; part; part = part.next) count++;
  const values = allocateValues(count);
  let value = values;
  let size: usize = 0;
  for (let part = first; part; part = part.next, value = value.next) {
    value.assign(part.path ? record : part.text);
    descend(value, part.path);
    if (value.kind == P.NULL) {
      text.setNull();
      return true;
    }
    if (value.kind > P.BOOLEAN || (value.kind == P.FRACTION && hasExponent(value))) return false;
    size += value.size;
  }
  const start = allocate(size + 16);
  let top = start;
  for (let part = values; address(part) < address(value); part = part.next) top = copy(top, part.from, part.size);
  text.set(P.STRING, start, top);
  return true;
}

/** Such a number may be spelt differently in JSON and as text. */
function hasExponent(number: Value): bool {
  for (let at = number.from; at < number.to; at++) if (byteAt(at) == 0x65) return true;
  return false;
}
