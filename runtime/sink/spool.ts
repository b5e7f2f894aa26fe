import { closeSync, openSync, readSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SinkError } from "../errors.ts";
import { writing } from "./descriptor.ts";
import { GrowingFile } from "./growing_file.ts";

const HEADER_BYTES = 8;

/** Scratch space on disk: pieces of bytes, each with a number, read back in order. Holds one piece in memory. */
export class Spool extends GrowingFile {
  add(bytes: Uint8Array, tag = 0): void {
    this.write(new Uint8Array(Uint32Array.of(bytes.length, tag).buffer));
    this.write(bytes);
  }

  /** A piece is valid until the next is asked for. */
  *pieces(): Generator<{ bytes: Uint8Array; tag: number }> {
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

/** Makes a spool, in the folder for temporary files unless `path` is given, or cuts it back to `length`. */
export function openSpool(path: string | undefined, length: number | undefined): Spool {
  path ??= join(tmpdir(), `xmladle-${crypto.randomUUID()}.spool`);
  return new Spool(path, path, { length, mode: 0o600 });
}
