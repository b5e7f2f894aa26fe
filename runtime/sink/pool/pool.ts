/**
 * Encodes or compresses pieces of an output on several threads, and hands the results back in order. The threads share
 * memory, so no call waits for the event loop. The calling thread does the tasks that no worker gets round to.
 */
import { spawn, type Thread } from "../../platform/thread.ts";
import type { SinkContext } from "../core/sink.ts";
import { SharedBytes } from "./shared_bytes.ts";
import { claim, CLAIMED, DONE, type Encode, RETURNED, type TaskMessage } from "./task.ts";

/** Less input than this is encoded sooner than a worker starts. */
const BYTES_WORTH_WORKERS = 4 * 2 ** 20;
/** More would wait for the one thread that feeds them. */
const MOST_WORKERS = 6;
/** A worker that dies can't say so to a thread that waits, so a task that takes this long is taken back. */
const LONGEST_WAIT_MS = 10_000;
const LARGEST_RECYCLED = 2 ** 26;

interface Task<Settings> {
  status: Int32Array;
  input: SharedBytes;
  output: SharedBytes;
  settings: Settings;
  take(output: Uint8Array): void;
}

export class EncodingPool<Settings> {
  readonly #url: URL;
  readonly #encode: Encode<Settings>;
  readonly #context: Pick<SinkContext, "jobs" | "atEnd">;
  readonly #workers = new Set<Thread<TaskMessage<Settings>>>();
  readonly #queue: Task<Settings>[] = [];
  readonly #spareInputs: SharedBytes[] = [];
  readonly #spareOutputs: SharedBytes[] = [];
  #submitted = 0;
  #isClosed = false;

  /** The module at `url` calls `serveTasks(encode)`. The workers end with the sink, through `context.atEnd`. */
  constructor(url: URL, encode: Encode<Settings>, context: Pick<SinkContext, "jobs" | "atEnd">) {
    this.#url = url;
    this.#encode = encode;
    this.#context = context;
    context.atEnd?.(() => this.#close());
  }

  /** An empty buffer, to fill and `submit`. */
  newInput(): SharedBytes {
    return this.#spareInputs.pop() ?? new SharedBytes();
  }

  /**
   * Takes over `input`. `take` is called during this or a later `submit` or `drain`, in the order of the tasks, with
   * bytes that are valid until it returns. It must not call the pool.
   */
  submit(input: SharedBytes, settings: Settings, take: (output: Uint8Array) => void): void {
    const before = this.#submitted;
    this.#submitted += input.length;
    if (before < BYTES_WORTH_WORKERS && this.#submitted >= BYTES_WORTH_WORKERS) this.#startWorkers();
    const output = this.#spareOutputs.pop() ?? new SharedBytes();
    output.reserve(Math.min(3 * input.length + 2 ** 16, LARGEST_RECYCLED));
    // A worker may read its message long after the task is done, so this is never reused.
    const status = new Int32Array(new SharedArrayBuffer(8));
    this.#queue.push({ status, input, output, settings, take });
    for (const worker of this.#workers) worker.post({ status, input: input.bytes, output: output.buffer, settings });
    this.#shortenQueue(this.#workers.size && this.#workers.size + 2);
  }

  /** Finishes every task. */
  drain(): void {
    this.#shortenQueue(0);
  }

  #shortenQueue(most: number): void {
    for (let first; (first = this.#queue[0]);) {
      const state = Atomics.load(first.status, 0);
      if (state === DONE || state === RETURNED) {
        this.#queue.shift();
        if (state === RETURNED) this.#run(first);
        else first.output.length ||= first.status[1];
        first.take(first.output.bytes);
        recycle(first.input, this.#spareInputs);
        recycle(first.output, this.#spareOutputs);
      } else if (this.#queue.length <= most) return;
      else {
        const unclaimed = this.#queue.find(({ status }) => claim(status));
        if (unclaimed) this.#run(unclaimed);
        else if (Atomics.wait(first.status, 0, CLAIMED, LONGEST_WAIT_MS) === "timed-out") this.#takeBack(first);
      }
    }
  }

  #run(task: Task<Settings>): void {
    // If it throws, a later `drain` must not wait for it.
    Atomics.store(task.status, 0, RETURNED);
    task.output.length = 0;
    this.#encode(task.input.bytes, task.settings, task.output);
    Atomics.store(task.status, 0, DONE);
  }

  /** The worker may only be slow, so it keeps the memory that it was given. */
  #takeBack(task: Task<Settings>): void {
    const input = new SharedBytes();
    input.write(task.input.bytes);
    Object.assign(task, { status: Int32Array.of(RETURNED, 0), input, output: new SharedBytes() });
  }

  #startWorkers(): void {
    const { jobs = 1, atEnd } = this.#context;
    for (let count = atEnd ? Math.min(jobs - 1, MOST_WORKERS) : 0; count > 0; count--) void this.#startWorker();
  }

  async #startWorker(): Promise<void> {
    const worker: Thread<TaskMessage<Settings>> | undefined = await spawn(this.#url, {
      onMessage() {},
      // No error is lost: its task is done again on this thread.
      onFailure: () => this.#workers.delete(worker!),
    });
    if (this.#isClosed) worker?.terminate();
    else if (worker) this.#workers.add(worker);
  }

  #close(): void {
    this.#isClosed = true;
    for (const { status } of this.#queue.splice(0)) claim(status);
    for (const worker of this.#workers) worker.terminate();
    this.#workers.clear();
    this.#spareInputs.length = this.#spareOutputs.length = 0;
  }
}

function recycle(bytes: SharedBytes, spares: SharedBytes[]): void {
  bytes.length = 0;
  if (bytes.buffer.byteLength <= LARGEST_RECYCLED) spares.push(bytes);
}
