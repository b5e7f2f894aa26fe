/** Copies records out of an extractor's memory, into one buffer that can be handed to another thread. */
import { copyColumns, sizeOfColumns } from "../columns/batch.ts";
import { batchesIn, type ReadEvent } from "../extract/events.ts";

export class EventBuffer {
  readonly buffer: ArrayBuffer;
  #length = 0;

  constructor(buffer: ArrayBuffer) {
    this.buffer = buffer;
  }

  /** Whether an event for which `sizeOfEvent` gives `size` fits. */
  hasRoom(size: number): boolean {
    return this.#length + size <= this.buffer.byteLength;
  }

  /** Copies the event's records, and makes the event point to the copy. */
  keep(event: ReadEvent): void {
    for (const batch of batchesIn(event)) {
      const { json, columns } = batch;
      batch.objects = undefined;
      if (columns) batch.columns = copyColumns(columns, this.buffer, this.#length);
      else (batch.json = new Uint8Array(this.buffer, this.#length, json!.length)).set(json!);
      this.#length += columns ? sizeOfColumns(columns) : json!.length;
    }
  }
}
