/** Gives a batch's records in the form that is asked for: objects, JSON lines or columns. */
import { RecordError, ValueError } from "../base/errors.ts";
import { parseJson, parseKeepingDigits } from "../base/json.ts";
import type { XmlRecord } from "../base/value.ts";
import { type ColumnBatch, recordAt } from "../columns/batch.ts";
import type { Columns } from "../columns/types.ts";
import { Workspace } from "../kernels/workspace.ts";
import { decimalsOf } from "../rules/decimals.ts";
import { type BatchEvent, originOf } from "./events.ts";
import { columnsOfLines } from "./json_columns.ts";
import { LineEncoder } from "./line_encoder.ts";

/**
 * Lines are parsed as one array up to this many bytes. More means that a record is large, and then each is parsed by
 * itself.
 */
const LONGEST_ARRAY = 2 ** 21;

const NEWLINE = 0x0a;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * JSON lines as one array, which parses much faster than each line does. The runtimes are also quicker with ASCII, so
 * other characters are escaped while they are few.
 */
function asArray(lines: Uint8Array): string {
  const space = Workspace.acquire();
  const escapes = lines.length >> 6;
  space.reserve(space.input, lines.length);
  space.reserve(space.text, lines.length + 8 * escapes + 1);
  space.input.bytes.set(lines);
  const array = space.text.read(0, space.kernels.linesToArray(lines.length, escapes));
  space.release();
  return array;
}

/** For each line, its record, or the error that kept it from being parsed. */
export function parseLines({ json, needsExactParse }: BatchEvent, hasDecimals = false): (XmlRecord | ValueError)[] {
  const parse = hasDecimals ? parseKeepingDigits : (text: string) => parseJson(text, needsExactParse);
  if (json!.length < LONGEST_ARRAY) return parse(asArray(json!)) as XmlRecord[];
  const records: (XmlRecord | ValueError)[] = [];
  for (let start = 0, end; (end = json!.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
    try {
      records.push(parse(decoder.decode(json!.subarray(start, end))) as XmlRecord);
    } catch (cause) {
      // Each runtime has its own error for a string that is too long. Wrong JSON would be a bug.
      if (cause instanceof SyntaxError || end - start < LONGEST_ARRAY) throw cause;
      const hint = "select smaller records, or write JSON with rules that `xmladle explain` puts on the byte path";
      records.push(
        new ValueError(`the record, ${end - start} bytes as JSON, is too long for a string`, { hint, cause }),
      );
    }
  }
  return records;
}

/** Here and below, `known` are the columns of the records' table, which say where its decimals are. */
export function objectsOf(records: BatchEvent, known: Columns): XmlRecord[] {
  if (records.objects) return records.objects;
  const decimals = decimalsOf(known);
  const objects = readObjects(records, decimals !== undefined);
  return records.objects = decimals ? objects.map((record) => decimals.pass.apply(record) as XmlRecord) : objects;
}

function readObjects(records: BatchEvent, hasDecimals: boolean): XmlRecord[] {
  const { columns, length } = records;
  if (columns && !records.json) return Array.from({ length }, (_, row) => recordAt(columns, row));
  return parseLines(records, hasDecimals).map((record, index) => {
    if (!(record instanceof ValueError)) return record;
    throw new RecordError(record.reason, { hint: record.hint, at: originOf(records, index) });
  });
}

export function jsonOf(records: BatchEvent, known: Columns): Uint8Array {
  if (records.json) return records.json;
  const lines = new LineEncoder();
  const decimals = decimalsOf(known);
  for (const record of objectsOf(records, known)) lines.add(decimals?.forJson(record) ?? record);
  return records.json = lines.finish();
}

export function columnsOf(records: BatchEvent, known: Columns): ColumnBatch {
  return records.columns ??= columnsOfLines(jsonOf(records, known));
}
