/**
 * Stack Exchange publishes 7z archives whose method is bzip2. Their blocks are plain bzip2 files laid end to end, which
 * our own reader unpacks several times as fast as 7-Zip, and on several threads.
 */
import type { Member } from "../archive.ts";
import { ByteReader } from "../byte_reader.ts";
import { readBzip2 } from "../bzip2/mod.ts";
import { corrupt } from "../damage.ts";
import { PIECE } from "../relay.ts";
import type { Seekable } from "../stored.ts";
import type { Listed } from "./listing.ts";

/** The length of a 7z file's opening header, after which the first block starts. */
const FIRST_BLOCK = 32;

export function isAllBzip2(members: Listed[]): boolean {
  return members.every(({ method, block }) => method === "BZip2" || block === undefined);
}

export async function* readBzip2Members(
  archive: Seekable,
  listed: Listed[],
  wanted: Set<Listed>,
  jobs: number,
): AsyncGenerator<Member, void> {
  let start = FIRST_BLOCK;
  for (const members of groupByBlock(listed)) {
    const end = start + members[0].packedSize;
    const needed = members.slice(0, members.findLastIndex((member) => wanted.has(member)) + 1);
    const packed = readRange(archive, start, end);
    const chunks = readBzip2(new ByteReader(packed), jobs);
    const block = new ByteReader(chunks);
    try {
      for (const member of needed) {
        const reader = new ByteReader(block.take(member.size, () => corrupt("7z", "a member is shorter than listed")));
        if (wanted.has(member)) yield { name: member.name, reader };
        else await reader.drain();
      }
      // Only the end of the block has the checksum that shows all its parts to be there and in order.
      if (needed.length === members.length && await block.read()) throw corrupt("7z", "a member is longer than listed");
    } finally {
      void chunks.return();
    }
    // A read ahead must be over before the archive is read elsewhere.
    await packed.return();
    start = end;
  }
}

/** Empty members stay where they are listed, with the block in hand. */
function groupByBlock(listed: Listed[]): Listed[][] {
  const groups: Listed[][] = [];
  for (const member of listed) {
    const last = groups.at(-1);
    if (last && (member.block === undefined || member.block === last[0].block)) last.push(member);
    else groups.push([member]);
  }
  return groups;
}

async function* readRange(archive: Seekable, start: number, end: number): AsyncGenerator<Uint8Array, void> {
  for (let position = start; position < end;) {
    const chunk = await archive.readAt(position, Math.min(end - position, PIECE));
    if (chunk.length === 0) return;
    position += chunk.length;
    yield chunk;
  }
}
