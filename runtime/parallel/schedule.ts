/** Reads a run's inputs in order: on several threads, by ranges or whole files, as one shard, or from a resume point. */
import { unlessAborted } from "../base/abort.ts";
import { InputError, UsageError, withInputName } from "../base/errors.ts";
import type { IdRange } from "../base/ids.ts";
import type { Job } from "../plan/job.ts";
import type { RunCounts } from "../read/counts.ts";
import { type ChunkEvents, type Reading, readSource } from "../read/reading.ts";
import type { Entry } from "../source/listing.ts";
import { EntrySources } from "../source/mod.ts";
import type { Source, SourceSettings } from "../source/source.ts";
import { chooseFeed } from "./choose_feed.ts";
import type { Cut } from "./cuts.ts";
import { type FileGroup, FileScheduler } from "./file_scheduler.ts";
import { copiesOf, Pool } from "./pool.ts";
import { RangeScheduler, type RunContext } from "./range_scheduler.ts";
import type { ResumePoint } from "./resume_point.ts";
import { isSameSeek } from "./seekable.ts";
import { boundsOf, checkEnd, type Part, partsOf, type Shard } from "./shards.ts";
import { relocator } from "./true_lines.ts";
import { WorkerPolicy } from "./worker_policy.ts";

export interface ScheduleOptions {
  shard?: Shard;
  /** Whether the number of jobs was given, so that less input is enough to start workers. */
  areJobsAsked: boolean;
  /** Whether resume points are wanted, and the one to start from. */
  resume?: { from?: ResumePoint };
}

export class Schedule implements Reading {
  source = "";
  resumePoint: ResumePoint;
  readonly parts: Part[];
  readonly #sources: EntrySources;
  readonly #settings: SourceSettings;
  readonly #options: ScheduleOptions;
  readonly #context: RunContext;
  readonly #policy: WorkerPolicy;
  readonly #files: FileScheduler;
  /** The part that this attempt began with, which is the first entry of `#sources`. */
  readonly #firstPart: number;
  /**
   * For the progress: the stored bytes before this shard and after it. `#stored` are those read of the current file
   * without `#sources` seeing them.
   */
  readonly #outside: [before: number, after: number];
  #stored = 0;
  /** How many warnings about the current file a worker has already given, before it met an error. */
  #repeatedWarnings = 0;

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
        code: "cannot-resume",
        hint: "finish with the release that began, or do all shards again",
      });
    }
    this.parts = parts;
    this.#settings = settings;
    this.#options = options;
    this.#firstPart = this.resumePoint.part;
    const entries = parts.slice(this.#firstPart).map(({ entry }) => entry);
    this.#sources = new EntrySources(entries, {
      ...settings,
      isPartial: options.shard !== undefined || this.resumePoint.part > 0,
      warn: (message) => this.#repeatedWarnings > 0 ? this.#repeatedWarnings-- : settings.warn(message),
    });
    this.#outside = [
      this.resumePoint.part === 0 ? first?.start?.seek.stored ?? 0 : 0,
      last?.end ? last.file!.size - last.end.seek.stored : 0,
    ];
    if (first) counts.relocate = relocator(boundsOf(first));
    const pool = new Pool(job, settings.jobs);
    this.#policy = new WorkerPolicy(entries, this, counts, options.areJobsAsked);
    this.#files = new FileScheduler(parts, pool, settings.jobs);
    this.#context = {
      job,
      counts,
      pool,
      policy: this.#policy,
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
    const from = this.resumePoint;
    try {
      for (let index = from.part; index < this.parts.length;) {
        const group = this.#files.groupAt(index);
        if (group) index = yield* this.#takeOver(group);
        else yield* this.#readPart(index, index++ === from.part ? from : undefined);
      }
    } finally {
      await this.#context.pool.close();
    }
  }

  /** Reads a part on the main thread, from its start or from a resume point in it. */
  async *#readPart(index: number, from: ResumePoint | undefined): AsyncGenerator<ChunkEvents> {
    const { job, counts, pool } = this.#context;
    const files = this.#files;
    const suitsWorkers = pool.canStart && !from?.cut && files.suits(index) && files.suits(index + 1);
    // While workers read the next files, this one gets no help from them.
    const isAlone = files.isReadingAhead || (suitsWorkers && (pool.size > 0 || this.#policy.wantsWorkers(false)));
    if (isAlone && pool.size === 0) pool.grow();
    let member = 0;
    for await (const source of this.#sources.open(index - this.#firstPart, isAlone ? 1 : this.#settings.jobs)) {
      this.#sources.noteSource(source.entry, source.name);
      const cut = member === from?.member ? from.cut : undefined;
      if (member++ < (from?.member ?? 0)) {
        for await (const _ of source.chunks);
        continue;
      }
      if (member - 1 === from?.member) Object.assign(source.ids, from.ids);
      this.#beginDocument(source, index, member - 1, cut);
      if (!isAlone) yield* this.#readDocument(source, this.parts[index], cut);
      else {
        for await (const chunkEvents of readSource(source, job, counts)) {
          yield chunkEvents;
          if (pool.canGrow && this.#policy.wantsWorkers(false)) pool.grow();
          if (pool.isStarting) await pool.listenNowAndThen();
          files.send(index + 1);
        }
      }
    }
    this.#sources.noteEnd(index - this.#firstPart);
  }

  /** Hands on what a worker has found in a group of files. Gives the index of the first part that it didn't finish. */
  async *#takeOver(group: FileGroup): AsyncGenerator<ChunkEvents, number> {
    const { counts, pool } = this.#context;
    const { signal, warn } = this.#settings;
    let [index, member, warnings, fileStart] = [group.from, 0, 0, counts.mark()];
    if (pool.canGrow && this.#policy.wantsWorkers(false)) pool.grow();
    const parcels = this.#files.parcelsOf(group);
    for (let next; !(next = await unlessAborted(parcels.next(), signal)).done;) {
      if (next.value instanceof InputError) throw withInputName(next.value, this.parts[index].entry.name);
      for (const step of next.value.steps) {
        switch (step.kind) {
          case "document":
            this.#sources.noteSource(this.parts[index].entry, step.name);
            this.#beginDocument(step, index, member++, undefined);
            break;
          case "events":
            counts.totals.bytes += step.bytes;
            yield copiesOf(step.events);
            break;
          case "warning":
            warnings++;
            warn(step.message);
            break;
          case "document end":
            counts.totals.sources++;
            break;
          case "file end":
            this.#stored = 0;
            this.#sources.noteEnd(index++ - this.#firstPart);
            [member, warnings, fileStart] = [0, 0, counts.mark()];
        }
      }
      this.#stored = next.value.stored;
    }
    this.#stored = 0;
    // If the worker met an error, the main thread reads that file again, and passes over what has been handed on.
    counts.rewind(fileStart);
    this.#repeatedWarnings = warnings;
    return index;
  }

  #beginDocument(
    { name, ids }: Pick<Source, "name" | "ids">,
    index: number,
    member: number,
    cut: Cut | undefined,
  ): void {
    this.source = name;
    if (!cut) this.#setResumePoint(index, member, ids);
    // A file that is given twice is read from its start the second time.
    if (index > 0 && name === this.parts[0].entry.name) this.#context.counts.relocate = (at) => at;
  }

  /** Reads one document, by ranges if those are of any use. */
  async *#readDocument(source: Source, part: Part, from: Cut | undefined): AsyncGenerator<ChunkEvents> {
    const { job, counts, pool } = this.#context;
    const { resume, shard } = this.#options;
    const start = from ?? part.start;
    const uses = { forResuming: resume !== undefined, forWorkers: pool.canStart && this.total !== undefined };
    const feed = await chooseFeed(source, part, start, uses, this.#settings);
    if (!feed) return yield* readSource(source, job, counts);
    const scheduler = new RangeScheduler(feed, source, this.#context, start?.state);
    if (from?.rootEnd) {
      const head = { ...part, end: { ...from, seek: from.rootEnd } };
      const headFeed = await chooseFeed(source, head, part.start, uses, this.#settings);
      await scheduler.recoverRoot(headFeed!, part.start?.state, from.rootEnd);
    }
    yield* scheduler.read(part.end && ((state) => checkEnd(part, shard!, state)));
    counts.totals.sources++;
    this.#stored = 0;
  }

  /** Functions that may keep state must see every record again, so their run has no resume point but its start. */
  #setResumePoint(part: number, member: number, ids: IdRange): void {
    const { job, counts } = this.#context;
    const start = this.parts[part].start?.seek;
    if (job.recipe.parallel) this.resumePoint = { part, member, start, ids: { ...ids }, ...counts.mark() };
  }

  #noteCut(cut: Cut): void {
    this.resumePoint = { ...this.resumePoint, cut: { ...cut, ...this.#context.counts.mark() } };
  }
}
