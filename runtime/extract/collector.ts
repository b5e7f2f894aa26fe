import type { Origin } from "../sink/core/sink.ts";
import { type BatchEvent, type ReadEvent, RECORD_OVERHEAD, sizeOfEvent } from "./events.ts";

/** Collects the events of one chunk. Consecutive records of a kind make one event, whose JSON lies in the output. */
export class Collector {
  readonly events: ReadEvent[] = [];
  /** Whether every record needs its position. */
  readonly needsOrigins: boolean;
  /** About how many bytes the events take. */
  size = 0;
  readonly #source: string;
  /** Where each event of records starts in the output, and where the last ends. */
  readonly #starts: number[] = [];
  #end = 0;
  /** The last event, if more records may join it. */
  #open: BatchEvent | undefined;

  constructor(source: string, needsOrigins: boolean) {
    this.#source = source;
    this.needsOrigins = needsOrigins;
  }

  add(event: ReadEvent): void {
    this.events.push(event);
    this.size += sizeOfEvent(event);
    this.#open = undefined;
  }

  /** Counts records that lie between two places in the output, and gives the event they have joined. */
  addRecords(count: number, start: number, end: number, table: number, name: string, rulesDone: number): BatchEvent {
    let records = this.#open;
    if (!records || records.table !== table || records.rulesDone !== rulesDone || records.name !== name) {
      const source = this.#source;
      records = {
        kind: "records",
        table,
        name,
        source,
        length: 0,
        needsExactParse: false,
        rulesDone,
        points: [],
        xml: [],
      };
      this.events.push(this.#open = records);
      this.#starts.push(start);
    }
    records.length += count;
    this.size += end - start + count * RECORD_OVERHEAD;
    this.#end = end;
    return records;
  }

  addOrigin(records: BatchEvent, { line, column, offset, xml }: Origin): void {
    records.points.push(line, column, offset);
    if (xml === undefined) return;
    records.xml.push(xml);
    this.size += xml.length;
  }

  finish(output: Uint8Array, needsExactParse: boolean): ReadEvent[] {
    let index = 0;
    for (const event of this.events) {
      if (event.kind !== "records") continue;
      event.json = output.subarray(this.#starts[index], this.#starts[++index] ?? this.#end);
      event.needsExactParse = needsExactParse;
    }
    return this.events;
  }
}
