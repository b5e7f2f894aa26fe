/** Reads the members of a 7z archive. It keeps the archive's header. */
import { crc32 } from "../../base/crc32.ts";
import { ByteReader } from "../io/byte_reader.ts";
import { offerFile } from "../io/checked_member.ts";
import { corrupt, cutOff } from "../io/damage.ts";
import type { Member } from "../io/member.ts";
import { RangeReader } from "../io/range_reader.ts";
import type { Seekable } from "../io/stored.ts";
import { BlockReader } from "./blocks.ts";
import { damagedHeader, type Header, parseHeader } from "./header.ts";
import { parseSignatureHeader, SIGNATURE_HEADER_LENGTH } from "./signature_header.ts";

/** Enough for millions of members. */
const LONGEST_HEADER = 2 ** 30;

/** A member that was packed from a pipe, as Wikipedia's are, has no name and is called `fallbackName`. */
export async function* read7z(file: Seekable, jobs: number, fallbackName: string): AsyncGenerator<Member, void> {
  const archive = new RangeReader(file, "7z");
  const { blocks, entries } = await readHeader(archive);
  const reader = new BlockReader(archive, blocks, jobs);
  try {
    for (const { name: storedName, isLink, content } of entries) {
      const name = storedName || fallbackName;
      if (isLink) yield { name, kind: "link" };
      else yield* offerFile(name, content ? reader.read(content) : (async function* () {})());
    }
  } finally {
    reader.close();
  }
}

async function readHeader(archive: RangeReader): Promise<Header> {
  const pointer = parseSignatureHeader(await archive.bytes(0, SIGNATURE_HEADER_LENGTH));
  if (!pointer) throw damagedHeader();
  const { start, length } = pointer;
  if (start + length > archive.size) throw cutOff("7z");
  if (length > LONGEST_HEADER) throw damagedHeader();
  const bytes = await archive.bytes(start, length);
  for await (const rest of archive.chunks(start + length, archive.size - start - length)) {
    if (rest.some((byte) => byte !== 0)) throw corrupt("7z", "other data follows its end");
  }
  if (length === 0) return { blocks: [], entries: [] };
  if (crc32(bytes) !== pointer.crc) throw damagedHeader();
  const outer = parseHeader(bytes);
  if (!("packedIn" in outer)) return outer;
  const { size, crc } = outer.packedIn;
  if (size > LONGEST_HEADER) throw damagedHeader();
  const reader = new BlockReader(archive, [outer.packedIn], 1);
  const unpacked = new ByteReader(reader.read({ block: 0, offset: 0, size, crc })).whole();
  const inner = parseHeader(await unpacked.finally(() => reader.close()));
  if ("packedIn" in inner) throw damagedHeader();
  return inner;
}
