/** Unpacks gzip with `node:zlib`. */
import { createGunzip, type Gunzip } from "node:zlib";
import { SyncGunzip } from "./sync_gunzip.ts";

/** An inflater may stop for good at the end of any gzip member. It then uses fewer bytes than it is fed. */
export type Inflater = SyncGunzip | StreamGunzip;

export function createInflater(chunkSize: number): Inflater {
  return SyncGunzip.isSupported ? new SyncGunzip(chunkSize) : new StreamGunzip(chunkSize);
}

/** Does what `SyncGunzip` does, through the public stream. */
class StreamGunzip {
  readonly #stream: Gunzip;
  readonly #output: Uint8Array[] = [];
  #resolve: (error: Error) => void = () => {};

  constructor(chunkSize: number) {
    this.#stream = createGunzip({ chunkSize });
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
