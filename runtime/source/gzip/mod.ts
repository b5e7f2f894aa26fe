/** Reads a gzip file, in a worker where that pays. */
import type { ByteReader } from "../io/byte_reader.ts";
import { PIECE } from "../io/piece.ts";
import { gunzip } from "./inflate.ts";

/** Compressed bytes that repay starting a worker. */
const WORTH_A_WORKER = 8_000_000;

/** With a second thread to spare, unpacks there, so that parsing goes on meanwhile. Errors name `format`. */
export async function* readGzip(
  reader: ByteReader,
  size: number | undefined,
  jobs: number,
  format = "gzip",
): AsyncGenerator<Uint8Array, void> {
  const read = async () => await reader.read(PIECE) ?? new Uint8Array(0);
  if (jobs === 1 || (size ?? Infinity) < WORTH_A_WORKER) return yield* gunzip(read, format);
  yield* (await import("./threaded.ts")).gunzipInWorker(read, format);
}
