/** The inputs that can be entered in the middle: plain files of UTF-8, and bzip2 files of it. */
import { passesUnchanged } from "../source/encoding.ts";
import { ByteReader } from "../source/io/byte_reader.ts";
import { openFile } from "../source/io/stored.ts";
import type { Entry } from "../source/listing.ts";
import { isXmlByBytes, packingOf, SNIFF_LENGTH } from "../source/sniff.ts";
import type { SourceSettings } from "../source/source.ts";
import { type Feed, FileFeed, type Seek, type StoredChunk, StreamFeed } from "./feed.ts";

export interface SeekableFile {
  path: string;
  size: number;
  isBzip2: boolean;
}

export const START: Seek = { stored: 0, skip: 0 };

export function isSameSeek(a: Seek | undefined, b: Seek | undefined): boolean {
  return a?.stored === b?.stored && a?.skip === b?.skip;
}

async function* bzip2Chunks(path: string, from: number, jobs: number): AsyncGenerator<StoredChunk> {
  const { readBzip2Blocks } = await import("../source/bzip2/mod.ts");
  const file = openFile(path, from);
  try {
    for await (const { bytes, block } of readBzip2Blocks(new ByteReader(file.chunks), { jobs, from })) {
      yield { bytes, stored: Math.floor(block / 8) };
    }
  } finally {
    file.close();
  }
}

async function headOf(chunks: AsyncIterator<Uint8Array>): Promise<Uint8Array> {
  return await new ByteReader(chunks).peek(SNIFF_LENGTH);
}

/**
 * The input as a seekable file. Undefined if it is none, or is too damaged to tell. Reading it will then report the
 * damage.
 */
export async function asSeekable({ path, size }: Entry, settings: SourceSettings): Promise<SeekableFile | undefined> {
  if (path === undefined || !size) return undefined;
  const file = openFile(path);
  let head = await headOf(file.chunks).finally(() => file.close());
  const isBzip2 = packingOf(head) === "bzip2";
  if (isBzip2) {
    const chunks = (async function* () {
      for await (const { bytes } of bzip2Chunks(path, 0, 1)) yield bytes.slice(0, SNIFF_LENGTH);
    })();
    head = await headOf(chunks).finally(() => chunks.return());
  }
  const isXml = packingOf(head) === undefined && isXmlByBytes(head);
  return isXml && passesUnchanged(head, settings) ? { path, size, isBzip2 } : undefined;
}

/** A feed from a place, whose unpacked offset is taken to be `offset`, up to another or the end. */
export function openFeed(file: SeekableFile, from: Seek, offset: number, end: Seek | undefined, jobs: number): Feed {
  if (!file.isBzip2) return new FileFeed(file.path, from.stored, end?.stored ?? file.size);
  return new StreamFeed(bzip2Chunks(file.path, from.stored, jobs), offset, from.skip, end);
}
