/** Unpacks every member of a gzip file with `node:zlib`. It buffers what 64 KiB of input unpack to. */
import { createGunzip } from "node:zlib";
import { reasonOf } from "../../base/errors.ts";
import { SyncGunzip } from "../../platform/sync_gunzip.ts";
import { corrupt, cutOff } from "../io/damage.ts";
import { PIECE } from "../io/relay.ts";

/** Deflate multiplies by at most 1,032, so this bounds the memory that one step takes. */
const STEP = 64 * 1024;

/** `read` gives the next bytes, and none at the end. */
export async function* gunzip(
  read: () => Uint8Array | Promise<Uint8Array>,
  format = "gzip",
): AsyncGenerator<Uint8Array, void> {
  let inflater: SyncGunzip | StreamGunzip | undefined;
  async function* feed(bytes?: Uint8Array): AsyncGenerator<Uint8Array, number> {
    inflater ??= SyncGunzip.isSupported ? new SyncGunzip(PIECE) : new StreamGunzip();
    const used = yield* inflater.feed(bytes);
    if (typeof used === "number") return used;
    throw (used as { code?: string }).code === "Z_BUF_ERROR" ? cutOff(format) : corrupt(format, reasonOf(used));
  }
  try {
    for (let chunk = await read(); chunk.length > 0; chunk = await read()) {
      for (let at = 0; at < chunk.length;) {
        // zlib stops for good at padding, and would drop any members behind it without a word.
        if (!inflater && chunk[at] === 0) at++;
        else {
          const step = chunk.subarray(at, at + STEP);
          const used = yield* feed(step);
          at += used;
          if (used < step.length) inflater = void inflater!.close();
        }
      }
    }
    if (inflater) yield* feed();
  } finally {
    inflater?.close();
  }
}

/** Does what `SyncGunzip` does, through the public stream. */
class StreamGunzip {
  readonly #stream = createGunzip({ chunkSize: PIECE });
  readonly #output: Uint8Array[] = [];
  #resolve: (error: Error) => void = () => {};

  constructor() {
    this.#stream.on("data", (chunk) => this.#output.push(chunk));
    this.#stream.on("error", (error) => this.#resolve(error));
  }

  async *feed(bytes?: Uint8Array): AsyncGenerator<Uint8Array, number | Error> {
    const stream = this.#stream;
    const before = stream.bytesWritten;
    const error = await new Promise<Error | undefined>((resolve) => {
      this.#resolve = resolve;
      // On bad data Deno reports the write as done, and the error only afterwards.
      if (bytes) stream.write(bytes, () => stream.destroyed || resolve(undefined));
      else stream.end().on("end", resolve);
    });
    // Reading passes what the stream still holds to the listener.
    while (stream.read() !== null);
    yield* this.#output.splice(0);
    return error ?? stream.bytesWritten - before;
  }

  close(): void {
    this.#stream.destroy();
  }
}
