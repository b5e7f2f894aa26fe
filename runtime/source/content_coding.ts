/** Undoes a download's `Content-Encoding`, and checks that nothing is cut off or left over. It buffers one chunk. */
import type { Transform } from "node:stream";
import { createBrotliDecompress, createInflate, createInflateRaw, type Zlib } from "node:zlib";
import { concat } from "../base/bytes.ts";
import { InputError, quote, reasonOf } from "../base/errors.ts";
import { CHECKS_BROTLI } from "../platform/raw_fetch.ts";
import type { ByteReader } from "./io/byte_reader.ts";
import { corrupt, cutOff } from "./io/damage.ts";
import { isXmlByBytes, packingOf, SNIFF_LENGTH } from "./sniff.ts";

/** Gzip and zstd are passed on as they are, since `unpack` tells them by their bytes and checks them like a file's. */
export async function* decodeContent(body: ByteReader, coding: string): AsyncGenerator<Uint8Array, void> {
  if (coding === "br" && CHECKS_BROTLI) return yield* decompress(body, createBrotliDecompress(), "Brotli");
  const head = await body.peek(SNIFF_LENGTH);
  if (coding === "deflate") {
    // Some servers leave out the zlib header, whose first byte has the method 8 in its lower half.
    return yield* decompress(body, (head[0] & 0x0f) === 8 ? createInflate() : createInflateRaw(), "deflate");
  }
  // Servers also put other things there, such as a charset, over bytes that are in no coding.
  const isReadable = head.length === 0 || packingOf(head) !== undefined || isXmlByBytes(head);
  if (!isReadable || /\b(br|deflate)\b/.test(coding)) {
    body.check();
    if (/^(x-)?gzip$/.test(coding)) throw corrupt("gzip", "it doesn't start as gzip does");
    throw new InputError(`can't read an answer with the Content-Encoding ${quote(coding)}`, {
      code: "unsupported-packing",
      hint: "download and unpack the file first",
    });
  }
  for (let chunk = await body.read(); chunk; chunk = await body.read()) yield chunk;
}

async function* decompress(
  body: ByteReader,
  stream: Transform & Zlib,
  format: string,
): AsyncGenerator<Uint8Array, void> {
  let fed = 0;
  async function feed(): Promise<void> {
    for (let chunk = await body.read(); chunk; chunk = await body.read()) {
      fed += chunk.length;
      // A stream that has failed or ended may never report the write.
      await new Promise<void>((resolve) => {
        stream.once("close", resolve).write(concat([chunk]), () => resolve(void stream.off("close", resolve)));
      });
      if (stream.destroyed || stream.bytesWritten < fed) break;
    }
    if (!stream.destroyed) stream.end();
  }
  const feeding = feed().catch((error) => void stream.destroy(error));
  try {
    yield* stream;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw (error as { code?: string }).code === "Z_BUF_ERROR" ? cutOff(format) : corrupt(format, reasonOf(error));
  }
  await feeding;
  if (stream.bytesWritten < fed || await body.read()) throw corrupt(format, "other bytes follow its end");
}
