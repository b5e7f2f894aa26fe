/** What the pool and its workers send each other. */
import type { ReadEvent } from "../extract/events.ts";
import type { ExtractorState } from "../extract/extractor.ts";
import type { Job } from "../plan/job.ts";
import { LARGEST_RANGE, type Range } from "./feed.ts";

export interface Setup extends Omit<Job, "recipe"> {
  portable: unknown;
}

export interface Task {
  source: string;
  range: Pick<Range, "from" | "to" | "bytes" | "path">;
  /** The state to start from. Without one, the range is a whole input. */
  guess?: ExtractorState;
  /** For the output. Buffers go back and forth, since fresh memory is slow. */
  buffer: ArrayBuffer;
}

export interface Outcome {
  /** Absent if the range has an error, doesn't end between records or gives too much. */
  eventsByChunk?: ReadEvent[][];
  state?: ExtractorState;
  buffer: ArrayBuffer;
  /** About how many bytes the range gave before the worker stopped. */
  size: number;
  /** Milliseconds that the worker waited for this task, and that it worked on it. */
  idle: number;
  busy: number;
}

/** The most bytes that a task may give. The main thread reads a range with more, since it can hand them on in parts. */
export const LARGEST_OUTPUT: number = 1.5 * LARGEST_RANGE;
