/** What the pool and its workers send each other. */
import type { IdRange } from "../base/ids.ts";
import type { ReadEvent } from "../extract/events.ts";
import type { ExtractorState } from "../extract/extractor.ts";
import type { Job } from "../plan/job.ts";
import type { Entry } from "../source/listing.ts";
import { LARGEST_RANGE, type Range } from "./feed.ts";

/** A worker's first message. */
export interface Setup extends Omit<Job, "recipe"> {
  portable: unknown;
}

/** Asks for one range of an input. */
export interface RangeTask {
  source: string;
  ids: IdRange;
  range: Pick<Range, "from" | "to" | "bytes" | "path">;
  /** The state to start from. */
  guess: ExtractorState;
  /** For the output. Buffers go back and forth, since fresh memory is slow. */
  buffer: ArrayBuffer;
}

export interface RangeOutcome {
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

/** The most bytes that a range may give. The main thread reads one with more, since it can hand them on in parts. */
export const LARGEST_OUTPUT: number = 1.5 * LARGEST_RANGE;

/** Asks for whole files, which the worker opens and unpacks itself. The answer is a series of parcels. */
export interface FilesTask {
  files: Omit<Entry, "open">[];
}

/** One thing that happened as a worker read its files. */
export type FileStep =
  | { kind: "document"; name: string; ids: IdRange }
  | { kind: "events"; events: ReadEvent[]; bytes: number }
  | { kind: "warning"; message: string }
  | { kind: "document end" }
  | { kind: "file end" };

export interface Parcel {
  steps: FileStep[];
  /** Holds the records of the steps. */
  buffer: ArrayBuffer;
  /** How much of the worker's `READ_AHEAD` the parcel takes until it is returned. */
  size: number;
  /** How many stored bytes of the current file have been read. */
  stored: number;
  /** Milliseconds that the worker spent on it. */
  busy: number;
  /** A task's last parcel ends before its last file does if the worker met an error. */
  hasMore: boolean;
}

/** How many bytes of parcels a worker may have out before it waits. */
export const READ_AHEAD: number = 96 * 2 ** 20;

/** Gives a parcel back, once its events have been used. */
export interface ParcelReturn {
  returned: Pick<Parcel, "buffer" | "size">;
}

/** `stop` has a worker close its files, and end each task for files with a last parcel. */
export type Request = Setup | RangeTask | FilesTask | ParcelReturn | { stop: true };
export type Answer = { isReady: true } | RangeOutcome | Parcel;
