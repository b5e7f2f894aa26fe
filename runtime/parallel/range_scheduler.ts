/** Reads one input by ranges, in order, sending some of them to workers. */
import { InputError } from "../base/errors.ts";
import { Extractor, type ExtractorState } from "../extract/extractor.ts";
import { finishRules } from "../extract/object_path.ts";
import type { Level } from "../extract/survey.ts";
import type { Job } from "../plan/job.ts";
import type { RunCounts } from "../read/counts.ts";
import type { ChunkEvents } from "../read/reading.ts";
import type { Source } from "../source/source.ts";
import { areEquivalent, type Cut, type CutLevel, guessAt, isAtLevel, levelAt, shiftEvent, stateAfter } from "./cuts.ts";
import { type Feed, LARGEST_RANGE, type Range, type Seek } from "./feed.ts";
import { copiesOf, type Pool, TASKS_PER_WORKER } from "./pool.ts";
import { LARGEST_OUTPUT, type RangeOutcome } from "./protocol.ts";
import { passOver, readRange } from "./range_reader.ts";
import { withSiblingsIn } from "./sibling_counts.ts";
import type { WorkerPolicy } from "./worker_policy.ts";

/** What the inputs of one run are read with. */
export interface RunContext {
  job: Job;
  counts: RunCounts;
  pool: Pool;
  policy: WorkerPolicy;
  /** Called with the byte of the stored file up to which the records have been handed on. */
  onRange(stored: number): void;
  /** If set, called with each cut up to which the records have been handed on. */
  onCut?(cut: Cut): void;
}

/** A range in the queue. If it has no `outcome`, no worker was sent it, and the main thread reads it. */
interface QueuedRange {
  range: Range;
  guess?: ExtractorState;
  outcome?: Promise<RangeOutcome | InputError>;
}

const SMALLEST_RANGE = 32 * 1024;
/** A thread that unpacks gets only a few megabytes ahead, and would stand still while a longer range is read. */
const LARGEST_UNPACKED_RANGE = 2 * 2 ** 20;
/** A worker's task should take between these many milliseconds. */
const [SHORT_TASK, LONG_TASK] = [10, 60];

/**
 * A worker starts from a guess: the state at an earlier cut. Its outcome counts only if the range before really ended
 * in such a state. If not, or if it met an error or gave too much, the main thread reads that range itself, so records,
 * messages and positions are those of one thread. At most a few ranges for each worker are buffered.
 */
export class RangeScheduler {
  readonly #feed: Feed;
  readonly #source: Source;
  readonly #context: RunContext;
  readonly #extractor: Extractor;
  readonly #queue: QueuedRange[] = [];
  /** The state after the ranges so far, if they end between records. */
  #state: ExtractorState | undefined;
  /** Whether the main thread's extractor has yet to be put into that state. */
  #isBehind: boolean;
  #guess: ExtractorState | undefined;
  /** Where the root is a record: the first cut after the last value that it has taken. */
  #rootEnd: Seek | undefined;
  #repeating: Level | undefined;
  #level: CutLevel | undefined;
  #feedEnd: { error?: unknown } | undefined;
  #lastEndsAtTag = false;
  #sentSinceOwn = 0;
  #size = 8 * SMALLEST_RANGE;
  /** The main thread's range in proportion to a worker's. It also has the sinks to serve. */
  #ownFraction = 1;

  constructor(feed: Feed, source: Source, context: RunContext, start?: ExtractorState) {
    this.#feed = feed;
    this.#source = source;
    this.#context = context;
    this.#extractor = new Extractor(context.job, source);
    this.#state = start;
    this.#isBehind = start !== undefined;
  }

  /**
   * Prepares to start inside a root that is a record, whose values are in no state. So `feed` gives the input again, from
   * the state `start` up to the root's last value, and the records in it are passed over.
   */
  async recoverRoot(feed: Feed, start: ExtractorState | undefined, end: Seek): Promise<void> {
    const extractor = this.#extractor;
    if (start) extractor.restore(start);
    try {
      for (let range; (range = await feed.next(LARGEST_UNPACKED_RANGE));) {
        const failure = passOver(readRange(extractor, range));
        if (failure) throw failure.error;
      }
    } finally {
      await feed.close();
    }
    passOver(extractor.pause(() => extractor.takeRootMatch(), true));
    this.#rootEnd = end;
  }

  /** Reads to the feed's end. If that is not the input's, `checkEnd` gets the state there and may throw. */
  async *read(checkEnd?: (state: ExtractorState | undefined) => void): AsyncGenerator<ChunkEvents> {
    const { job, pool, counts } = this.#context;
    const extractor = this.#extractor;
    try {
      for (let queued; (queued = await this.#nextInQueue());) {
        const outcome = await this.#usableOutcome(queued);
        if (outcome) yield* this.#takeOver(queued, outcome);
        else yield* this.#readHere(queued.range);
        this.#noteEnd(queued.range);
      }
      if (this.#feedEnd?.error ?? pool.failure) throw this.#feedEnd?.error ?? pool.failure;
      this.#catchUp();
      let state: ExtractorState | undefined;
      yield* finishRules(checkEnd ? extractor.pause((found) => state = found) : extractor.end(), job, counts.wanted);
      checkEnd?.(state);
    } catch (error) {
      this.#catchUp();
      yield* finishRules(extractor.interrupt(error), job, counts.wanted);
    } finally {
      await this.#feed.close();
    }
    extractor.release();
  }

  /**
   * Fills the queue, and gives its first range. After one range for each worker comes one for the main thread, unless
   * the workers fill all jobs.
   */
  async #nextInQueue(): Promise<QueuedRange | undefined> {
    const { pool, job, policy } = this.#context;
    const queue = this.#queue;
    if (pool.failure && !queue.some((queued) => queued.outcome)) return undefined;
    if (pool.canGrow && this.#ownFraction > 0.25 && policy.wantsWorkers(this.#feed.isUnpacked)) pool.grow();
    if (queue.length === 0) await pool.listen();
    while (!this.#feedEnd && queue.length < Math.max(1, this.#guess ? TASKS_PER_WORKER * (pool.size + 1) : 0)) {
      if (queue.length > 0 && !pool.hasRoom) break;
      const isOwnDue = !pool.isFull && this.#sentSinceOwn >= pool.size;
      const isOwn = !this.#guess || !this.#lastEndsAtTag || !pool.hasRoom || isOwnDue;
      const range = await this.#nextRange(
        isOwn ? this.#size * this.#ownFraction : Math.min(this.#size, pool.chunkSize),
      );
      if (!range) break;
      this.#lastEndsAtTag = range.endsAtTag;
      this.#sentSinceOwn = isOwn ? 0 : this.#sentSinceOwn + 1;
      if (isOwn || !range.endsAtTag || !pool.hasRoom) {
        queue.push({ range });
        continue;
      }
      // The worker assumes that entities have already used up their whole limit, but for half of its fixed part. If a
      // range needs more than that, the main thread reads it again with the true count.
      const expanded = job.recipe.input.limits.expansion / 2 + 100 * range.from;
      const guess = guessAt(withSiblingsIn(queue.map((queued) => queued.range), this.#guess!), range.from, expanded);
      const { name: source, ids } = this.#source;
      queue.push({ range, guess, outcome: pool.submitRange({ source, ids, range, guess }) });
    }
    return queue.shift();
  }

  async #nextRange(size: number): Promise<Range | undefined> {
    const [feed, { pool, policy, onCut }] = [this.#feed, this.#context];
    // Cuts cost time, so none is made until there is a use for it. Unpacked chunks are until then read as they come.
    const needsCuts = pool.size > 0 || onCut !== undefined || this.#guess !== undefined;
    if (feed.isUnpacked) size = needsCuts ? Math.min(size, LARGEST_UNPACKED_RANGE) : 0;
    try {
      const started = performance.now();
      const range = await feed.next(Math.ceil(size), needsCuts ? this.#level?.tag : undefined);
      if (feed.isUnpacked) policy.unpackingTime += performance.now() - started;
      if (range) return range;
      this.#feedEnd = {};
    } catch (error) {
      this.#feedEnd = { error };
    }
  }

  async #usableOutcome({ range, guess, outcome: coming }: QueuedRange): Promise<RangeOutcome | undefined> {
    if (!coming || !this.#state || !areEquivalent(this.#state, guess!, this.#level!, true)) return undefined;
    if (this.#state.scanner.expanded > guess!.scanner.expanded) return undefined;
    const asked = performance.now();
    const outcome = await coming;
    if (outcome instanceof InputError) throw outcome;
    const hasWaitedLonger = performance.now() - asked > outcome.idle;
    this.#ownFraction = Math.min(2, Math.max(0.02, this.#ownFraction * (hasWaitedLonger ? 1.05 : 0.95)));
    if (outcome.busy < SHORT_TASK) this.#size = Math.min(LARGEST_RANGE, this.#size * 1.5);
    if (outcome.busy > LONG_TASK) this.#size /= 1.5;
    // The output must fit a worker's buffer with room to spare, since the range is otherwise read again here.
    const fitting = (range.to - range.from) * LARGEST_OUTPUT / outcome.size *
      (outcome.size > LARGEST_OUTPUT ? 0.5 : 0.75);
    this.#size = Math.max(SMALLEST_RANGE, Math.min(this.#size, fitting));
    return outcome.eventsByChunk && outcome;
  }

  *#takeOver({ range, guess }: QueuedRange, outcome: RangeOutcome): Generator<ChunkEvents> {
    const before = this.#state!;
    this.#context.counts.totals.bytes += range.to - range.from;
    for (const events of outcome.eventsByChunk!) {
      for (const event of events) shiftEvent(event, before.scanner.point);
      yield copiesOf(events);
    }
    this.#state = stateAfter(before, guess!, outcome.state!);
    this.#isBehind = true;
    this.#context.pool.recycle(outcome);
  }

  *#readHere(range: Range): Generator<ChunkEvents> {
    const { job, counts, pool } = this.#context;
    const started = performance.now();
    this.#catchUp();
    this.#state = undefined;
    yield* finishRules(
      readRange(this.#extractor, range, (length) => counts.totals.bytes += length),
      job,
      counts.wanted,
    );
    if (pool.size === 0 && performance.now() - started < SHORT_TASK) {
      this.#size = Math.min(LARGEST_RANGE, this.#size * 2);
    }
    if (!range.endsAtTag) return;
    const onState = (state: ExtractorState): void => {
      this.#state = state;
      if (this.#extractor.takeRootMatch()) this.#rootEnd = undefined;
    };
    yield* finishRules(this.#extractor.pause(onState, true), job, counts.wanted);
  }

  #catchUp(): void {
    if (this.#isBehind) this.#extractor.restore(this.#state!);
    this.#isBehind = false;
  }

  /** Learns from the end of a range where to cut and what to guess. */
  #noteEnd({ seek }: Range): void {
    const { pool, onRange, onCut } = this.#context;
    const extractor = this.#extractor;
    const { repeating, wantsPaths } = extractor.survey;
    onRange(seek.stored);
    if (this.#state?.isInRoot) {
      const rootEnd = this.#rootEnd ??= seek;
      // Only an input that can be sought can be read twice, first for the root.
      if (seek.stored > 0 && this.#level?.open) onCut?.({ seek, state: this.#state, rootEnd });
    } else if (this.#state) onCut?.({ seek, state: this.#state });
    if (repeating && (pool.canStart || onCut) && !wantsPaths && repeating !== this.#repeating) {
      this.#repeating = repeating;
      this.#level = levelAt(repeating.depth, repeating.name, extractor);
      this.#guess = undefined;
    }
    if (this.#level && isAtLevel(this.#state, this.#level)) this.#guess = this.#state;
  }
}
