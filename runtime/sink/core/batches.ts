/** Goes through a batch's records, and makes batches of some of them. */
import { concat } from "../../base/bytes.ts";
import { ValueError } from "../../base/errors.ts";
import type { XmlRecord } from "../../base/value.ts";
import { asValueError } from "../../base/value_error.ts";
import { type ColumnBatch, columnBatchOf, pickRows } from "../../columns/batch.ts";
import type { Output } from "./file_format.ts";
import type { Batch, SinkContext } from "./sink.ts";

export const NEWLINE = 10;
/** A sink writes its text once it is this long, since a template or empty cells may add any amount to a batch. */
export const LONGEST_TEXT: number = 2 ** 18;

const encoder = new TextEncoder();

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Each JSON line, with its line break. */
export function linesOf(json: Uint8Array): Uint8Array[] {
  const lines: Uint8Array[] = [];
  for (let start = 0; start < json.length;) {
    const end = json.indexOf(NEWLINE, start) + 1;
    lines.push(json.subarray(start, end));
    start = end;
  }
  return lines;
}

export function asColumns(batch: Batch): ColumnBatch {
  return batch.columnar?.() ?? columnBatchOf(batch.records());
}

/** Gives a function that refuses one of a batch's records, by its index. */
export function refuserOf(batch: Batch, context: SinkContext): (index: number, why: ValueError) => void {
  return (index, why) => context.refuse(batch.origin(index), why);
}

/** Calls `take` on each record, refuses those for which it throws a `ValueError`, and counts the others. */
export function eachRecord(
  batch: Batch,
  context: SinkContext,
  take: (record: XmlRecord, index: number) => void,
): number {
  const records = batch.records();
  let taken = 0;
  for (let index = 0; index < records.length; index++) {
    try {
      take(records[index], index);
      taken++;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      context.refuse(batch.origin(index), error);
    }
  }
  return taken;
}

/** Writes the text that `render` makes of each record, also of those before an error, and counts them. */
export function writeEach(
  batch: Batch,
  context: SinkContext,
  output: Output,
  render: (record: XmlRecord) => string,
): number {
  let text = "";
  try {
    return eachRecord(batch, context, (record) => {
      try {
        text += render(record);
      } catch (error) {
        throw asValueError(error);
      }
      if (text.length < LONGEST_TEXT) return;
      const full = text;
      text = "";
      output.write(utf8(full));
    });
  } finally {
    output.write(utf8(text));
  }
}

/** Gives a function that makes a batch of some of this one's records, by their rising indexes. */
export function picker(batch: Batch): (indexes: number[]) => Batch {
  let lines: Uint8Array[] | undefined;
  return (indexes) =>
    indexes.length === batch.length ? batch : {
      table: batch.table,
      columns: batch.columns,
      length: indexes.length,
      isLabelled: batch.isLabelled,
      isColumnar: batch.isColumnar,
      json: () => concat(indexes.map((index) => (lines ??= linesOf(batch.json()))[index])),
      records: () => indexes.map((index) => batch.records()[index]),
      columnar: () => pickRows(asColumns(batch), indexes),
      origin: (index) => batch.origin(indexes[index]),
    };
}
