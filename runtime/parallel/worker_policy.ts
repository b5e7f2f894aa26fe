/**
 * Decides whether a run's input is worth starting workers for: by its size, or by the speed at which it is being read.
 */
import type { RunCounts } from "../read/counts.ts";
import type { Entry } from "../source/listing.ts";
import type { Sources } from "../source/source.ts";

/** From this weight on (see `weightOf`) workers start at once. It is lower if the user gave `jobs`. */
const WORTH_WORKERS = { asked: 4e6, unasked: 1e9 };
/**
 * In milliseconds: how long reading must have run for its speed to be known, and how much must be left to start
 * workers.
 */
const [PACE_SHOWN, LEAST_TIME_LEFT] = [150, 600];
/** Opening a file takes as long as reading this many bytes. */
const WEIGHT_OF_OPENING = 40_000;
const WEIGHT_OF_PACKED_BYTE = 6;

/** Only the speed depends on this guess. How a file is really packed is told by its bytes. */
export function seemsPacked({ name }: Entry): boolean {
  return /\.(t?gz|t?bz2|t?xz|zstd?|zip|7z)$/i.test(name);
}

/** How many bytes of plain XML take about as long to read as this entry. */
export function weightOf(entry: Entry): number {
  return WEIGHT_OF_OPENING + (entry.size ?? 0) * (seemsPacked(entry) ? WEIGHT_OF_PACKED_BYTE : 1);
}

export class WorkerPolicy {
  /** Milliseconds that the main thread has waited for bytes to be unpacked. */
  unpackingTime = 0;
  readonly #progress: Pick<Sources, "done" | "total">;
  readonly #counts: RunCounts;
  readonly #worthWorkers: number;
  readonly #weightPerByte: number;
  #started: number | undefined;

  constructor(entries: Entry[], progress: Pick<Sources, "done" | "total">, counts: RunCounts, areAsked: boolean) {
    this.#progress = progress;
    this.#counts = counts;
    this.#worthWorkers = areAsked ? WORTH_WORKERS.asked : WORTH_WORKERS.unasked;
    const sum = (of: (entry: Entry) => number) => entries.reduce((total, entry) => total + of(entry), 0);
    this.#weightPerByte = sum(weightOf) / Math.max(1, sum(({ size = 0 }) => size));
  }

  /** `isUnpackedHere` says that the main thread has to get the bytes for the workers, which may be the slower part. */
  wantsWorkers(isUnpackedHere: boolean): boolean {
    const { total } = this.#progress;
    const done = this.#progress.done();
    const now = performance.now();
    const elapsed = now - (this.#started ??= now);
    if (!isUnpackedHere && ((total ?? 0) - done) * this.#weightPerByte > this.#worthWorkers) return true;
    // Workers would just take memory where the sinks or the unpacking set the pace.
    const reading = elapsed - this.#counts.sinkTime - (isUnpackedHere ? this.unpackingTime : 0);
    if (reading < Math.max(PACE_SHOWN, elapsed / 4, isUnpackedHere ? 2 * this.unpackingTime : 0)) return false;
    return total === undefined || reading * (total - done) > LEAST_TIME_LEFT * done;
  }
}
