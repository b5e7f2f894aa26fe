// A shortcut for rows: records that are empty elements and take only their own attributes, as in most flat dumps.
// A row needs no cursor and no frame, and its first rules run as its attributes are read. A row that doesn't fit is
// left untouched, so the general way alone reports errors.
import * as P from "../program";
import * as T from "../protocol";
import { CLOSE_BRACE, COMMA, LF, OPEN_BRACE, QUOTE, UPPER_Z } from "./ascii";
import {
  type Capture,
  captures,
  closeCaptures,
  noteOrigin,
  openCapture,
  programSettings,
  reading,
  reuseSpace,
} from "./captures";
import { datetimeLength, integerKind } from "./conversions";
import { address, allocate, type Buffer, copy, none } from "./memory";
import { ATTRIBUTE_BYTES, keeperCount, setAttributeValue } from "./nodes";
import { CURSOR_SIZE, cursorAt, cursors, innermost, setTag } from "./open_elements";
import { endLine, outputSize, type RecordBuffer } from "./record_buffers";
import { beginBatch, emitAll, mayFollow, noteRecord, noteRows } from "./records";
import { attributes, text } from "./regions";
import { applyRules } from "./rules";
import { checkKeys, convertPlain, runStep } from "./steps";
import type { Effect, Table, Transition, ValueStep } from "./structures";
import { TOKEN_BYTES, word } from "./tokens";
import { countText, documentPath } from "./unmapped";
import { allocateValues, type Value, VALUE_SIZE } from "./values";
import { appendJson } from "./write_json";

/** Room for the punctuation around a member and at a line's end. */
const MARGIN: usize = 8;

/** The table whose row an empty child with this name would be, if that is all that would come of it. */
// @inline
export function rowTable(name: i32): Table {
  const first = innermost.cursorsFrom;
  if (keeperCount || first == cursors.length || !cursorAt(first).state) return none<Table>();
  const transition = changetype<Transition>(cursorAt(first).state.peek(name));
  if (!transition || !transition.actions || transition.actions.kind != P.OPEN_RECORD) return none<Table>();
  const table = changetype<Table>(transition.actions.subject);
  const other = transition.actions.next;
  if (!table.row || (address(other) != 0 && other.kind == P.OPEN_RECORD)) return none<Table>();
  for (let at = first + CURSOR_SIZE; at < cursors.length; at += CURSOR_SIZE) {
    if (cursorAt(at).state) return none<Table>();
  }
  return mayFollow(table) ? table : none<Table>();
}

/** Takes the rows with one name from a token on, and the text between them. Gives the first token that it left. */
export function takeRows(table: Table, token: usize, end: usize, mostOutput: usize): usize {
  const name = word(token, T.TAG_NAME);
  const first = token;
  const longest = usize(min<f64>(reading.recordLimit, 1e9));
  const from = captures.length;
  const capture = openCapture(true);
  const isDirect = !(programSettings & P.WRITES_COLUMNS) && !table.group && !table.label && !table.rowRules;
  for (; token < end; token += TOKEN_BYTES) {
    const kind = word(token, T.KIND);
    if (kind == T.TEXT) {
      if (documentPath) countText(text + word(token, T.SPAN_FROM), text + word(token, T.SPAN_TO));
      continue;
    }
    if (kind != (T.START_TAG | T.SELF_CLOSING) || word(token, T.TAG_NAME) != name || outputSize >= mostOutput) break;
    if (word(token, T.INPUT_TO) - word(token, T.INPUT_FROM) > longest) break;
    if (!(isDirect && !table.row.checksKeys ? writeRow(table, token, capture) : buildRow(table, token, capture))) break;
    reuseSpace(capture);
  }
  closeCaptures(from);
  if (token > first) noteRows();
  return token;
}

/** Writes each attribute as JSON as soon as it is read, for a table with no rule that needs the whole record. */
// @inline
function writeRow(table: Table, token: usize, capture: Capture): bool {
  const rule = table.row;
  const json = changetype<RecordBuffer>(table.records).json;
  const start = json.length;
  const end = attributes + word(token, T.SPAN_TO) * 4;
  const textBase = text;
  let top = json.reserve(MARGIN);
  let limit = json.start + json.capacity;
  let separator = OPEN_BRACE;
  for (let at = attributes + word(token, T.SPAN_FROM) * 4; at < end; at += ATTRIBUTE_BYTES) {
    const attribute = v128.load(at);
    const effect = changetype<Effect>(rule.get(i32x4.extract_lane(attribute, 0)));
    const from = textBase + usize(i32x4.extract_lane(attribute, 1));
    const to = textBase + usize(i32x4.extract_lane(attribute, 2));
    const key = effect.key;
    if (!key) continue;
    const keyLength = key.length;
    if (keyLength + to - from + MARGIN >= limit - top) {
      json.length = top - json.start;
      top = json.reserve(keyLength + to - from + MARGIN);
      limit = json.start + json.capacity;
    }
    store<u8>(top, separator);
    separator = COMMA;
    top = copy(top + 1, key.json, keyLength);
    const after = writePlain(top, from, to, effect.steps);
    if (after) {
      top = after;
      continue;
    }
    json.length = top - json.start;
    if (!appendChanged(json, from, to, effect.steps)) {
      json.length = start;
      return false;
    }
    top = json.reserve(MARGIN);
    limit = json.start + json.capacity;
  }
  // The effect of a new name may have shown that keys can clash.
  if (rule.checksKeys) {
    json.length = start;
    return false;
  }
  if (separator == OPEN_BRACE) store<u8>(top++, OPEN_BRACE);
  store<u16>(top, CLOSE_BRACE | LF << 8);
  setTag(word(token, T.INPUT_FROM), word(token, T.INPUT_TO));
  noteOrigin(capture);
  json.length = start;
  beginBatch(table);
  endLine(changetype<RecordBuffer>(table.records), top + 2 - json.start);
  noteRecord(capture, table);
  return true;
}

/** Gives the end of the JSON, or 0 unless the text stays as it is or is a plain integer or datetime. */
// @inline
function writePlain(top: usize, from: usize, to: usize, step: ValueStep): usize {
  if (!step) {
    store<u8>(top, QUOTE);
    top = copy(top + 1, from, to - from);
    store<u8>(top, QUOTE);
    return top + 1;
  }
  if (step.next) return 0;
  if (step.kind == P.TO_INT) return integerKind(from, to) ? copy(top, from, to - from) : 0;
  const length = step.kind == P.TO_DATETIME ? datetimeLength(from, to) : 0;
  if (!length) return 0;
  store<u8>(top, QUOTE);
  top = copy(top + 1, from, length);
  store<u16>(top, UPPER_Z | QUOTE << 8);
  return top + 2;
}

function appendChanged(json: Buffer, from: usize, to: usize, steps: ValueStep): bool {
  const value = allocateValues(1);
  value.set(P.STRING, from, to);
  for (let step = steps; step; step = step.next) if (!runStep(step, value)) return false;
  appendJson(json, value);
  return true;
}

function buildRow(table: Table, token: usize, capture: Capture): bool {
  const rule = table.row;
  const from = attributes + word(token, T.SPAN_FROM) * 4;
  const to = attributes + word(token, T.SPAN_TO) * 4;
  const textBase = text;
  const record = changetype<Value>(allocate(VALUE_SIZE + (to - from) + rule.additions.size));
  const hasFields = address(table.group) != 0;
  let top = record.next;
  // With `fields`, the additions are all the fields as null, and each attribute has its place among them.
  if (hasFields) top = changetype<Value>(copy(address(top), rule.additions.from, rule.additions.size));
  for (let at = from; at < to; at += ATTRIBUTE_BYTES) {
    const effect = changetype<Effect>(rule.get(load<i32>(at, T.ATTRIBUTE_NAME * 4)));
    if (!effect.key && hasFields && address(documentPath) != 0) return false;
    if (!effect.key) continue;
    const member = hasFields ? changetype<Value>(address(record.next) + effect.field * VALUE_SIZE) : top;
    if (!hasFields) top = top.next;
    member.key = effect.key;
    setAttributeValue(member, at, textBase);
    for (let step = effect.steps; step; step = step.next) {
      if (!convertPlain(step, member) && !runStep(step, member)) return false;
    }
  }
  record.setItems(P.OBJECT, record.next, top);
  if (rule.checksKeys && !checkKeys(record, rule.additions)) return false;
  if (address(table.rowRules) && !applyRules(table.rowRules, record)) return false;
  setTag(word(token, T.INPUT_FROM), word(token, T.INPUT_TO));
  noteOrigin(capture);
  return emitAll(capture, table, record);
}
