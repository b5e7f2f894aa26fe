/**
 * The workers that read ranges and files. They start a few at a time, and only once the input looks large enough for
 * them.
 */
import type { InputError } from "../base/errors.ts";
import type { ReadEvent } from "../extract/events.ts";
import { type Job, needsObjects } from "../plan/job.ts";
import { noteFailedStart, spawn, type Thread } from "../platform/thread.ts";
import type { Answer, FilesTask, Parcel, RangeOutcome, RangeTask, Request } from "./protocol.ts";

/**
 * Shallow copies of events. An event that has waited in a queue is in the garbage collector's old generation, and would
 * keep the objects that a sink adds to it alive for long.
 */
export function copiesOf(events: ReadEvent[]): ReadEvent[] {
  return events.map((event) => ({ ...event }));
}

/** The answers to a task for files. */
export interface Parcels {
  /** Gives the error if the worker has died. */
  next(): Promise<Parcel | InputError>;
  /** Lets the worker fill the parcel's buffer again. */
  giveBack(parcel: Parcel): void;
}

interface Worker {
  thread: Thread<Request>;
  /** For each of its unfinished tasks, oldest first, what takes the answers. */
  waiting: ((answer: RangeOutcome | Parcel | InputError) => void)[];
  /** The bytes of input that it has been given. */
  given: number;
  /** Resolves when it has ended its last task for files. */
  filesDone?: Promise<void>;
}

/** How many tasks a worker may have queued, so that it has work while the main thread is busy. */
export const TASKS_PER_WORKER = 3;
const FIRST_TASK = 256 * 1024;
/** Milliseconds between looks at whether a worker has started. */
const LISTENING_INTERVAL = 10;
/** Milliseconds that a worker is given to close its files. */
const LONGEST_STOP = 500;

function hasMore(answer: RangeOutcome | Parcel | InputError): boolean {
  return "hasMore" in answer && answer.hasMore;
}

export class Pool {
  /** Set when a worker has died. */
  failure: InputError | undefined;
  readonly #job: Job;
  readonly #jobs: number;
  readonly #most: number;
  readonly #ready: Worker[] = [];
  readonly #threads: Promise<Thread<Request> | undefined>[] = [];
  readonly #buffers: ArrayBuffer[] = [];
  /** The workers that are starting or ready. */
  #alive = 0;
  #nextListening = 0;

  constructor(job: Job, jobs: number) {
    const { parallel, portable, input } = job.recipe;
    this.#job = job;
    this.#jobs = jobs;
    // A function may take long over one record, and workers would run dry while it holds up the main thread.
    const most = jobs > 1 && needsObjects(job) ? jobs : jobs - 1;
    // What repair does at a place depends on all that came before it.
    this.#most = parallel && portable !== undefined && input.mode !== "repair" ? most : 0;
  }

  get canStart(): boolean {
    return this.#most > 0;
  }

  get canGrow(): boolean {
    return this.#threads.length < this.#most && this.#ready.length === this.#threads.length;
  }

  get isStarting(): boolean {
    return this.#alive > this.#ready.length;
  }

  /** How many workers are ready. */
  get size(): number {
    return this.#ready.length;
  }

  /** Whether there are as many workers as `jobs`, so that the main thread only sends ranges and serves the sinks. */
  get isFull(): boolean {
    return this.size === this.#jobs;
  }

  get hasRoom(): boolean {
    return this.#ready.some((worker) => worker.waiting.length < TASKS_PER_WORKER);
  }

  /**
   * The most bytes for the next task. It starts small, because a new worker is slow and all threads would wait for it.
   */
  get chunkSize(): number {
    return FIRST_TASK + this.#leastBusy.given;
  }

  get #leastBusy(): Worker {
    return this.#ready.reduce((best, next) => next.waiting.length < best.waiting.length ? next : best);
  }

  /**
   * Yields to the event loop, so that a worker's message that it is ready or has room can arrive. On Deno that takes a
   * timer, not just an immediate.
   */
  listen(): Promise<void> | undefined {
    return this.#alive > 0 && !this.hasRoom ? new Promise((resolve) => setTimeout(resolve)) : undefined;
  }

  /** Like `listen`, for a caller that asks after each chunk. */
  listenNowAndThen(): Promise<void> | undefined {
    if (performance.now() < this.#nextListening) return undefined;
    this.#nextListening = performance.now() + LISTENING_INTERVAL;
    return new Promise((resolve) => setTimeout(resolve));
  }

  /** Doubles the workers, once all so far are ready. So if one can't start, no more are tried. */
  grow(): void {
    if (!this.canGrow) return;
    const wanted = Math.min(this.#most, 2 * this.#threads.length + 1);
    while (this.#threads.length < wanted) this.#threads.push(this.#start());
  }

  /** Gives the error if the worker dies. */
  submitRange(task: Omit<RangeTask, "buffer">): Promise<RangeOutcome | InputError> {
    const worker = this.#leastBusy;
    worker.given += task.range.to - task.range.from;
    const buffer = this.#buffers.pop() ?? new ArrayBuffer(0);
    worker.thread.post({ ...task, buffer }, [buffer]);
    return new Promise((resolve) => worker.waiting.push((answer) => resolve(answer as RangeOutcome | InputError)));
  }

  /** `weight` says how many bytes of plain input the files are worth. */
  submitFiles(task: FilesTask, weight: number): Parcels {
    const worker = this.#leastBusy;
    const arrived: (Parcel | InputError)[] = [];
    let wake = () => {};
    worker.given += weight;
    worker.thread.post(task);
    worker.filesDone = new Promise((resolve) =>
      worker.waiting.push((answer) => {
        arrived.push(answer as Parcel | InputError);
        wake();
        if (!hasMore(answer)) resolve();
      })
    );
    return {
      async next() {
        if (arrived.length === 0) await new Promise<void>((resolve) => wake = resolve);
        return arrived.shift()!;
      },
      giveBack: ({ buffer, size }) => {
        if (this.#ready.includes(worker)) worker.thread.post({ returned: { buffer, size } }, [buffer]);
      },
    };
  }

  /** Takes back an outcome's buffer, once its events have been used. */
  recycle({ buffer }: RangeOutcome): void {
    this.#buffers.push(buffer);
  }

  /** A worker with open files is first asked to close them, and to end the threads that it has started to unpack them. */
  async close(): Promise<void> {
    const busy = this.#ready.filter(({ filesDone, waiting }) => filesDone && waiting.length > 0);
    for (const { thread } of busy) thread.post({ stop: true });
    if (busy.length > 0) {
      await new Promise<unknown>((resolve) => {
        const timer = setTimeout(resolve, LONGEST_STOP);
        void Promise.all(busy.map(({ filesDone }) => filesDone)).then(() => resolve(clearTimeout(timer)));
      });
    }
    for (const starting of this.#threads) void starting.then((thread) => thread?.terminate());
  }

  async #start(): Promise<Thread<Request> | undefined> {
    const waiting: Worker["waiting"] = [];
    this.#alive++;
    const thread = await spawn<Request, Answer>(new URL("./worker.ts", import.meta.url), {
      onMessage: (answer) => {
        if ("isReady" in answer) this.#ready.push({ thread: thread!, waiting, given: 0 });
        else (hasMore(answer) ? waiting[0] : waiting.shift()!)(answer);
      },
      onFailure: (error) => {
        this.#alive--;
        const index = this.#ready.findIndex((worker) => worker.thread === thread);
        if (index < 0) return noteFailedStart(error.cause); // it never had any work, so the others do without it
        this.#ready.splice(index, 1);
        this.failure ??= error;
        for (const resolve of waiting.splice(0)) resolve(error);
      },
    });
    const { recipe: { portable }, ...settings } = this.#job;
    if (thread) thread.post({ portable, ...settings });
    else this.#alive--;
    return thread;
  }
}
