import { InputError, UsageError } from "../base/errors.ts";
import type { ExtractorState } from "../extract/extractor.ts";
import { type Job, needsObjects } from "../plan/job.ts";
import type { RunCounts } from "../read/counts.ts";
import { type ChunkEvents, type Reading, readSource } from "../read/reading.ts";
import type { Entry } from "../source/listing.ts";
import { readEntries } from "../source/mod.ts";
import type { Source, Sources, SourceSettings } from "../source/source.ts";
import { type Cut, leadAlike } from "./cuts.ts";
import { type Feed, FileFeed, type Seek, type StoredChunk, StreamFeed } from "./feed.ts";
import { eventsOf, Pool, TASKS_PER_WORKER } from "./pool.ts";
import type { Outcome } from "./protocol.ts";
import { RangeScheduler, type RunContext } from "./range_scheduler.ts";
import { asSeekable, isSameSeek, openFeed, START } from "./seekable.ts";
import { boundsOf, type Part, partsOf, type Shard } from "./shards.ts";
import { relocator } from "./true_lines.ts";

/** A place from which a run can be read again, with the counts there. */
export interface ResumePoint {
  /** Among the run's parts. */
  part: number;
  /** Among the documents in that part, as an archive has several. */
  member: number;
  /** Where the part starts, if that is inside a file. */
  start?: Seek;
  /** At the document's start. */
  events: number;
  bytes: number;
  sources: number;
  /** A later place in the document. It only saves time, so a release that can't use it may drop it. */
  cut?: Cut & { events: number; bytes: number };
}

export interface ScheduleOptions {
  shard?: Shard;
  /** Input of more bytes than this repays workers. Less does if it turns out to take long. */
  bytesWorthWorkers: number;
  /** Whether resume points are wanted, and the one to start from. */
  resume?: { from?: ResumePoint };
}

/** A whole small file, which a worker may be reading ahead, or a warning that came after it. */
type Waiting = { source: Source; part: number; outcome?: Promise<Outcome | InputError> } | string;

/** Files up to this size are sent to workers whole. */
const SMALL_FILE = 2 * 2 ** 20;
/** Milliseconds of reading after which it has shown its pace, and that must be left to repay a worker's start. */
const [PACE_SHOWN, LEAST_TIME_LEFT] = [250, 500];

/** Reads a run's inputs in order: by ranges where that pays, on several threads, as one shard, or from a resume point. */
export class Schedule implements Reading {
  source = "";
  resumePoint: ResumePoint;
  readonly parts: Part[];
  readonly #sources: Sources;
  readonly #settings: SourceSettings;
  readonly #options: ScheduleOptions;
  readonly #context: RunContext;
  readonly #waiting: Waiting[] = [];
  /** The stored bytes before this shard and after it, and those of the current file that have been read by ranges. */
  readonly #outside: [before: number, after: number];
  #stored = 0;
  #started = 0;

  static async of(
    entries: Entry[],
    job: Job,
    counts: RunCounts,
    settings: SourceSettings,
    options: ScheduleOptions,
  ): Promise<Schedule> {
    const { shard } = options;
    const parts = shard ? await partsOf(entries, shard, job, settings) : entries.map((entry) => ({ entry }));
    return new Schedule(parts, job, counts, settings, options);
  }

  private constructor(parts: Part[], job: Job, counts: RunCounts, settings: SourceSettings, options: ScheduleOptions) {
    const [first, last] = [parts[0], parts.at(-1)];
    this.resumePoint = options.resume?.from ??
      { part: 0, member: 0, start: first?.start?.seek, events: 0, bytes: 0, sources: 0 };
    if (!isSameSeek(this.resumePoint.start, parts[this.resumePoint.part]?.start?.seek)) {
      throw new UsageError("can't resume: this release of xmladle cuts the input elsewhere", {
        hint: "finish with the release that began, or do all shards again",
      });
    }
    this.parts = parts;
    this.#settings = settings;
    this.#options = options;
    this.#sources = readEntries(parts.slice(this.resumePoint.part).map(({ entry }) => entry), {
      ...settings,
      isPartial: options.shard !== undefined || this.resumePoint.part > 0,
      warn: (message) => this.#waiting.length > 0 ? this.#waiting.push(message) : settings.warn(message),
    });
    this.#outside = [
      this.resumePoint.part === 0 ? first?.start?.seek.stored ?? 0 : 0,
      last?.end ? last.file!.size - last.end.seek.stored : 0,
    ];
    if (first) counts.relocate = relocator(boundsOf(first));
    this.#context = {
      job,
      counts,
      pool: new Pool(job, settings.jobs),
      wantsWorkers: () => this.#repaysWorkers(),
      onRange: (stored) => this.#stored = stored,
      onCut: options.resume && job.recipe.parallel ? (cut) => this.#noteCut(cut) : undefined,
    };
  }

  get total(): number | undefined {
    const { total } = this.#sources;
    return total === undefined ? undefined : total - this.#outside[0] - this.#outside[1];
  }

  done(): number {
    return Math.max(0, Math.min(this.#sources.done() + this.#stored - this.#outside[0], this.total ?? Infinity));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<ChunkEvents> {
    this.#started = performance.now();
    const from = this.resumePoint;
    let [part, member] = [from.part, -1];
    try {
      for await (const source of this.#sources) {
        for (member++; this.parts[part].entry !== source.entry; member = 0) part++;
        const isFirst = part === from.part && member === from.member;
        if (part === from.part && member < from.member) { for await (const _ of source.chunks); }
        else if (this.#isSmall(source, part) && !(isFirst && from.cut)) yield* this.#readAhead(source, part);
        else {
          yield* this.#catchUp(0);
          yield* this.#read(source, part, member, isFirst ? from.cut : undefined);
        }
      }
      yield* this.#catchUp(0);
    } catch (error) {
      // An input that can't be opened comes after the files before it.
      yield* this.#catchUp(0);
      throw error;
    } finally {
      this.#context.pool.close();
    }
  }

  #repaysWorkers(): boolean {
    const { total } = this;
    const done = this.done();
    if ((total ?? 0) - done > this.#options.bytesWorthWorkers) return true;
    const elapsed = performance.now() - this.#started;
    // Workers only read, so they would just take memory where the sinks set the pace.
    const reading = elapsed - this.#context.counts.sinkTime;
    if (reading < Math.max(PACE_SHOWN, elapsed / 2)) return false;
    return total === undefined || reading * (total - done) > LEAST_TIME_LEFT * done;
  }

  #isSmall({ file }: Source, part: number): boolean {
    const isWhole = this.parts[part].file === undefined;
    return isWhole && this.parts.length > 1 && file !== undefined && file.size > 0 && file.size <= SMALL_FILE;
  }

  async *#readAhead(source: Source, part: number): AsyncGenerator<ChunkEvents> {
    const { pool, wantsWorkers } = this.#context;
    if (wantsWorkers()) pool.grow();
    const range = { path: source.file!.path, from: 0, to: source.file!.size };
    const isOwn = !pool.hasRoom || (!pool.isFull && part % (pool.size + 1) === 0);
    this.#waiting.push({ source, part, outcome: isOwn ? undefined : pool.submit({ source: source.name, range }) });
    yield* this.#catchUp(TASKS_PER_WORKER * pool.size);
  }

  /** Hands on the small files that are waiting, all but the last `kept`. */
  async *#catchUp(kept: number): AsyncGenerator<ChunkEvents> {
    const { counts, pool } = this.#context;
    while (this.#waiting.length > kept) {
      const next = this.#waiting.shift()!;
      if (typeof next === "string") {
        this.#settings.warn(next);
        continue;
      }
      const { source, part } = next;
      const outcome = await next.outcome;
      if (outcome instanceof InputError) {
        const at = { source: source.name, line: 1, column: 1, offset: 0 };
        yield [{ kind: "failure", error: new InputError(outcome.reason, { at, cause: outcome }) }];
      } else if (outcome?.eventsByChunk) {
        this.source = source.name;
        this.#setResumePoint(part, 0);
        counts.totals.bytes += source.file!.size;
        yield* eventsOf(outcome);
        counts.totals.sources++;
        pool.recycle(outcome);
      } else yield* this.#read(source, part, 0, undefined);
    }
  }

  async *#read(source: Source, index: number, member: number, from: Cut | undefined): AsyncGenerator<ChunkEvents> {
    const { job, counts } = this.#context;
    const part = this.parts[index];
    const start = from ?? part.start;
    this.source = source.name;
    if (!from) this.#setResumePoint(index, member);
    // A file that is given twice is read from its start the second time.
    if (index > 0 && source.name === this.parts[0].entry.name) counts.relocate = (at) => at;
    const feed = await this.#feedOf(source, part, start);
    if (!feed) return yield* readSource(source, job, counts);
    const scheduler = new RangeScheduler(feed, source.name, this.#context, start?.state);
    yield* scheduler.read(part.end && ((state) => this.#checkEnd(part, state)));
    counts.totals.sources++;
    this.#stored = 0;
  }

  /** Undefined where ranges would gain nothing. */
  async #feedOf(source: Source, part: Part, start: Cut | undefined): Promise<Feed | undefined> {
    const { job, pool } = this.#context;
    const { resume } = this.#options;
    const [seek, offset] = [start?.seek ?? START, start?.state.scanner.point.offset ?? 0];
    if (source.file?.size) return new FileFeed(source.file.path, offset, part.end?.seek.stored ?? source.file.size);
    const file = part.file ?? (resume && await asSeekable(part.entry, this.#settings));
    if (file) return openFeed(file, seek, offset, part.end?.seek, this.#settings.jobs);
    // Unpacking is slower than the byte path, and a pipe's records must not wait for a range to fill.
    const repaysWorkers = pool.canStart && needsObjects(job) && this.total !== undefined;
    return resume || repaysWorkers ? new StreamFeed(unseekable(source.chunks), offset, offset) : undefined;
  }

  #checkEnd({ end, level }: Part, state: ExtractorState | undefined): void {
    if (state && leadAlike(state, end!.state, level!, false)) return;
    const { index, count } = this.#options.shard!;
    const why = state
      ? "the open elements, their namespaces or the values that records take from them differ from the file's start"
      : "it lies inside a record, CDATA or a comment";
    throw new InputError(`shard ${index}/${count} ends at a false cut: ${why}`, {
      hint:
        "the next shard's records are wrong too; try another number of shards, or --jobs, which reads such cuts again",
    });
  }

  /** Functions that may keep state must see every record again, so their run has no resume point but its start. */
  #setResumePoint(part: number, member: number): void {
    const { job, counts: { totals: { events, bytes, sources } } } = this.#context;
    const start = this.parts[part].start?.seek;
    if (job.recipe.parallel) this.resumePoint = { part, member, start, events, bytes, sources };
  }

  #noteCut(cut: Cut): void {
    const { events, bytes } = this.#context.counts.totals;
    this.resumePoint = { ...this.resumePoint, cut: { ...cut, events, bytes } };
  }
}

async function* unseekable(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<StoredChunk> {
  for await (const bytes of chunks) yield { bytes, stored: 0 };
}
