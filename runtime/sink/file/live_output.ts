/** The output for what can't be staged and renamed. */
import { codeOf, PipeClosed, writeAll, WriteBuffer, writing } from "../../platform/descriptor.ts";
import { closeSync } from "../../platform/file_system.ts";
import type { Output } from "../core/file_format.ts";

const STANDARD_OUTPUT = 1;

/** Standard output, a device or a named pipe: written in place. Keeps at most 64 kB, and loses nothing on an error. */
export class LiveOutput implements Output {
  readonly live = true;
  readonly #fd: number;
  readonly #buffer: WriteBuffer;
  #open = true;

  constructor(name = "standard output", fd = STANDARD_OUTPUT) {
    this.#fd = fd;
    this.#buffer = new WriteBuffer((bytes) =>
      writing(name, () => {
        try {
          writeAll(fd, bytes);
        } catch (cause) {
          // Only standard output may end a run quietly: any other destination was promised every record.
          if (codeOf(cause) !== "EPIPE" || fd !== STANDARD_OUTPUT) throw cause;
          throw new PipeClosed(`${name} was closed by its reader`, { cause });
        }
      })
    );
  }

  write(bytes: Uint8Array): void {
    this.#buffer.write(bytes);
  }

  rest(): void {
    this.#buffer.flush();
  }

  checkpoint(): never {
    throw new TypeError("a live output has no checkpoints");
  }

  finish(): void {
    try {
      this.#buffer.flush();
    } finally {
      if (this.#open && this.#fd !== STANDARD_OUTPUT) closeSync(this.#fd);
      this.#open = false;
    }
  }

  commit(): void {}

  abort(): void {
    this.finish();
  }
}
