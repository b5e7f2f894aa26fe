/** Turns the kernels' output into events. */
import { sliceRows } from "../columns/batch.ts";
import { bufferAt } from "../kernels/value_store.ts";
import type { Program } from "../plan/program.ts";
import { type BatchEvent, type ReadEvent, sizeOfEvent } from "./events.ts";
import { RecordBuffer } from "./record_buffer.ts";

/** How much of a record buffer has gone into events, and the XML of the records that haven't. */
interface BufferProgress {
  buffer: RecordBuffer;
  rows: number;
  jsonLength: number;
  xml: string[];
}

/** Makes events of the records that the kernels write, and keeps them in reading order with all other events. */
export class Collector {
  /** The name of the root element. It also names the table of a recipe without `tables`. */
  root = "";
  readonly #program: Program;
  readonly #source: string;
  readonly #progress: BufferProgress[];
  #events: ReadEvent[] = [];
  /** The events that don't point to their bytes yet, because a buffer may move until the last record is written. */
  #unfilled: { event: BatchEvent; progress: BufferProgress; firstRow: number; jsonFrom: number; jsonTo: number }[] = [];
  /** How many records of all buffers have gone into events. */
  #count = 0;

  constructor(program: Program, source: string) {
    const { space, values, recordBuffers } = program;
    this.#program = program;
    this.#source = source;
    this.#progress = recordBuffers.map((address) => (
      { buffer: new RecordBuffer(space, values, address), rows: 0, jsonLength: 0, xml: [] }
    ));
  }

  /** Starts a new list of events. The earlier ones are no longer valid, since their memory is used again. */
  begin(): void {
    const { kernels, statics } = this.#program.space;
    for (const progress of this.#progress) {
      kernels.emptyRecords(progress.buffer.address);
      Object.assign(progress, { rows: 0, jsonLength: 0, xml: [] });
    }
    kernels.emptyBuffer(statics.tableOrder);
    [this.#events, this.#unfilled, this.#count] = [[], [], 0];
  }

  add(event: ReadEvent): void {
    this.endBatch();
    this.#events.push(event);
    this.#program.space.kernels.addOutputSize(sizeOfEvent(event));
  }

  /** Adds a record to which no rule has been applied. */
  addUnfinished(table: number, json: Uint8Array, points: Float64Array, xml: string[]): void {
    this.add({ ...this.#batch(table, 1), json, points, xml, rulesDone: 0, needsExactParse: true, isLabelled: false });
  }

  /** Notes the XML of a table's last records. */
  addXml(table: number, xml: string, count: number): void {
    const progress = this.#progress[table] ?? this.#progress[0];
    for (let index = 0; index < count; index++) progress.xml.push(xml);
    this.#program.space.kernels.addOutputSize(xml.length);
  }

  /** Makes an event of the records written since the last one. */
  endBatch(): void {
    const { space } = this.#program;
    const [start, end] = bufferAt(space, space.statics.tableOrder);
    const order = space.words.subarray(start / 4 + this.#count, end / 4);
    if (order.length === 0) return;
    this.#count += order.length;
    const isApart = this.#progress.length > 1;
    const parts = this.#progress.flatMap((progress, table) => this.#take(progress, isApart ? table : order[0]));
    this.#events.push(parts.length > 1 ? { kind: "tables", parts, order: order.slice() } : parts[0]);
  }

  /** The events since `begin`. They are valid until it is called again. */
  finish(): ReadEvent[] {
    const { job, space } = this.#program;
    this.endBatch();
    const filled = job.writesColumns ? this.#progress.filter(({ rows }) => rows > 0) : [];
    for (const { buffer } of filled) buffer.padColumns();
    const columns = new Map(filled.map((progress) => [progress, progress.buffer.columns()]));
    const needsExactParse = space.kernels.needsExactParse() !== 0;
    for (const { event, progress, firstRow, jsonFrom, jsonTo } of this.#unfilled) {
      if (job.writesColumns) event.columns = sliceRows(columns.get(progress)!, firstRow, firstRow + event.length);
      else event.json = progress.buffer.json(jsonFrom, jsonTo);
      event.needsExactParse = needsExactParse;
    }
    return this.#events;
  }

  #take(progress: BufferProgress, table: number): BatchEvent[] {
    const { rows, jsonLength } = progress.buffer;
    if (rows === progress.rows) return [];
    const points = progress.buffer.points(progress.rows, rows);
    const event = { ...this.#batch(table, rows - progress.rows), points, xml: progress.xml };
    this.#unfilled.push({
      event,
      progress,
      firstRow: progress.rows,
      jsonFrom: progress.jsonLength,
      jsonTo: jsonLength,
    });
    Object.assign(progress, { rows, jsonLength, xml: [] });
    return [event];
  }

  #batch(table: number, length: number): Omit<BatchEvent, "points" | "xml"> {
    const { job, rulesDone } = this.#program;
    return {
      kind: "records",
      table,
      name: job.recipe.tables[table].name ?? this.root,
      source: this.#source,
      length,
      rulesDone: rulesDone[table],
      needsExactParse: false,
      isLabelled: job.order === "labelled",
    };
  }
}
