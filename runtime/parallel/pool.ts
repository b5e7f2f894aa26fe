/** The workers that read ranges. They are started only once the input promises to repay them, and then by degrees. */
import type { ExtractorState, Job } from "../compile/extractor.ts";
import type { Piece } from "../compile/pieces.ts";
import type { InputError } from "../errors.ts";
import { noteFailedStart, spawn, type Thread } from "../thread.ts";
import { LARGEST_RANGE, type Range } from "./feed.ts";

export interface Setup extends Pick<Job, "dtd" | "needsOrigins"> {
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
  harvests?: Piece[][];
  state?: ExtractorState;
  buffer: ArrayBuffer;
  /** About how many bytes the range gave before the worker stopped. */
  size: number;
  /** Milliseconds that the worker waited for this task, and that it worked on it. */
  idle: number;
  busy: number;
}

/** Gives copies. A piece that has waited is old to the garbage collector, and would hold on to a sink's objects. */
export function* harvestsOf({ harvests = [] }: Outcome): Generator<Piece[]> {
  for (const pieces of harvests) yield pieces.map((piece) => ({ ...piece }));
}

interface Worker {
  thread: Thread<Setup | Task>;
  /** Of its tasks, oldest first. */
  waiting: ((outcome: Outcome | InputError) => void)[];
  /** The bytes of input that it has been given. */
  given: number;
}

/** A worker has its next tasks at hand while the main thread is busy. */
export const TASKS_PER_WORKER = 3;
/** The most bytes that a task may give. The main thread reads a range with more, since it can hand them on in parts. */
export const LARGEST_OUTPUT: number = 1.5 * LARGEST_RANGE;
const FIRST_TASK = 256 * 1024;

export class Pool {
  /** Set when a worker has died. */
  failure: InputError | undefined;
  readonly #job: Job;
  readonly #jobs: number;
  readonly #most: number;
  readonly #ready: Worker[] = [];
  readonly #threads: Promise<Thread<Setup | Task> | undefined>[] = [];
  readonly #buffers: ArrayBuffer[] = [];
  /** The workers that are starting or ready. */
  #alive = 0;

  constructor(job: Job, jobs: number) {
    const { parallel, portable, input, tables } = job.recipe;
    this.#job = job;
    this.#jobs = jobs;
    // A function may take long over one record, and workers would run dry while it holds up the main thread.
    const hasFunctions = tables.some(({ rules }) => rules.some(({ name }) => name === "function"));
    const most = jobs > 1 && hasFunctions ? jobs : jobs - 1;
    // What repair does at a place depends on all that came before it.
    this.#most = parallel && portable !== undefined && input.mode !== "repair" ? most : 0;
  }

  get canStart(): boolean {
    return this.#most > 0;
  }

  /** How many workers are ready. */
  get size(): number {
    return this.#ready.length;
  }

  /** Whether the workers fill every job, so that the main thread only deals and serves the sinks. */
  get isFull(): boolean {
    return this.size === this.#jobs;
  }

  get hasRoom(): boolean {
    return this.#ready.some((worker) => worker.waiting.length < TASKS_PER_WORKER);
  }

  /** The most bytes for the next task. A new worker is slow at first, and all would wait for a long task of its. */
  get appetite(): number {
    return FIRST_TASK + this.#leastBusy.given;
  }

  get #leastBusy(): Worker {
    return this.#ready.reduce((best, next) => next.waiting.length < best.waiting.length ? next : best);
  }

  /** Lets word come in that a worker is ready or has room again. On Deno that takes a timer, not just an immediate. */
  listen(): Promise<void> | undefined {
    return this.#alive > 0 && !this.hasRoom ? new Promise((resolve) => setTimeout(resolve)) : undefined;
  }

  /** Doubles the workers, once all so far are ready. Where one can't start, there will thus be no more. */
  grow(): void {
    if (this.#ready.length < this.#threads.length) return;
    const wanted = Math.min(this.#most, 2 * this.#threads.length + 1);
    while (this.#threads.length < wanted) this.#threads.push(this.#start());
  }

  /** Gives the error if the worker dies. */
  submit(task: Omit<Task, "buffer">): Promise<Outcome | InputError> {
    const worker = this.#leastBusy;
    worker.given += task.range.to - task.range.from;
    const buffer = this.#buffers.pop() ?? new ArrayBuffer(0);
    worker.thread.post({ ...task, buffer }, [buffer]);
    return new Promise((resolve) => worker.waiting.push(resolve));
  }

  /** Takes back an outcome's buffer, once its pieces have been used. */
  recycle({ buffer }: Outcome): void {
    this.#buffers.push(buffer);
  }

  close(): void {
    for (const starting of this.#threads) void starting.then((thread) => thread?.terminate());
  }

  async #start(): Promise<Thread<Setup | Task> | undefined> {
    const waiting: Worker["waiting"] = [];
    this.#alive++;
    const thread = await spawn<Setup | Task, Outcome | { isReady: true }>(new URL("./worker.ts", import.meta.url), {
      onMessage: (message) =>
        "isReady" in message ? this.#ready.push({ thread: thread!, waiting, given: 0 }) : waiting.shift()!(message),
      onFailure: (error) => {
        this.#alive--;
        const index = this.#ready.findIndex((worker) => worker.thread === thread);
        if (index < 0) return noteFailedStart(error.cause); // it never had any work, so the others do without it
        this.#ready.splice(index, 1);
        this.failure ??= error;
        for (const resolve of waiting.splice(0)) resolve(error);
      },
    });
    const { recipe: { portable }, dtd, needsOrigins } = this.#job;
    if (thread) thread.post({ portable, dtd, needsOrigins });
    else this.#alive--;
    return thread;
  }
}
