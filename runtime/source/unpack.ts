/** Takes off layers of compression and archives until only documents are left. */
import { InputError, withInputName } from "../base/errors.ts";
import type { Content, LeaveOut } from "./content.ts";
import { ByteReader } from "./io/byte_reader.ts";
import { UNPACK_HINT } from "./io/damage.ts";
import { NOT_XML, packedWith } from "./left_out.ts";
import {
  type Archive,
  type Compression,
  isXmlByBytes,
  isXmlByName,
  MAGIC_LENGTH,
  mayBePrefixed,
  packingOf,
  SNIFF_LENGTH,
  unreadPackingOf,
} from "./sniff.ts";
import type { SourceSettings } from "./source.ts";

export type { Content };

/** An archive can be made to hold itself. */
const MOST_LAYERS = 8;

/** The documents in `content`, which is itself one if it is not packed. An error between them names what failed. */
export async function* unpack(
  content: Content,
  settings: SourceSettings,
  leaveOut: LeaveOut = (reason) => settings.warn(`${content.name}: left out, as ${reason}`),
  layers = 0,
): AsyncGenerator<Content, void> {
  try {
    yield* unpackLayer(content, settings, leaveOut, layers);
  } catch (error) {
    throw withInputName(error, content.name);
  }
}

async function* unpackLayer(
  content: Content,
  settings: SourceSettings,
  leaveOut: LeaveOut,
  layers: number,
): AsyncGenerator<Content, void> {
  const { name, reader, optional } = content;
  const head = await headOf(content);
  const packing = packingOf(head);
  async function* openArchive(archive: Content, format: Archive): AsyncGenerator<Content, void> {
    const { unpackArchive } = await import("./archive.ts");
    yield* unpackArchive(archive, format, settings, (...inner) => unpack(...inner, layers + 1));
  }
  if (layers > MOST_LAYERS) {
    throw new InputError(`packed more than ${MOST_LAYERS} times over`, { code: "limit-exceeded" });
  }
  if (packing === "zip" || packing === "7z" || packing === "tar") return yield* openArchive(content, packing);
  if (packing !== undefined) {
    const chunks = decompress(content, packing, settings.jobs);
    try {
      return yield* unpack({ name, reader: new ByteReader(chunks), optional }, settings, leaveOut, layers + 1);
    } finally {
      // A read ahead may still be waiting for input, which only ends once the input is closed.
      void chunks.return();
    }
  }
  const mustBeRead = !optional || isXmlByName(name);
  const unread = unreadPackingOf(head, name);
  if (unread !== undefined) {
    if (mustBeRead) {
      throw new InputError(`is ${packedWith(unread)}`, { code: "unsupported-packing", hint: UNPACK_HINT });
    }
    return leaveOut(packedWith(unread));
  }
  if (mayBePrefixed(head, name, optional)) {
    const isBinary = head.includes(0);
    const seekable = await (await import("./archive.ts")).seekableOf(content, "zip");
    const found = await (await import("./prefixed.ts")).findPrefixed(seekable);
    if (found) return yield* openArchive({ ...content, seekable: found.seekable }, found.format);
    if (!mustBeRead) return leaveOut(NOT_XML);
    if (isBinary) {
      throw new InputError("is neither XML nor an archive", {
        code: "unsupported-packing",
        hint: `if it is packed, ${UNPACK_HINT}`,
      });
    }
    // The search has used the reader's bytes up.
    const { RangeReader } = await import("./io/range_reader.ts");
    return yield {
      name,
      optional,
      reader: new ByteReader(new RangeReader(seekable, "input").chunks(0, seekable.size)),
    };
  }
  if (mustBeRead || isXmlByBytes(head)) return yield content;
  reader.check();
  leaveOut(NOT_XML);
}

/** Waiting for more bytes only where they are needed lets a slow pipe's first record through at once. */
async function headOf({ reader, optional }: Content): Promise<Uint8Array> {
  const head = await reader.peek(MAGIC_LENGTH);
  const isClear = packingOf(head) !== undefined || (!optional && isXmlByBytes(head));
  return isClear ? head : await reader.peek(SNIFF_LENGTH);
}

async function* decompress(content: Content, format: Compression, jobs: number): AsyncGenerator<Uint8Array, void> {
  if (format === "gzip") yield* (await import("./gzip/mod.ts")).readGzip(content.reader, content.size, jobs);
  else if (format === "bzip2") yield* (await import("./bzip2/mod.ts")).readBzip2(content.reader, jobs);
  else if (format === "zstd") yield* (await import("./zstd.ts")).readZstd(content.reader);
  else yield* (await import("./seven_zip/command.ts")).readXz(content.reader);
}
