/**
 * Inflates on the calling thread, into one reused buffer. On Bun and Node a gunzip stream sends each step to another
 * thread and allocates its output, which costs about half as much again as the inflating. No public call avoids that, so
 * this uses the stream's handle, and only where a trial has shown that it works and reports damage at once. Deno's
 * reports it later, but there the stream itself is cheap.
 */
import { constants, createGunzip, type Gunzip, gzipSync } from "node:zlib";

interface Internals {
  _handle?: {
    writeSync?(
      flush: number,
      input: Uint8Array,
      at: number,
      length: number,
      output: Uint8Array,
      outputAt: number,
      room: number,
    ): void;
  };
  /** After a write: the room left in the output, and the bytes of input that were not used. */
  _writeState?: Uint32Array;
}

export class SyncGunzip {
  static #isSupported: boolean | undefined;
  /** An error is taken from `errored`, so the later event needs no handling. */
  readonly #stream: Gunzip & Internals = createGunzip().on("error", () => {});
  readonly #output: Uint8Array;

  static get isSupported(): boolean {
    return this.#isSupported ??= passesTrial();
  }

  constructor(chunkSize: number) {
    this.#output = new Uint8Array(chunkSize);
  }

  get hasHandle(): boolean {
    return typeof this.#stream._handle?.writeSync === "function" && this.#stream._writeState !== undefined;
  }

  /**
   * Yields what `bytes` unpack to, each chunk valid until the next. Without any bytes, the input has ended. Returns how
   * many were used, or zlib's error.
   */
  *feed(bytes?: Uint8Array): Generator<Uint8Array, number | Error> {
    const [stream, output, input] = [this.#stream, this.#output, bytes ?? new Uint8Array(0)];
    const flush = bytes ? constants.Z_NO_FLUSH : constants.Z_FINISH;
    for (let used = 0;;) {
      stream._handle!.writeSync!(flush, input, used, input.length - used, output, 0, output.length);
      if (stream.errored) return stream.errored;
      const [room, unused] = stream._writeState!;
      used = input.length - unused;
      if (room < output.length) yield output.subarray(0, output.length - room);
      if (room > 0) return used;
    }
  }

  close(): void {
    this.#stream.destroy();
  }
}

/** Whether a file that lacks its last byte gives its content and then an error. */
function passesTrial(): boolean {
  const gunzip = new SyncGunzip(16);
  try {
    return gunzip.hasHandle && [...gunzip.feed(gzipSync("x").subarray(0, -1))].join() === "120" &&
      gunzip.feed().next().value instanceof Error;
  } finally {
    gunzip.close();
  }
}
