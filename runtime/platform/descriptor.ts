/** Writing to a file descriptor, and what its failures mean. */
import { reasonOf, SinkError, XmladleError } from "../base/errors.ts";
import { deno } from "./deno.ts";
import { prepareWrite } from "./deno_stdout.ts";
import { writeSync } from "./file_system.ts";

/** The reader of a pipe has gone, as after `| head`. */
export class PipeClosed extends SinkError {
  override name = "PipeClosed";
}

const REASONS: Record<string, string> = {
  ENOSPC: "no space left on the device",
  EDQUOT: "no space left in the disk quota",
  EFBIG: "the file is too large",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  ENAMETOOLONG: "the name is too long",
};

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

/** Runs an action on the destination `name`, and words the system's refusal as a `SinkError`. */
export function writing<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    if (cause instanceof XmladleError) throw cause;
    throw new SinkError(`can't write ${name}: ${REASONS[codeOf(cause)] ?? reasonOf(cause)}`, { cause });
  }
}

const BUFFERED_BYTES = 64 * 1024;
/** From this size on, a write of its own is cheaper than a copy. */
const DIRECT_BYTES = 16 * 1024;
/** The runtimes refuse to write 2 GiB at once. */
const LARGEST_WRITE = 2 ** 30;
const SHORTEST_WAIT_MS = 0.05;
const LONGEST_WAIT_MS = 20;

/** Writes every byte. A full pipe that doesn't block is waited for asleep, so that a slow reader slows the run. */
export function writeAll(fd: number, bytes: Uint8Array): void {
  const mayRetry = prepareWrite(fd, bytes);
  let wait = SHORTEST_WAIT_MS;
  for (let done = 0; done < bytes.length;) {
    try {
      const rest = bytes.subarray(done, done + LARGEST_WRITE);
      done += deno && fd === 1 ? deno.stdout.writeSync(rest) : writeSync(fd, rest);
      wait = SHORTEST_WAIT_MS;
    } catch (error) {
      if (!mayRetry || !["EAGAIN", "EINTR"].includes(codeOf(error))) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
      wait = Math.min(wait * 2, LONGEST_WAIT_MS);
    }
  }
}

/** Joins small writes, never splitting one. Large ones are passed on without a copy. */
export class WriteBuffer {
  #buffer = new Uint8Array(0);
  #used = 0;
  readonly #send: (bytes: Uint8Array) => void;
  readonly #capacity: number;
  readonly #direct: number;

  constructor(send: (bytes: Uint8Array) => void, capacity = BUFFERED_BYTES, direct = DIRECT_BYTES) {
    this.#send = send;
    this.#capacity = capacity;
    this.#direct = direct;
  }

  get room(): number {
    return this.#capacity - this.#used;
  }

  write(bytes: Uint8Array): void {
    const isLarge = bytes.length >= this.#direct;
    if (isLarge || this.#used + bytes.length > this.#capacity) this.flush();
    if (isLarge) return this.#send(bytes);
    const needed = this.#used + bytes.length;
    if (needed > this.#buffer.length) {
      const larger = new Uint8Array(Math.min(needed * 2, this.#capacity));
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    this.#buffer.set(bytes, this.#used);
    this.#used = needed;
  }

  flush(): void {
    const used = this.#used;
    this.#used = 0;
    if (used > 0) this.#send(this.#buffer.subarray(0, used));
  }

  /** Flushes and lets go of the buffer. */
  release(): void {
    this.flush();
    this.#buffer = new Uint8Array(0);
  }
}
