/** JSON that can't be written yet, since children are grouped by name. What outgrows memory waits on disk. */
import { closeSync, openSync, readSync, unlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeAll, writing } from "../../runtime/platform/descriptor.ts";
import { TextOutput } from "../common/text_output.ts";

/** Bytes in the spill file. */
interface Extent {
  from: number;
  to: number;
}

export type Json = string | (string | Extent)[];

export function joined(first: Json, second: Json): Json {
  return typeof first === "string" && typeof second === "string"
    ? first + second
    : ([] as (string | Extent)[]).concat(first, second);
}

/** The values under one key: bare if there is one, else an array. */
export class Values {
  #count = 0;
  #earlier: (string | Extent)[] | undefined;
  #latest = "";

  add(json: Json): void {
    if (this.#count++ > 0) this.#latest += ",";
    if (typeof json === "string") this.#latest += json;
    else {
      this.#endLatest();
      for (const piece of json) this.#earlier!.push(piece);
    }
  }

  moveTo(spillFile: SpillFile): void {
    const stored: Extent[] = [];
    this.#endLatest();
    for (const piece of this.#earlier!) {
      const extent = typeof piece === "string" ? spillFile.store(piece) : piece;
      const last = stored.at(-1);
      if (last?.to === extent.from) last.to = extent.to;
      else stored.push(extent);
    }
    this.#earlier = stored;
  }

  #endLatest(): void {
    this.#earlier ??= [];
    if (this.#latest !== "") this.#earlier.push(this.#latest);
    this.#latest = "";
  }

  json(): Json {
    const all = joined(this.#earlier ?? "", this.#latest);
    return this.#count === 1 ? all : joined(joined("[", all), "]");
  }
}

const NAME = "a temporary file";
const COPY_BYTES = 64 * 1024;

/** A temporary file, made at its first use. It is unlinked at once, so it disappears even if the process is killed. */
export class SpillFile {
  #fd: number | undefined;
  #length = 0;
  #buffer = new Uint8Array(COPY_BYTES);
  #text = new TextOutput({
    live: false,
    rest() {},
    write: (bytes) => {
      writing(NAME, () => writeAll(this.#fd ??= openUnlinked(), bytes));
      this.#length += bytes.length;
    },
  });

  store(text: string): Extent {
    const from = this.#length;
    this.#text.write(text);
    this.#text.flush();
    return { from, to: this.#length };
  }

  /** Writes a record out, and discards what was stored for it. */
  drain(json: Json, output: TextOutput): void {
    if (typeof json === "string") output.write(json);
    else for (const piece of json) typeof piece === "string" ? output.write(piece) : this.#copy(piece, output);
    if (this.#fd !== undefined) closeSync(this.#fd);
    this.#fd = undefined;
    this.#length = 0;
  }

  #copy({ from, to }: Extent, output: TextOutput): void {
    const buffer = this.#buffer;
    while (from < to) {
      const count = writing(NAME, () => readSync(this.#fd!, buffer, 0, Math.min(buffer.length, to - from), from));
      output.writeBytes(buffer.subarray(0, count));
      from += count;
    }
  }
}

function openUnlinked(): number {
  const path = join(tmpdir(), `xmladle-${crypto.randomUUID()}`);
  const fd = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return fd;
}
