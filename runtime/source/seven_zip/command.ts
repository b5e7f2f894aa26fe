/** Has 7-Zip unpack one thing. It buffers the format's dictionary, and what `relay` does. */
import process from "node:process";
import { concat } from "../../base/bytes.ts";
import { InputError } from "../../base/errors.ts";
import type { ByteReader } from "../io/byte_reader.ts";
import { UNPACK_HINT } from "../io/damage.ts";
import { PIECE } from "../io/piece.ts";
import type { RangeReader } from "../io/range_reader.ts";
import { type Read, relay } from "../io/relay.ts";
import { type Job, SevenZip } from "./program.ts";

/** What may be held, as input and output together, where no worker can start. */
const MOST_HELD = 256 * 2 ** 20;

/** A range of an archive's packed bytes, and the headers that make an archive of it alone. */
export interface Excerpt {
  before: Uint8Array;
  start: number;
  length: number;
  after: Uint8Array;
}

/** The unpacked content of every stream in an xz file. */
export function readXz(reader: ByteReader): AsyncGenerator<Uint8Array, void> {
  return unpackStream("xz", async () => await reader.read(PIECE) ?? new Uint8Array(0));
}

/** For the formats that are read in order. */
export function unpackStream(format: "xz" | "zstd", read: Read): AsyncGenerator<Uint8Array, void> {
  return sevenZip({ format }, read);
}

/** What an excerpt unpacks to. So 7-Zip sees none of the archive's own names, comments or attributes. */
export function unpackExcerpt(
  format: "zip" | "7z",
  archive: RangeReader,
  { before, start, length, after }: Excerpt,
): AsyncGenerator<Uint8Array, void> {
  return sevenZip({ format, size: before.length + length + after.length }, (position) => {
    const at = position - before.length;
    if (at < 0) return before.subarray(position);
    return at < length ? archive.some(start + at, start + length) : after.subarray(at - length, at - length + PIECE);
  });
}

function sevenZip(job: Job, read: Read): AsyncGenerator<Uint8Array, void> {
  return relay(new URL("./worker.ts", import.meta.url), job, read, () => runInMemory(job, read));
}

/** On the calling thread 7-Zip can wait neither for input nor for the reader, so both sides are held whole. */
async function* runInMemory(job: Job, read: Read): AsyncGenerator<Uint8Array> {
  let held = 0;
  function hold(bytes: Uint8Array): Uint8Array {
    if ((held += bytes.length) <= MOST_HELD) return concat([bytes]);
    throw new InputError(`${job.format} data of this size needs a worker thread, and none could be started`, {
      code: "unsupported-packing",
      hint: UNPACK_HINT,
    });
  }
  const parts: Uint8Array[] = [];
  for (let part = await read(0); part.length > 0; part = await read(held)) parts.push(hold(part));
  const input = concat(parts.splice(0));
  const outputs: Uint8Array[] = [];
  // The program sets the exit code of the thread it runs on.
  const { exitCode } = process;
  await new SevenZip().run(job, {
    read: (position) => input.subarray(position, position + PIECE),
    write: (output) => outputs.push(hold(output)),
  }).finally(() => process.exitCode = exitCode ?? 0);
  yield* outputs;
}
