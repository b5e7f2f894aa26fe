/** Scratch space on disk for what can't be written yet. */
import { tmpdir } from "node:os";
import { join } from "node:path";
import { GrowingFile } from "./growing_file.ts";

const HEADER_BYTES = 8;
const READ_BYTES = 256 * 1024;
const TURN_BYTES = 8 * 2 ** 20;

/** `name` is the destination, for messages. */
export interface SpoolPlace {
  path: string;
  name: string;
}

export interface SpoolItem {
  bytes: Uint8Array;
  tag: number;
  /** Of its bytes in the spool. */
  position: number;
}

/** Gives a function that is told of the bytes done, and now and then lets the event loop turn and checks `signal`. */
export function pacer(signal: AbortSignal | undefined): (bytes: number) => Promise<void> | undefined {
  let sinceTurn = 0;
  return (bytes) => {
    if ((sinceTurn += bytes) < TURN_BYTES) return undefined;
    sinceTurn = 0;
    return new Promise((resolve) => setTimeout(resolve)).then(() => signal?.throwIfAborted());
  };
}

/** Items of bytes, each with a number, read back in order. Holds one item, or a few small ones, in memory. */
export class Spool extends GrowingFile {
  add(bytes: Uint8Array, tag = 0): void {
    this.write(new Uint8Array(Uint32Array.of(bytes.length, tag).buffer));
    this.write(bytes);
  }

  /** Like `items`, but a long replay can be interrupted. */
  async replay(take: (item: SpoolItem) => void, signal: AbortSignal | undefined): Promise<void> {
    const pace = pacer(signal);
    for (const item of this.items()) {
      take(item);
      await pace(item.bytes.length);
    }
  }

  /** An item is valid until the next is asked for. */
  *items(): Generator<SpoolItem> {
    let ahead: Uint8Array = new Uint8Array(0);
    let position = 0;
    const next = (length: number): Uint8Array => {
      if (ahead.length < length) {
        ahead = this.read(position, Math.max(length, Math.min(READ_BYTES, this.length - position)));
      }
      const bytes = ahead.subarray(0, length);
      ahead = ahead.subarray(length);
      position += length;
      return bytes;
    };
    try {
      while (position < this.length) {
        const [length, tag] = new Uint32Array(next(HEADER_BYTES).slice().buffer);
        yield { position, bytes: next(length), tag };
      }
    } finally {
      this.rest();
    }
  }
}

/** Makes a spool, in the folder for temporary files unless `place` is given, or cuts it back to `length`. */
export function openSpool(place: SpoolPlace | undefined, length: number | undefined): Spool {
  const path = place?.path ?? join(tmpdir(), `xmladle-${crypto.randomUUID()}.spool`);
  return new Spool(path, place?.name ?? path, { length, mode: 0o600 });
}
