/** Holds a member of a zip or 7z archive to the size and checksum in the archive's index. */
import { crc32 } from "../../base/crc32.ts";
import { ByteReader } from "./byte_reader.ts";
import { corrupt } from "./damage.ts";
import type { Member } from "./member.ts";

export interface Listed {
  size: number;
  /** CRC-32, unless the archive has none or the unpacker checks it. */
  crc?: number;
}

/** Passes `chunks` on, and fails at their end unless they are as listed. */
export async function* checked(
  chunks: AsyncIterable<Uint8Array>,
  listed: Listed,
  format: string,
): AsyncGenerator<Uint8Array, void> {
  let size = 0;
  let crc = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > listed.size) throw corrupt(format, "a member is longer than listed");
    if (listed.crc !== undefined && chunk.length > 0) crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size < listed.size) throw corrupt(format, "a member is shorter than listed");
  if (crc !== (listed.crc ?? crc)) throw corrupt(format, "a member has the wrong checksum");
}

/** Yields one file. If it is opened, it is then read to its checksum, since damage may be why it didn't look like XML. */
export async function* offerFile(name: string, chunks: AsyncGenerator<Uint8Array, void>): AsyncGenerator<Member, void> {
  let reader: ByteReader | undefined;
  try {
    yield { name, kind: "file", open: () => reader = new ByteReader(chunks) };
    await reader?.drain();
  } finally {
    // A read ahead may still be waiting for input, which only ends once the input is closed.
    void chunks.return();
  }
}
