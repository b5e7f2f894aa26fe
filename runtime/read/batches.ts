/** Turns events that hold records into the batches that sinks take. */
import { sliceRows } from "../columns/batch.ts";
import { type BatchEvent, originOf, type TablesEvent } from "../extract/events.ts";
import { columnsOf, jsonOf, objectsOf } from "../extract/json_lines.ts";
import type { Job } from "../plan/job.ts";
import { cutAtClashes } from "../sink/core/shared_tables.ts";
import type { Batch } from "../sink/core/sink.ts";

const NEWLINE = 0x0a;

/**
 * The batches for an event's records from `first` up to `end`. `turn` is the number of the event's first record among
 * all of the run's records and notices.
 */
export function batchesOf(
  event: BatchEvent | TablesEvent,
  first: number,
  end: number,
  turn: number,
  job: Job,
): Batch[] {
  if (event.kind === "records") return toBatches(slice(event, first, end), (index) => turn + first + index, job);
  const { parts, order } = event;
  return parts.flatMap((part) => {
    // Where the table's records stand among those of all tables. Most events never need this.
    let places: number[] | undefined;
    const placesOf = (): number[] => places ??= [...order.keys()].filter((index) => order[index] === part.table);
    const before = (limit: number): number =>
      limit === 0 ? 0 : limit === order.length ? part.length : placesOf().filter((index) => index < limit).length;
    const [from, to] = [before(first), before(end)];
    return from < to ? toBatches(slice(part, from, to), (index) => turn + placesOf()[from + index], job) : [];
  });
}

function toBatches(
  records: BatchEvent,
  turnOf: (index: number) => number,
  { recipe: { tables }, order }: Job,
): Batch[] {
  const { columns } = tables[records.table];
  const batch: Batch = {
    table: records.name,
    columns,
    length: records.length,
    isLabelled: records.isLabelled,
    json: () => jsonOf(records, columns),
    records: () => objectsOf(records, columns),
    isColumnar: records.columns !== undefined,
    columnar: () => columnsOf(records, columns),
    origin: (index) =>
      order === "apart" ? { ...originOf(records, index), turn: turnOf(index) } : originOf(records, index),
  };
  const mayClash = tables[0].name !== undefined && order !== "apart" && !records.isLabelled;
  return mayClash ? [...cutAtClashes(batch)] : [batch];
}

function slice(records: BatchEvent, first: number, end: number): BatchEvent {
  if (end - first === records.length) return records;
  const { json, columns, objects, points, xml } = records;
  const starts = [0];
  while (json && starts.length <= end) starts.push(json.indexOf(NEWLINE, starts.at(-1)) + 1);
  return {
    ...records,
    length: end - first,
    json: json?.subarray(starts[first], starts[end]),
    columns: columns && sliceRows(columns, first, end),
    objects: objects?.slice(first, end),
    points: points.subarray(3 * first),
    xml: xml.slice(first),
  };
}
