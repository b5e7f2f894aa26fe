/** Unpacks every member of a gzip file. It buffers what 64 KiB of input unpack to. */
import { reasonOf } from "../../base/errors.ts";
import { createInflater, type Inflater } from "../../platform/inflater.ts";
import { corrupt, cutOff } from "../io/damage.ts";
import { PIECE } from "../io/piece.ts";

/** Deflate multiplies by at most 1,032, so this bounds the memory that one step takes. */
const STEP = 64 * 1024;

/** `read` gives the next bytes, and none at the end. */
export async function* gunzip(
  read: () => Uint8Array | Promise<Uint8Array>,
  format = "gzip",
): AsyncGenerator<Uint8Array, void> {
  let inflater: Inflater | undefined;
  async function* feed(bytes?: Uint8Array): AsyncGenerator<Uint8Array, number> {
    inflater ??= createInflater(PIECE);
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
