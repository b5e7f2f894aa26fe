/** A worker that reads ranges. It reports no error of the input: the main thread reads such a range again itself. */
import { recipes } from "../../recipes/mod.ts";
import { copyColumns, sizeOfColumns } from "../columns/batch.ts";
import { batchesIn, type BatchEvent, type ReadEvent, sizeOfEvent } from "../extract/events.ts";
import { Extractor, type ExtractorState } from "../extract/extractor.ts";
import { finishRules } from "../extract/object_path.ts";
import type { Job } from "../plan/job.ts";
import { serve } from "../platform/thread.ts";
import { reopenRecipe } from "../recipe/load.ts";
import { LARGEST_OUTPUT, type Outcome, type Setup, type Task } from "./protocol.ts";
import { readRange } from "./range_reader.ts";

let job: Job;
/** Kept from one range of an input to the next. */
let current: Extractor | undefined;
let lastEnd = performance.now();
/** Tasks run one after the other, though rules may be async. */
let turn: Promise<void> = Promise.resolve();

/** Copies events out of the extractor's memory, into one buffer that can be handed over. */
class Parcel {
  bytes: Uint8Array<ArrayBuffer>;
  readonly eventsByChunk: ReadEvent[][] = [];
  size = 0;
  #length = 0;

  constructor(buffer: ArrayBuffer) {
    this.bytes = new Uint8Array(buffer);
  }

  /** False if the events end in a failure, or are too large. */
  async add(parts: Iterable<ReadEvent[]>): Promise<boolean> {
    for (const chunkEvents of finishRules(parts, job, () => Infinity)) {
      const events: ReadEvent[] = [];
      for (const event of chunkEvents) {
        if (event instanceof Promise) await event;
        else if (event.kind === "failure" || (this.size += sizeOfEvent(event)) > LARGEST_OUTPUT) return false;
        else {
          for (const batch of batchesIn(event)) this.#keep(batch);
          events.push(event);
        }
      }
      this.eventsByChunk.push(events);
    }
    return true;
  }

  #keep(records: BatchEvent): void {
    const { json, columns } = records;
    // Memory costs time only once it is touched, so one roomy buffer is cheaper than several that grow.
    if (this.bytes.length === 0) this.bytes = new Uint8Array(LARGEST_OUTPUT);
    records.objects = undefined;
    if (columns) {
      records.columns = copyColumns(columns, this.bytes.buffer, this.#length);
      this.#length += sizeOfColumns(columns);
    } else {
      this.bytes.set(json!, this.#length);
      records.json = this.bytes.subarray(this.#length, this.#length += json!.length);
    }
  }
}

async function perform({ source, range, guess, buffer }: Task): Promise<Outcome> {
  const started = performance.now();
  if (!guess || current?.scanner.settings.source !== source) {
    current?.release();
    current = new Extractor(job, source);
  }
  const extractor = current;
  const parcel = new Parcel(buffer);
  if (guess) extractor.restore(guess);
  let state: ExtractorState | undefined;
  const isSound = await parcel.add(readRange(extractor, range)) &&
    await parcel.add(guess ? extractor.pause((found) => state = found) : extractor.end()) &&
    (!guess || state !== undefined);
  // After an error or a false cut, an extractor may be in the middle of anything.
  if (!isSound) {
    current.release();
    current = undefined;
  }
  const times = { idle: started - lastEnd, busy: (lastEnd = performance.now()) - started };
  return {
    eventsByChunk: isSound ? parcel.eventsByChunk : undefined,
    state,
    buffer: parcel.bytes.buffer,
    size: parcel.size,
    ...times,
  };
}

void serve<Setup | Task, Outcome | { isReady: true }>((message, port) =>
  turn = turn.then(async () => {
    if ("portable" in message) {
      job = { ...message, recipe: await reopenRecipe(message.portable, recipes), needsJson: true };
      return port.post({ isReady: true });
    }
    const outcome = await perform(message);
    port.post(outcome, [outcome.buffer]);
  })
);
