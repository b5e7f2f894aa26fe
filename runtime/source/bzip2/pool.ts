/** Workers that decode blocks ahead of the reader. */
import type { InputError } from "../../base/errors.ts";
import { spawn, type Thread } from "../../platform/thread.ts";
import { type Block, LONGEST_BLOCK } from "./decoder.ts";
import type { Answer, Task } from "./worker.ts";

interface Worker {
  thread: Thread<Task>;
  /** Those who wait for its answers, in order. */
  waiting: ((answer: Answer | InputError) => void)[];
}

export class Pool {
  readonly #workers: Worker[] = [];
  readonly #spare: ArrayBuffer[] = [];
  /** The answers not yet taken, by their block's position, in order. */
  readonly #answers = new Map<number, Promise<Answer | InputError>>();
  /** The buffer of the block last taken. */
  #lent?: ArrayBuffer;
  #failure?: InputError;
  #closed = false;

  /** Workers join as they start. Until one has, and if none can, the reader does all the work. */
  constructor(size: number) {
    for (let count = 0; count < size; count++) void this.#startWorker();
  }

  /** Whether any worker has started. */
  get isReady(): boolean {
    return this.#workers.length > 0;
  }

  has(position: number): boolean {
    return this.#answers.has(position);
  }

  /** Starts on the block at the bit `position`, whose byte is the first of `input`. */
  add(position: number, input: Uint8Array): void {
    // A buffer's pages cost nothing until they are written.
    const buffer = this.#spare.pop() ?? new ArrayBuffer(LONGEST_BLOCK);
    const taken = input.subarray(0, LONGEST_BLOCK);
    new Uint8Array(buffer).set(taken);
    const { thread, waiting } = this.#workers.reduce((a, b) => b.waiting.length < a.waiting.length ? b : a);
    this.#answers.set(position, new Promise((resolve) => waiting.push(resolve)));
    thread.post({ buffer, length: taken.length, firstBit: position % 8 }, [buffer]);
  }

  /** The block at a position, if a worker has managed it, valid until the next call. Earlier ones are dropped. */
  async take(position: number): Promise<Block | undefined> {
    if (this.#failure) throw this.#failure;
    if (this.#lent) this.#spare.push(this.#lent);
    this.#lent = undefined;
    const pending = this.#answers.get(position);
    for (const earlier of this.#answers.keys()) if (earlier <= position) this.#answers.delete(earlier);
    const answer = await pending;
    if (answer instanceof Error) throw answer;
    this.#lent = answer?.buffer;
    return answer?.block && { ...answer.block, bytes: new Uint8Array(answer.buffer, 0, answer.block.length) };
  }

  close(): void {
    this.#closed = true;
    for (const { thread } of this.#workers) thread.terminate();
  }

  async #startWorker(): Promise<void> {
    const url = new URL("./worker.ts", import.meta.url);
    const waiting: Worker["waiting"] = [];
    const thread = await spawn<Task, Answer>(url, {
      onMessage: (answer) => waiting.shift()!(answer),
      onFailure: (error) => {
        this.#failure = error;
        for (const resolve of waiting) resolve(error);
      },
    });
    if (this.#closed) thread?.terminate();
    else if (thread) this.#workers.push({ thread, waiting });
  }
}
