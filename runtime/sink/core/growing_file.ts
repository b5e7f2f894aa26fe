/** The file under every staged output and every spool. */
import { SinkError } from "../../base/errors.ts";
import { writeAll, WriteBuffer, writing } from "../../platform/descriptor.ts";
import {
  closeSync,
  fsyncSync,
  openSync,
  readSync,
  rmSync,
  statSync,
  truncateSync,
} from "../../platform/file_system.ts";

export const START_AGAIN = "delete the checkpoint to start again";

/** A file that is only added to. It can give up its handle between writes, and be cut back to a checkpoint. */
export class GrowingFile {
  readonly path: string;
  /** The bytes written, gathered ones included. */
  length: number;
  readonly #name: string;
  readonly #buffer = new WriteBuffer((bytes) => writing(this.#name, () => writeAll(this.#handle(), bytes)));
  #fd?: number;
  #readFd?: number;
  #readBuffer = new Uint8Array(0);

  /**
   * `name` is the destination, for messages. With `length`, the file is cut back to it, or made if that is 0.
   * Without, it must be new.
   */
  constructor(path: string, name: string, { length, mode }: { length?: number; mode?: number } = {}) {
    this.path = path;
    this.length = length ?? 0;
    this.#name = name;
    writing(name, () => {
      if (!length) {
        // Removing first means that a link planted under a fixed name is not followed.
        if (length === 0) rmSync(path, { force: true });
        this.#fd = openSync(path, "wx", mode);
      } else if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) >= length) {
        truncateSync(path, length);
      } else {
        throw new SinkError(`can't resume ${name}: ${path} is gone or cut short`, {
          code: "cannot-resume",
          hint: START_AGAIN,
        });
      }
    });
  }

  #handle(): number {
    return this.#fd ??= openSync(this.path, "a");
  }

  write(bytes: Uint8Array): void {
    this.#buffer.write(bytes);
    this.length += bytes.length;
  }

  /** Reads back some of what was written. The result is valid until the next call. */
  read(position: number, length: number): Uint8Array {
    this.#buffer.flush();
    if (this.#readBuffer.length < length) this.#readBuffer = new Uint8Array(Math.min(2 * length, length + 2 ** 24));
    const bytes = this.#readBuffer.subarray(0, length);
    writing(this.path, () => {
      const fd = this.#readFd ??= openSync(this.path, "r");
      for (let done = 0; done < length;) {
        const count = readSync(fd, bytes, done, Math.min(length - done, 2 ** 30), position + done);
        if (count === 0) throw new SinkError(`the work file ${this.path} was cut short`);
        done += count;
      }
    });
    return bytes;
  }

  /** Writes what has gathered and closes the file. The next write opens it again. */
  rest(): void {
    this.#buffer.release();
    writing(this.#name, () => this.close());
  }

  /** Makes the bytes durable, or adds the file to `unsynced` for the caller to do that. */
  sync(unsynced?: string[]): void {
    this.#buffer.flush();
    if (unsynced) unsynced.push(this.path);
    else writing(this.#name, () => fsyncSync(this.#handle()));
    this.rest();
  }

  /** Closes without writing what has gathered. */
  close(): void {
    const handles = [this.#fd, this.#readFd];
    this.#fd = this.#readFd = undefined;
    this.#readBuffer = new Uint8Array(0);
    for (const fd of handles) if (fd !== undefined) closeSync(fd);
  }

  remove(): void {
    this.close();
    rmSync(this.path, { force: true });
  }
}
