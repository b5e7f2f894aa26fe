/** The workers that read ranges. They are started only once the input promises to repay them, and then by degrees. */
import type { InputError } from "../base/errors.ts";
import type { ReadEvent } from "../extract/events.ts";
import type { Job } from "../plan/job.ts";
import { noteFailedStart, spawn, type Thread } from "../platform/thread.ts";
import type { Outcome, Setup, Task } from "./protocol.ts";

/** Gives copies. An event that has waited is old to the garbage collector, and would hold on to a sink's objects. */
export function* eventsOf({ eventsByChunk = [] }: Outcome): Generator<ReadEvent[]> {
  for (const events of eventsByChunk) yield events.map((event) => ({ ...event }));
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

  /** Whether the workers fill every job, so that the main thread only sends ranges and serves the sinks. */
  get isFull(): boolean {
    return this.size === this.#jobs;
  }

  get hasRoom(): boolean {
    return this.#ready.some((worker) => worker.waiting.length < TASKS_PER_WORKER);
  }

  /** The most bytes for the next task. A new worker is slow at first, and all would wait for a long task of its. */
  get chunkSize(): number {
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

  /** Takes back an outcome's buffer, once its events have been used. */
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
    const { recipe: { portable }, ...settings } = this.#job;
    if (thread) thread.post({ portable, ...settings });
    else this.#alive--;
    return thread;
  }
}
