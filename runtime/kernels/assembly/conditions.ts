// The tests of `filter` and `drop`, for the plain spellings of values. The host answers for the others.
import * as P from "../program";
import { byteAt, DOT, ZERO } from "./ascii";
import { integerKind, readNumber, toDatetime } from "./conversions";
import * as host from "./host";
import { descend } from "./key_paths";
import { address, compareBytes } from "./memory";
import type { Condition } from "./structures";
import { allocateValues, type Value } from "./values";

export const UNKNOWN: i32 = -1;

/** 1 if a record meets all the conditions, 0 if not, and `UNKNOWN` if one refuses it. */
export function meetsAll(first: Condition, record: Value): i32 {
  const found = allocateValues(1);
  for (let condition = first; condition; condition = condition.next) {
    found.assign(record);
    descend(found, condition.path);
    const answer = meets(condition, found);
    if (answer != 1) return answer;
  }
  return 1;
}

function meets(condition: Condition, found: Value): i32 {
  if (found.kind == P.ABSENT) return condition.ifAbsent;
  if (found.kind == P.NULL) return condition.ifNull;
  const answer = holdsForSome(condition, found);
  return answer == UNKNOWN ? host.meets(address(condition), address(found)) : answer ^ condition.isNegated;
}

function holdsForSome(condition: Condition, value: Value): i32 {
  if (value.kind == P.NULL) return 0;
  if (value.kind != P.LIST) return holds(condition, value);
  for (let item = value.first; item != value.end; item = item.next) {
    const answer = holdsForSome(condition, item);
    if (answer) return answer;
  }
  return 0;
}

function holds(condition: Condition, item: Value): i32 {
  if (condition.kind == P.EXISTS) return 1;
  if (item.kind == P.OBJECT || condition.kind == P.ASKS_HOST) return UNKNOWN;
  if (condition.kind == P.IS_ONE_OF) return isOneOf(condition, item);
  const bound = condition.bound;
  if (condition.kind == P.COMPARES_TO_NUMBER) {
    const difference = readNumber(item.from, item.to) - readNumber(bound.from, bound.to);
    return isNaN(difference) ? UNKNOWN : accepts(condition, i32(difference > 0) - i32(difference < 0));
  }
  const instant = allocateValues(1);
  instant.assign(item);
  if (item.kind != P.STRING || !toDatetime(instant)) return UNKNOWN;
  return accepts(condition, compareBytes(instant.from, endOfInstant(instant), bound.from, bound.to));
}

function accepts(condition: Condition, order: i32): i32 {
  return i32((condition.orders & (order < 0 ? P.BELOW : order > 0 ? P.ABOVE : P.EQUAL)) != 0);
}

/**
 * The end of a datetime without its `Z` and its fraction's trailing zeros. In that form datetimes sort by their bytes.
 */
function endOfInstant(instant: Value): usize {
  let end = instant.to - 1;
  if (end - instant.from == 19) return end;
  while (byteAt(end - 1) == ZERO) end--;
  return byteAt(end - 1) == DOT ? end - 1 : end;
}

function isOneOf(condition: Condition, item: Value): i32 {
  if (item.kind == P.INTEGER) return i32(condition.integers.find(item.from, item.to) != 0);
  if (item.kind == P.FRACTION || item.kind == P.BIG_INTEGER) return UNKNOWN;
  if (condition.strings.find(item.from, item.to)) return 1;
  // The table has every plain spelling of the wanted values. Only text in another spelling, such as `007`, needs the
  // host.
  const isPlain = item.kind == P.BOOLEAN || integerKind(item.from, item.to) == P.INTEGER;
  return !condition.readsText || isPlain ? 0 : UNKNOWN;
}
