/** Reads the members of a zip file, each from where the central directory says it is. */
import { concat } from "../../base/bytes.ts";
import { readGzip } from "../gzip/mod.ts";
import { ByteReader } from "../io/byte_reader.ts";
import { checked, offerFile } from "../io/checked_member.ts";
import { corrupt, refused } from "../io/damage.ts";
import { encodeFields, numberAt } from "../io/fields.ts";
import type { Member } from "../io/member.ts";
import { RangeReader } from "../io/range_reader.ts";
import type { Seekable } from "../io/stored.ts";
import {
  CENTRAL_HEADER,
  END,
  IN_ZIP64,
  listEntries,
  LOCAL_HEADER,
  ZIP64_END,
  ZIP64_EXTRA,
  ZIP64_LOCATOR,
  type ZipEntry,
} from "./directory.ts";

const STORED = 0;
const DEFLATE = 8;
const BZIP2 = 12;
/** Shrink, implode, Deflate64, LZMA, zstd, xz and PPMd. */
const SEVEN_ZIP_METHODS = [1, 6, 9, 14, 93, 95, 98];

const ENCRYPTED_FLAG = 1;
/** The flags that are settings of the method. */
const METHOD_FLAGS = 6;
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, DEFLATE, 0, 0, 0, 0, 0, 0, 255);

export async function* readZip(archive: Seekable, jobs: number): AsyncGenerator<Member, void> {
  const zip = new RangeReader(archive, "zip");
  for (const entry of await listEntries(zip)) {
    if (entry.kind === "file") yield* offerFile(entry.name, unpackEntry(zip, entry, jobs));
    else if (entry.kind === "link") yield { name: entry.name, kind: "link" };
  }
}

async function* unpackEntry(zip: RangeReader, entry: ZipEntry, jobs: number): AsyncGenerator<Uint8Array, void> {
  const { method, size, packedSize } = entry;
  if (entry.flags & ENCRYPTED_FLAG) throw refused("zip", "encrypted");
  const header = await zip.bytes(entry.offset, LOCAL_HEADER.length);
  if (numberAt(header, 0, 4) !== LOCAL_HEADER.signature) throw corrupt("zip", "a member is not where it is listed");
  const start = entry.offset + header.length + numberAt(header, 26, 2) + numberAt(header, 28, 2);
  const packed = zip.chunks(start, packedSize);
  if (method === STORED || packedSize === 0) yield* checked(packed, entry, "zip");
  else if (method === DEFLATE) {
    yield* checked(readGzip(new ByteReader(asGzip(packed, entry)), packedSize, jobs, "zip"), { size }, "zip");
  } else if (method === BZIP2) {
    const { readBzip2 } = await import("../bzip2/mod.ts");
    yield* checked(readBzip2(new ByteReader(packed), jobs), entry, "zip");
  } else if (SEVEN_ZIP_METHODS.includes(method)) {
    const { unpackExcerpt } = await import("../seven_zip/command.ts");
    yield* checked(unpackExcerpt("zip", zip, { start, length: packedSize, ...soleMemberHeaders(entry) }), entry, "zip");
  } else throw refused("zip", `packed by method ${method}, which can't be unpacked here`);
}

/** Gzip is the same deflate data with the same checksum, so one reader unpacks and checks both. */
async function* asGzip(deflated: AsyncIterable<Uint8Array>, { crc, size }: ZipEntry): AsyncGenerator<Uint8Array> {
  const trailer = encodeFields([4, crc], [4, size]);
  let pending: Uint8Array = GZIP_HEADER;
  // Each chunk is a trip through zlib's stream, so a small member goes as one.
  for await (const chunk of deflated) {
    if (pending === GZIP_HEADER) pending = concat([pending, chunk]);
    else {
      yield pending;
      pending = chunk;
    }
  }
  yield concat([pending, trailer]);
}

/** What goes around a member's packed bytes to make a zip64 file of it alone, under a plain name. */
function soleMemberHeaders(
  { flags, method, crc, size, packedSize }: ZipEntry,
): { before: Uint8Array; after: Uint8Array } {
  const version = encodeFields([2, 63]);
  const name = new TextEncoder().encode("member");
  const extra = encodeFields([2, ZIP64_EXTRA], [2, 16], [8, size], [8, packedSize]);
  const common = concat([
    version,
    encodeFields([2, flags & METHOD_FLAGS], [2, method], [4, 0], [4, crc], [4, IN_ZIP64], [4, IN_ZIP64]),
    encodeFields([2, name.length], [2, extra.length]),
  ]);
  const before = concat([encodeFields([4, LOCAL_HEADER.signature]), common, name, extra]);
  const central = concat([
    encodeFields([4, CENTRAL_HEADER.signature]),
    version,
    common,
    new Uint8Array(14),
    name,
    extra,
  ]);
  const centralStart = before.length + packedSize;
  const after = concat([
    central,
    encodeFields([4, ZIP64_END.signature], [8, ZIP64_END.length - 12]),
    version,
    version,
    encodeFields([8, 0], [8, 1], [8, 1], [8, central.length], [8, centralStart]),
    encodeFields([4, ZIP64_LOCATOR.signature], [4, 0], [8, centralStart + central.length], [4, 1]),
    encodeFields([4, END.signature], [4, 0], [2, 1], [2, 1], [4, central.length], [4, IN_ZIP64], [2, 0]),
  ]);
  return { before, after };
}
