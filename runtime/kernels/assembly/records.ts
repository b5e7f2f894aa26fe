// Finishes the captures of an element that ends: builds each record, runs its rules and appends it to its buffer.
import * as P from "../program";
import { countRecord, storeValue } from "./ancestors";
import { type Capture, captureAt, captures, closeCaptures, programSettings, reading } from "./captures";
import { buildMatch, buildObject } from "./fields";
import type { Slot } from "./frames";
import * as host from "./host";
import { depth, tagTo } from "./open_elements";
import { address, allocate, type Buffer, none, useArena } from "./memory";
import type { Element } from "./nodes";
import { appendLine, appendRow, type RecordBuffer } from "./record_buffers";
import { applyRules } from "./rules";
import { compactObject, treeObject } from "./shapes";
import type { Table } from "./structures";
import { allocateValues, type Value, VALUE_SIZE } from "./values";

/**
 * Building a record recurses. A record deeper than this is built through the host, which can catch a stack overflow.
 */
const DEEP = 256;

/** The index of each record's table, in reading order. */
export const tableOrder = changetype<Buffer>(memory.data(16, 16));
let lastTable: Table = none<Table>();
/**
 * `shallowest` is the least depth at which an element has opened since the last record. `repeatDepth` is the least
 * depth at which elements with records are known to repeat.
 */
let shallowest: i32 = 0;
let repeatDepth: i32 = 0;

export function resetRecords(): void {
  tableOrder.clear();
  lastTable = none<Table>();
}

/** Starts to look for elements with records that repeat, above the depth `known` at which some already do. */
export function watchRepeats(known: i32): void {
  shallowest = 0;
  repeatDepth = known;
}

export function noteElement(): void {
  shallowest = min(shallowest, depth);
}

/**
 * Finishes the captures from an offset on. Records come first, so that an element's record doesn't get the value that
 * the same element stores for later ones.
 */
export function finishCaptures(from: usize): void {
  let hasOuterPaths = false;
  for (let at = from; at < captures.length; at += 4) {
    const capture = captureAt(at);
    if (reading.base + reading.expanded + f64(tagTo) - capture.start > reading.recordLimit) {
      host.checkSize(address(capture));
    }
    if (capture.table) finishGuarded(capture);
    else hasOuterPaths = true;
  }
  if (!hasOuterPaths) countRecord();
  for (let at = from; hasOuterPaths && at < captures.length; at += 4) {
    if (!captureAt(at).table) finishGuarded(captureAt(at));
  }
  closeCaptures(from);
}

function isDeep(capture: Capture): bool {
  return capture.deepest - capture.depth > DEEP;
}

function finishGuarded(capture: Capture): void {
  if (isDeep(capture)) host.finishDeep(address(capture));
  else finishCapture(capture);
}

export function finishCapture(capture: Capture): void {
  useArena(capture);
  if (capture.table) finishRecord(capture, capture.table);
  else finishOuterPath(capture);
}

function finishOuterPath(capture: Capture): void {
  const field = capture.outerPath.field;
  const value = allocateValues(1);
  for (let match = changetype<Slot>(capture.frame).first; match; match = match.later) {
    if (field.takes == P.TAKES_EXISTENCE) value.setBoolean(true);
    else if (!buildMatch(field, match, value)) host.describeFailure(address(value));
    storeValue(capture.outerPath, capture.anchor, value);
  }
}

function finishRecord(capture: Capture, table: Table): void {
  const repeats = shallowest > 0 && shallowest <= depth && shallowest < repeatDepth;
  if (repeats) repeatDepth = shallowest;
  if (repeats || !table.hasMatched) host.noteRepeat(table.index, repeats ? shallowest : 0);
  shallowest = depth + 1;

  const record = allocateValues(2);
  const element = changetype<Element>(capture.root);
  if (table.group) {
    if (!buildObject(table.group, capture.frame, record)) return host.refuseRecord(address(capture));
  } else if (table.shape.nameKey) treeObject(element, table.shape, record);
  else compactObject(element, table.shape, record);

  const result = record.next;
  result.assign(record);
  if (
    isDeep(capture) || (address(table.rules) && !applyRules(table.rules, result)) || !emitAll(capture, table, result)
  ) {
    host.deferRecord(address(capture), address(record));
  }
}

/** Whether a table's record, as a child of the innermost element, would tell the host nothing new of the input. */
// @inline
export function mayFollow(table: Table): bool {
  return table.hasMatched != 0 && min(shallowest, depth + 1) >= repeatDepth;
}

/** Notes that children of the innermost element have been records. */
export function noteRows(): void {
  shallowest = depth + 2;
  countRecord();
}

/** Appends what the rules have made of a record. False, with none appended, if one has a `_table` in the way. */
// @inline
export function emitAll(capture: Capture, table: Table, result: Value): bool {
  if (result.kind == P.ABSENT) return true;
  const first = result.kind == P.LIST ? result.first : result;
  const end = result.kind == P.LIST ? result.end : result.next;
  for (let each = first; address(table.label) && each != end; each = each.next) {
    if (!addLabel(each, table.label)) return false;
  }
  beginBatch(table);
  for (let each = first; each != end; each = each.next) emit(capture, table, each);
  if (programSettings & P.REPORTS_RECORDS) {
    host.reportRecord(address(capture), (address(end) - address(first)) / VALUE_SIZE);
  }
  return true;
}

/** False for a record that has such a key of its own. */
function addLabel(record: Value, label: Value): bool {
  const first = changetype<Value>(allocate(record.size + VALUE_SIZE));
  let top = first;
  top.assignWithKey(label);
  for (let member = record.first; member != record.end; member = member.next) {
    if (member.key == label.key) return false;
    (top = top.next).assignWithKey(member);
  }
  record.setItems(P.OBJECT, first, top.next);
  return true;
}

// @inline
function emit(capture: Capture, table: Table, record: Value): void {
  const records = changetype<RecordBuffer>(table.records);
  if (programSettings & P.WRITES_COLUMNS) appendRow(records, record);
  else appendLine(records, record);
  noteRecord(capture, table);
}

/** Called before a table's records are appended. */
// @inline
export function beginBatch(table: Table): void {
  if (table != lastTable && programSettings & P.REPORTS_TABLES) host.reportTable();
  lastTable = table;
}

/** Called after each record is appended. */
// @inline
export function noteRecord(capture: Capture, table: Table): void {
  store<i32>(tableOrder.push(4), table.index);
  if (!(programSettings & P.NOTES_ORIGINS)) return;
  const origin = changetype<RecordBuffer>(table.records).origins.push(24);
  store<f64>(origin, capture.line);
  store<f64>(origin, capture.column, 8);
  store<f64>(origin, capture.offset, 16);
}
