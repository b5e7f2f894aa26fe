/** Compresses an output whose name ends in `.gz`. */
import { crc32 } from "../../base/crc32.ts";
import { WriteBuffer } from "../../platform/descriptor.ts";
import type { Output } from "../core/file_format.ts";
import type { SinkContext } from "../core/sink.ts";
import { EncodingPool } from "../pool/pool.ts";
import { deflatePiece } from "./deflate.ts";

/** RFC 1952: deflate, no name, no time, system unknown. So equal runs give equal files. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);
const EMPTY_LAST_BLOCK = Uint8Array.of(3, 0);
const PIECE_BYTES = 1024 * 1024;

interface Saved {
  crc: number;
  size: number;
  inner: unknown;
}

/** One pool serves all files of a sink. */
export function deflatingPool(context: SinkContext): EncodingPool<null> {
  return new EncodingPool(new URL("./worker.ts", import.meta.url), deflatePiece, context);
}

/**
 * One gzip member, which every reader takes, made of pieces that are deflated apart and end on a byte. So there is no
 * compressor to keep between writes, and any piece's end can be a checkpoint. Keeps at most 1 MiB, beside the pool's queue.
 */
export class GzipOutput implements Output {
  readonly live: boolean;
  readonly #inner: Output;
  readonly #pool: EncodingPool<null>;
  readonly #buffer = new WriteBuffer((bytes) => this.#deflate(bytes), PIECE_BYTES, PIECE_BYTES);
  #crc: number;
  #size: number;

  constructor(openInner: (state: unknown) => Output, state: unknown, pool: EncodingPool<null>) {
    this.#pool = pool;
    const saved = state as Saved | undefined;
    this.#inner = openInner(saved?.inner);
    this.live = this.#inner.live;
    this.#crc = saved?.crc ?? 0;
    this.#size = saved?.size ?? 0;
    if (!saved) this.#inner.write(HEADER);
  }

  #deflate(bytes: Uint8Array): void {
    const input = this.#pool.newInput();
    input.write(bytes);
    this.#pool.submit(input, null, (deflated) => this.#inner.write(deflated));
    this.#crc = crc32(bytes, this.#crc);
    this.#size += bytes.length;
  }

  /** Pieces are cut by size alone, so that the file doesn't depend on how the records were batched. */
  write(bytes: Uint8Array): void {
    while (bytes.length > 0) {
      const fitting = bytes.subarray(0, this.#buffer.room || PIECE_BYTES);
      this.#buffer.write(fitting);
      bytes = bytes.subarray(fitting.length);
    }
  }

  #flush(): void {
    this.#buffer.release();
    this.#pool.drain();
  }

  rest(): void {
    this.#flush();
    this.#inner.rest();
  }

  checkpoint(unsynced?: string[]): Saved {
    this.#flush();
    return { crc: this.#crc, size: this.#size, inner: this.#inner.checkpoint(unsynced) };
  }

  finish(): void {
    this.#flush();
    const trailer = new DataView(new ArrayBuffer(8));
    trailer.setUint32(0, this.#crc, true);
    trailer.setUint32(4, this.#size % 2 ** 32, true);
    this.#inner.write(EMPTY_LAST_BLOCK);
    this.#inner.write(new Uint8Array(trailer.buffer));
    this.#inner.finish();
  }

  commit(): void {
    this.#inner.commit();
  }

  abort(): void {
    this.#inner.abort();
  }

  forget(): void {
    this.#inner.forget?.();
  }
}
