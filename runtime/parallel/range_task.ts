/** A worker's reading of ranges. It reports no error of the input: the main thread reads such a range again itself. */
import { type ReadEvent, sizeOfEvent } from "../extract/events.ts";
import { Extractor, type ExtractorState } from "../extract/extractor.ts";
import { finishRules } from "../extract/object_path.ts";
import type { Job } from "../plan/job.ts";
import { EventBuffer } from "./event_buffer.ts";
import { LARGEST_OUTPUT, type RangeOutcome, type RangeTask } from "./protocol.ts";
import { readRange } from "./range_reader.ts";

export class RangeTasks {
  readonly #job: Job;
  /** Kept from one range of an input to the next. */
  #extractor: Extractor | undefined;
  #firstId = 0;
  #lastEnd = performance.now();

  constructor(job: Job) {
    this.#job = job;
  }

  async perform({ source, ids, range, guess, buffer }: RangeTask): Promise<RangeOutcome> {
    const started = performance.now();
    // A file that is given twice has other ids the second time.
    if (this.#extractor?.scanner.settings.source !== source || this.#firstId !== ids.first) this.release();
    this.#firstId = ids.first;
    const extractor = this.#extractor ??= new Extractor(this.#job, { name: source, ids });
    // Memory costs time only once it is touched, so one roomy buffer is cheaper than several that grow.
    const output = new EventBuffer(buffer.byteLength > 0 ? buffer : new ArrayBuffer(LARGEST_OUTPUT));
    const outcome: RangeOutcome = { eventsByChunk: [], buffer: output.buffer, size: 0, idle: 0, busy: 0 };
    extractor.restore(guess);
    const onState = (state: ExtractorState) => outcome.state = state;
    const isSound = await this.#gather(readRange(extractor, range), output, outcome) &&
      await this.#gather(extractor.pause(onState), output, outcome) && outcome.state !== undefined;
    if (!isSound) {
      outcome.eventsByChunk = undefined;
      // After an error or a false cut the extractor's state is unknown, so it is not used again.
      this.release();
    }
    outcome.idle = started - this.#lastEnd;
    outcome.busy = (this.#lastEnd = performance.now()) - started;
    return outcome;
  }

  release(): void {
    this.#extractor?.release();
    this.#extractor = undefined;
  }

  /** Adds events to the outcome. False if they end in a failure, or are too large. */
  async #gather(parts: Iterable<ReadEvent[]>, output: EventBuffer, outcome: RangeOutcome): Promise<boolean> {
    for (const chunkEvents of finishRules(parts, this.#job, () => Infinity)) {
      const events: ReadEvent[] = [];
      for (const event of chunkEvents) {
        if (event instanceof Promise) await event;
        else if (event.kind === "failure" || (outcome.size += sizeOfEvent(event)) > LARGEST_OUTPUT) return false;
        else {
          output.keep(event);
          events.push(event);
        }
      }
      outcome.eventsByChunk!.push(events);
    }
    return true;
  }
}
