/**
 * Sends whole files to workers, ahead of the file whose records are being written. Small files go in groups. A
 * compressed file goes only if its records are likely to fit a worker's `READ_AHEAD`. Some files between the groups are
 * left to the main thread.
 */
import type { InputError } from "../base/errors.ts";
import type { Entry } from "../source/listing.ts";
import { type Parcels, type Pool, TASKS_PER_WORKER } from "./pool.ts";
import { type Parcel, READ_AHEAD } from "./protocol.ts";
import type { Part } from "./shards.ts";
import { seemsPacked, weightOf } from "./worker_policy.ts";

/** Larger plain files are read by ranges, and larger bzip2 files by blocks, which needs no reading ahead. */
const SMALL_FILE = 2 * 2 ** 20;
/** The weight (see `weightOf`) at which a group takes long enough to be worth its messages. */
const GROUP_WEIGHT = 8e6;

/** The parts from `from` up to `to`, which a worker has been sent. */
export interface FileGroup {
  from: number;
  to: number;
  parcels: Parcels;
}

export class FileScheduler {
  readonly #parts: Part[];
  readonly #pool: Pool;
  /**
   * The size of the largest file that one worker gets. A larger one would leave the other threads idle for too long.
   */
  readonly #largest: number;
  readonly #groups: FileGroup[] = [];
  /** The first part that is neither in a group nor left to the main thread. */
  #next = 0;
  /** The weight of files that the main thread should read next, to do its share. */
  #ownWeight = 0;
  /**
   * Sums over the groups so far: stored bytes, bytes of parcels, and the milliseconds of the workers and of the main
   * thread.
   */
  readonly #seen = { stored: 1, output: 2, busy: 1, handingOn: 0 };

  constructor(parts: Part[], pool: Pool, jobs: number) {
    this.#parts = parts;
    this.#pool = pool;
    this.#largest = parts.reduce((sum, { entry }) => sum + (entry.size ?? 0), 0) / Math.max(3, jobs / 2);
  }

  get isReadingAhead(): boolean {
    return this.#groups.length > 0;
  }

  /** Whether a part is best read whole, by one thread. */
  suits(index: number): boolean {
    const part = this.#parts[index];
    if (!part || part.file || part.entry.path === undefined || this.#parts.length === 1) return false;
    const { size, name } = part.entry;
    if (size! <= SMALL_FILE) return true;
    const fits = size! * this.#seen.output / this.#seen.stored <= READ_AHEAD;
    return fits && size! <= this.#largest && seemsPacked(part.entry) && !/bz2$/i.test(name);
  }

  /**
   * Sends parts from `first` on, while the workers have room. It stops at a part that is not best read whole. That part
   * may need the workers for its ranges, so no worker may then be waiting with the records of a later file.
   */
  send(first: number): void {
    const pool = this.#pool;
    this.#next = Math.max(this.#next, first);
    while (pool.hasRoom && this.#groups.length < TASKS_PER_WORKER * pool.size && this.suits(this.#next)) {
      const from = this.#next;
      const weight = weightOf(this.#parts[from].entry);
      if (this.#ownWeight > 0.75 * weight && this.isReadingAhead) {
        this.#ownWeight -= weight;
        this.#next++;
        continue;
      }
      const entries: Entry[] = [];
      let sum = 0;
      for (const most = Math.min(GROUP_WEIGHT, pool.chunkSize); sum < most && this.suits(this.#next);) {
        const { entry } = this.#parts[this.#next];
        if (sum > 0 && weightOf(entry) > most) break;
        entries.push(entry);
        sum += weightOf(entry);
        this.#next++;
      }
      const files = entries.map(({ name, path, size, foundIn, ids }) => ({ name, path, size, foundIn, ids }));
      this.#groups.push({ from, to: this.#next, parcels: pool.submitFiles({ files }, sum) });
      this.#ownWeight = Math.min(this.#ownWeight, sum) + sum * this.#ownFraction / pool.size;
    }
  }

  /** The group that starts at a part, unless that part is the main thread's. */
  groupAt(index: number): FileGroup | undefined {
    return this.#groups[0]?.from === index ? this.#groups[0] : undefined;
  }

  /** The parcels of the first group. Each is valid until the next is asked for. It ends at a worker's death. */
  async *parcelsOf({ from, to, parcels }: FileGroup): AsyncGenerator<Parcel | InputError> {
    const seen = this.#seen;
    let output = 0;
    for (let hasMore = true; hasMore;) {
      this.send(to);
      const parcel = await parcels.next();
      const started = performance.now();
      yield parcel;
      if (parcel instanceof Error) return;
      seen.handingOn += performance.now() - started;
      seen.busy += parcel.busy;
      hasMore = parcel.hasMore;
      if (hasMore) output += parcel.size;
      parcels.giveBack(parcel);
    }
    seen.output += output;
    for (let index = from; index < to; index++) seen.stored += this.#parts[index].entry.size!;
    this.#groups.shift();
  }

  /** The main thread's part in proportion to a worker's, such that both are busy. It also has the sinks to serve. */
  get #ownFraction(): number {
    const { busy, handingOn } = this.#seen;
    return this.#pool.isFull ? 0 : Math.max(0, (busy - handingOn * this.#pool.size) / (busy + handingOn));
  }
}
