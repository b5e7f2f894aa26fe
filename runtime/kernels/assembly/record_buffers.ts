// Appends finished records to a buffer, as JSON lines or as columns.
import { LIST, OBJECT } from "../program";
import { LF } from "./ascii";
import type { Key } from "./keys";
import {
  address,
  allocateIn,
  type Arena,
  type Buffer,
  Cache,
  cacheArena,
  clearArena,
  copy,
  none,
  programArena,
  useArena,
} from "./memory";
import { readJson } from "./read_json";
import { input } from "./regions";
import { allocateValues, type Value } from "./values";
import { appendJson } from "./write_json";

/** A column as runtime/columns/batch.ts describes it. Its rows may lag behind the buffer's, until it is padded. */
@unmanaged
export class Column {
  next: Column;
  key: Key;
  rows: usize;
  /** How many rows `tags` and `offsets` have room for. */
  room: usize;
  tags: Buffer;
  offsets: Buffer;
  data: Buffer;
}

/** It caches a `Column` for each key. */
@unmanaged
export class RecordBuffer extends Cache {
  rows: usize;
  json: Buffer;
  /** The line, column and offset of each record, as doubles. */
  origins: Buffer;
  columns: Column;
  /** How many columns have a cell. */
  width: usize;
}

/**
 * In a cell's tag, the kinds of a list's items start at the bit `ITEM_KINDS`, and its key's place in the record at
 * `PLACE`.
 */
const ITEM_KINDS = 8;
const PLACE = 16;
/** What a column takes for each row, filled or not. */
const CELL_BYTES: usize = 8;

/** About how many bytes all the record buffers hold. */
export let outputSize: usize = 0;

/** Counts bytes that the host holds beside the outputs. Gives the size so far. */
export function addOutputSize(size: usize): usize {
  return outputSize += size;
}

export function newRecordBuffer(): RecordBuffer {
  const records = changetype<RecordBuffer>(allocateIn(programArena, 32 + 2 * 16));
  records.json = changetype<Buffer>(address(records) + 32);
  records.origins = changetype<Buffer>(address(records) + 48);
  return records;
}

export function appendLine(records: RecordBuffer, record: Value): void {
  const json = records.json;
  const before = json.length;
  appendJson(json, record);
  store<u8>(json.start + json.length, LF);
  const end = json.length + 1;
  json.length = before;
  endLine(records, end);
}

/** Counts a line that has been written behind the buffer's JSON, up to a new length. */
// @inline
export function endLine(records: RecordBuffer, length: usize): void {
  outputSize += length - records.json.length;
  records.json.length = length;
  records.rows++;
}

export function appendRow(records: RecordBuffer, record: Value): void {
  const row = records.rows++;
  const end = record.end;
  let place: u32 = 0;
  let size: usize = 0;
  for (let member = record.first; member != end; member = member.next) {
    let column = changetype<Column>(records.peek(member.key.id));
    if (!column) column = addColumn(records, member.key);
    if (column.rows != row || row >= column.room) pad(records, column, row);
    const data = column.data;
    const before = data.length;
    let kinds = member.kind;
    if (kinds >= OBJECT) {
      appendJson(data, member);
      if (kinds == LIST) kinds |= itemKinds(member) << ITEM_KINDS;
    } else if (kinds) copy(data.push(member.size), member.from, member.size);
    place = min<u32>(place + 1, 0xffff);
    store<u32>(column.tags.start + row * 4, kinds | place << PLACE);
    store<usize>(column.offsets.start + row * 4, data.length, 4);
    column.rows = row + 1;
    size += data.length - before;
  }
  outputSize += size + records.width * CELL_BYTES;
}

/** Appends the JSON lines at the start of the input as rows. */
export function appendLines(records: RecordBuffer, length: usize): void {
  const scratch = changetype<Arena>(allocateIn(programArena, offsetof<Arena>()));
  useArena(scratch);
  for (let at = input; at < input + length; at++) {
    const record = allocateValues(1);
    at = readJson(at, input + length, record);
    appendRow(records, record);
    if (scratch.size > 1 << 17) clearArena(scratch);
  }
}

function itemKinds(list: Value): i32 {
  let kinds = 0;
  for (let item = list.first; item != list.end; item = item.next) kinds |= item.kind == LIST ? OBJECT : item.kind;
  return kinds;
}

function addColumn(records: RecordBuffer, key: Key): Column {
  const column = changetype<Column>(allocateIn(cacheArena, 32 + 3 * 16));
  column.key = key;
  column.tags = changetype<Buffer>(address(column) + 32);
  column.offsets = changetype<Buffer>(address(column) + 48);
  column.data = changetype<Buffer>(address(column) + 64);
  column.next = records.columns;
  records.columns = column;
  records.set(key.id, address(column));
  return column;
}

/** Gives a column absent cells up to a row, and room for that row's. */
function pad(records: RecordBuffer, column: Column, row: usize): void {
  const tags = column.tags;
  const offsets = column.offsets;
  if (!column.room) {
    records.width++;
    outputSize += row * CELL_BYTES;
    column.data.reserve(0);
  }
  tags.length = column.rows * 4;
  offsets.length = column.room ? tags.length + 4 : 0;
  tags.reserve((row + 1 - column.rows) * 4);
  offsets.reserve((row + 2 - column.rows) * 4);
  store<usize>(offsets.start, 0);
  column.room = min(tags.capacity, offsets.capacity - 4) / 4;
  for (; column.rows < row; column.rows++) {
    store<u32>(tags.start + column.rows * 4, 0);
    store<usize>(offsets.start + column.rows * 4, column.data.length, 4);
  }
}

/** Brings the columns that have a cell up to the buffer's rows. The others have no `room`. */
export function padColumns(records: RecordBuffer): void {
  for (let column = records.columns; column; column = column.next) if (column.room) pad(records, column, records.rows);
}

export function emptyRecords(records: RecordBuffer): void {
  records.rows =
    records.width =
    records.json.length =
    records.origins.length =
    outputSize =
      0;
  for (let column = records.columns; column; column = column.next) column.rows = column.room = column.data.length = 0;
}

/** To be called on an empty buffer, before the keys are forgotten. */
export function forgetColumns(records: RecordBuffer): void {
  for (let column = records.columns; column; column = column.next) {
    column.tags.free();
    column.offsets.free();
    column.data.free();
  }
  records.columns = none<Column>();
  records.count = 0;
}
