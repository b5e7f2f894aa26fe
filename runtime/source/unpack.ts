/** Takes off layers of compression and archives until only documents are left. */
import { InputError } from "../errors.ts";
import { ByteReader } from "./byte_reader.ts";
import { type Compression, isXmlByBytes, isXmlByName, MAGIC_LENGTH, packingOf, SNIFF_LENGTH } from "./sniff.ts";
import type { SourceSettings } from "./source.ts";
import type { Seekable } from "./stored.ts";

/** Bytes that may be a document or may be packed. */
export interface Content {
  name: string;
  reader: ByteReader;
  size?: number;
  seekable?: Seekable;
  /** Whether it only turned up in a folder or archive, and so is left out unless it is XML. */
  optional: boolean;
}

/** Called for content that is optional and turns out not to be XML. */
export type LeaveOut = () => void;

/** An archive can be made to hold itself. */
const MOST_LAYERS = 8;

/** The documents in `content`, which is itself one if it is not packed. */
export async function* unpack(
  content: Content,
  settings: SourceSettings,
  leaveOut: LeaveOut = () => settings.warn(`${content.name}: left out, as not XML`),
  layers = 0,
): AsyncGenerator<Content, void> {
  const { name, reader, optional } = content;
  let head = await reader.peek(MAGIC_LENGTH);
  // Waiting for more only where needed lets a slow pipe's first record through at once.
  if (packingOf(head) === undefined && (optional || !isXmlByBytes(head))) head = await reader.peek(SNIFF_LENGTH);
  const packing = packingOf(head);
  if (packing === undefined) {
    if (!optional || isXmlByName(name) || isXmlByBytes(head)) return yield content;
    reader.check();
    return leaveOut();
  }
  if (layers === MOST_LAYERS) throw new InputError(`${name}: packed more than ${MOST_LAYERS} times over`);
  if (packing === "zip" || packing === "7z" || packing === "tar") {
    const { unpackArchive } = await import("./archive.ts");
    return yield* unpackArchive(content, packing, settings, (...inner) => unpack(...inner, layers + 1));
  }
  const chunks = decompress(content, packing, settings.jobs);
  try {
    yield* unpack({ name, reader: new ByteReader(chunks), optional }, settings, leaveOut, layers + 1);
  } finally {
    // A read ahead may still be waiting for input, which only ends once the input is closed.
    void chunks.return();
  }
}

async function* decompress(content: Content, format: Compression, jobs: number): AsyncGenerator<Uint8Array, void> {
  if (format === "gzip") yield* (await import("./gzip.ts")).readGzip(content.reader, content.size, jobs);
  else if (format === "bzip2") yield* (await import("./bzip2/mod.ts")).readBzip2(content.reader, jobs);
  else yield* (await import("./seven_zip/mod.ts")).readCompressed(content.reader, format);
}
