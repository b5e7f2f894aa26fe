import { closeSync, openSync, readSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SinkError } from "../../base/errors.ts";
import { writing } from "../../platform/descriptor.ts";
import { GrowingFile } from "./growing_file.ts";

const HEADER_BYTES = 8;
const TURN_BYTES = 8 * 2 ** 20;

/** `name` is the destination, for messages. */
export interface SpoolPlace {
  path: string;
  name: string;
}

export interface SpoolItem {
  bytes: Uint8Array;
  tag: number;
}

/** Scratch space on disk: items of bytes, each with a number, read back in order. Holds one item in memory. */
export class Spool extends GrowingFile {
  add(bytes: Uint8Array, tag = 0): void {
    this.write(new Uint8Array(Uint32Array.of(bytes.length, tag).buffer));
    this.write(bytes);
  }

  /** Like `items`, but lets the event loop turn now and then, so that a long replay can be interrupted. */
  async replay(take: (item: SpoolItem) => void, signal: AbortSignal | undefined): Promise<void> {
    let sinceTurn = 0;
    for (const item of this.items()) {
      take(item);
      if ((sinceTurn += item.bytes.length) < TURN_BYTES) continue;
      sinceTurn = 0;
      await new Promise((resolve) => setTimeout(resolve));
      signal?.throwIfAborted();
    }
  }

  /** A item is valid until the next is asked for. */
  *items(): Generator<SpoolItem> {
    this.rest();
    const fd = writing(this.path, () => openSync(this.path, "r"));
    try {
      const header = new Uint32Array(2);
      let buffer = new Uint8Array(0);
      for (let position = 0; position < this.length; position += HEADER_BYTES + header[0]) {
        this.#read(fd, new Uint8Array(header.buffer), position);
        if (buffer.length < header[0]) buffer = new Uint8Array(header[0]);
        const bytes = buffer.subarray(0, header[0]);
        this.#read(fd, bytes, position + HEADER_BYTES);
        yield { bytes, tag: header[1] };
      }
    } finally {
      closeSync(fd);
    }
  }

  #read(fd: number, into: Uint8Array, position: number): void {
    for (let done = 0; done < into.length;) {
      const count = writing(
        this.path,
        () => readSync(fd, into, done, Math.min(into.length - done, 2 ** 30), position + done),
      );
      if (count === 0) throw new SinkError(`the work file ${this.path} was cut short`);
      done += count;
    }
  }
}

/** Makes a spool, in the folder for temporary files unless `place` is given, or cuts it back to `length`. */
export function openSpool(place: SpoolPlace | undefined, length: number | undefined): Spool {
  const path = place?.path ?? join(tmpdir(), `xmladle-${crypto.randomUUID()}.spool`);
  return new Spool(path, place?.name ?? path, { length, mode: 0o600 });
}
