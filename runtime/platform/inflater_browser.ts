/**
 * Takes the place of inflater.ts in a bundle for a browser. `DecompressionStream` can't, since it refuses a gzip file
 * of several members. The package `pako` is zlib in JavaScript.
 */
import { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, zlibInflate, zlibInflateInit2, ZStream } from "pako";

/** The largest window, plus 16 to ask for gzip's header and checksum. */
const GZIP_WINDOW_BITS = 15 + 16;

export function createInflater(chunkSize: number): PakoGunzip {
  return new PakoGunzip(chunkSize);
}

/** Unpacks one member. */
class PakoGunzip {
  readonly #stream = new ZStream();
  #hasEnded = false;

  constructor(chunkSize: number) {
    zlibInflateInit2(this.#stream, GZIP_WINDOW_BITS);
    this.#stream.output = new Uint8Array(chunkSize);
  }

  *feed(bytes?: Uint8Array): Generator<Uint8Array, number | Error> {
    if (this.#hasEnded) return 0;
    if (!bytes) return Object.assign(new Error("unexpected end of file"), { code: "Z_BUF_ERROR" });
    const stream = Object.assign(this.#stream, { input: bytes, next_in: 0, avail_in: bytes.length });
    do {
      stream.next_out = 0;
      stream.avail_out = stream.output.length;
      const status = zlibInflate(stream, Z_NO_FLUSH);
      if (stream.next_out > 0) yield stream.output.subarray(0, stream.next_out);
      this.#hasEnded = status === Z_STREAM_END;
      // Z_BUF_ERROR only says that the call had nothing to do.
      if (!this.#hasEnded && status !== Z_OK && status !== Z_BUF_ERROR) return new Error(stream.msg);
    } while (!this.#hasEnded && stream.avail_out === 0);
    return stream.next_in;
  }

  close(): void {}
}
