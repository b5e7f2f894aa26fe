import { close, closeSync, fdatasync, fsyncSync, openSync, rmSync, statSync, truncateSync } from "node:fs";
import { SinkError } from "../errors.ts";
import { Gatherer, writeAll, writing } from "./descriptor.ts";

export const START_AGAIN = "delete the checkpoint to start again";

const SYNC_AHEAD_BYTES = 8 * 2 ** 20;

/** A file that is only added to. It can give up its handle between writes, and be cut back to a checkpoint. */
export class GrowingFile {
  readonly path: string;
  /** The bytes written, gathered ones included. */
  length: number;
  readonly #name: string;
  readonly #gatherer = new Gatherer((bytes) => writing(this.#name, () => writeAll(this.#handle(), bytes)));
  #fd?: number;
  /** The length at which to start the next background sync. Infinite during one, and where no checkpoint will come. */
  #syncAheadAt: number;
  #syncFailure?: Error;

  /**
   * `name` is the destination, for messages. With `length`, the file is cut back to it, or made if that is 0.
   * Without, it must be new.
   */
  constructor(path: string, name: string, { length, mode }: { length?: number; mode?: number } = {}) {
    this.path = path;
    this.length = length ?? 0;
    this.#name = name;
    this.#syncAheadAt = (length ?? Infinity) + SYNC_AHEAD_BYTES;
    writing(name, () => {
      if (!length) {
        // Removing first means that a link planted under a fixed name is not followed.
        if (length === 0) rmSync(path, { force: true });
        this.#fd = openSync(path, "wx", mode);
      } else if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) >= length) {
        truncateSync(path, length);
      } else {
        throw new SinkError(`can't resume ${name}: ${path} is gone or cut short`, { hint: START_AGAIN });
      }
    });
  }

  #handle(): number {
    return this.#fd ??= openSync(this.path, "a");
  }

  write(bytes: Uint8Array): void {
    this.#gatherer.write(bytes);
    this.length += bytes.length;
    if (this.length >= this.#syncAheadAt) this.#syncAhead();
  }

  /** Keeps the disk busy meanwhile, so that `sync` has little to wait for. Its own handle outlives any `close`. */
  #syncAhead(): void {
    const fd = writing(this.#name, () => openSync(this.path, "a"));
    const next = this.length + SYNC_AHEAD_BYTES;
    this.#syncAheadAt = Infinity;
    fdatasync(fd, (error) => {
      this.#syncFailure ??= error ?? undefined;
      this.#syncAheadAt = next;
      close(fd, (error) => this.#syncFailure ??= error ?? undefined);
    });
  }

  /** Writes what has gathered and closes the file. The next write opens it again. */
  rest(): void {
    this.#gatherer.release();
    writing(this.#name, () => this.close());
  }

  sync(): void {
    this.#gatherer.flush();
    writing(this.#name, () => {
      if (this.#syncFailure) throw this.#syncFailure;
      fsyncSync(this.#handle());
    });
    this.rest();
  }

  /** Closes without writing what has gathered. */
  close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }

  remove(): void {
    this.close();
    rmSync(this.path, { force: true });
  }
}
