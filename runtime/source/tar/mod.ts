/** Reads tar in its v7, ustar, pax and GNU forms. It buffers only headers. */
import { ByteReader } from "../io/byte_reader.ts";
import { corrupt, cutOff, refused } from "../io/damage.ts";
import type { Member } from "../io/member.ts";
import { BLOCK, decimal, isTarHeader, nameIn, numberIn, paxRecords, textIn } from "./header.ts";
import { fillHoles, paxMap, readGnuMap } from "./sparse.ts";

const LONGEST_EXTENDED_HEADER = 16 * 2 ** 20;

/** Type flags of headers that describe other members: pax (`X` on Solaris), global pax, long name and long link. */
const EXTENSIONS = "xXgLK";
/** Plain, contiguous and sparse. */
const FILES = "0\x007S";
const HARD_LINK = "1";
const SYMBOLIC_LINK = "2";
/** Symbolic links, devices, folders and FIFOs have no data, whatever their size says. */
const WITHOUT_DATA = "23456";
/** Folders, GNU's lists of a folder's names, and its label for the archive. */
const UNLISTED = "5DV";
const CONTINUED = "M";

/** What extended headers say about the next member. */
interface Extension {
  longName?: string;
  records: [string, string][];
}

const tooShort = () => cutOff("tar");
const isZeros = (block: Uint8Array) => block.every((byte) => byte === 0);
const paddingAfter = (size: number) => (BLOCK - size % BLOCK) % BLOCK;

export async function* readTar(tar: ByteReader): AsyncGenerator<Member, void> {
  let extension: Extension | undefined;
  let closed = false;
  // Reading on past the closing blocks finds concatenated archives, and the checksum of any compression around them.
  while ((await tar.peek(1)).length > 0) {
    const header = await tar.whole(BLOCK);
    if (isZeros(header) && !extension && (closed || header.length === BLOCK)) {
      closed = true;
      continue;
    }
    closed = false;
    if (header.length < BLOCK) throw tooShort();
    if (!isTarHeader(header)) throw corrupt("tar", "a header has the wrong checksum");
    const type = String.fromCharCode(header[156]);
    if (!EXTENSIONS.includes(type)) {
      yield* readMember(tar, header, type, extension ?? { records: [] });
      extension = undefined;
      continue;
    }
    const size = sizeIn(header, LONGEST_EXTENDED_HEADER);
    const bytes = (await readBytes(tar, size + paddingAfter(size))).subarray(0, size);
    if (type === "g" || type === "K") continue;
    extension ??= { records: [] };
    if (type === "L") extension.longName = textIn(bytes);
    else extension.records = extension.records.concat(paxRecords(bytes));
  }
  tar.check();
  if (!closed) throw tooShort();
}

async function* readMember(
  tar: ByteReader,
  header: Uint8Array,
  type: string,
  { longName, records }: Extension,
): AsyncGenerator<Member, void> {
  if (type === CONTINUED) throw refused("tar", "split into volumes");
  const fields = new Map(records);
  // An empty value leaves the header's own in force.
  const path = fields.get("GNU.sparse.name") || fields.get("path") || longName || nameIn(header);
  const name = path.replace(/^(\.\/)+/, "");
  let size = WITHOUT_DATA.includes(type) ? 0 : fields.get("size") ? decimal(fields.get("size")) : sizeIn(header);
  if (type === HARD_LINK && size > 0) {
    // In pax a hard link may bring its data along, while old writers give it a size and no data.
    const next = (await tar.peek(BLOCK)).subarray(0, BLOCK);
    if (isTarHeader(next) || isZeros(next)) size = 0;
  }
  const map = type === "S" ? await readGnuMap(header, () => readBytes(tar, BLOCK)) : paxMap(records);
  const data = new ByteReader(tar.take(size, tooShort));
  if (FILES.includes(type) || (type === HARD_LINK && size > 0)) {
    // The oldest form marks a folder only by the slash.
    const isFolder = size === 0 && path.endsWith("/");
    if (!isFolder) yield { name, kind: "file", open: () => map ? new ByteReader(fillHoles(data, map)) : data };
  } else if (type === HARD_LINK || type === SYMBOLIC_LINK) yield { name, kind: "link" };
  else if (!UNLISTED.includes(type)) yield { name, kind: "special" };
  await data.drain();
  await tar.skip(paddingAfter(size), tooShort);
}

async function readBytes(tar: ByteReader, length: number): Promise<Uint8Array> {
  const bytes = await tar.whole(length);
  if (bytes.length < length) throw tooShort();
  return bytes;
}

function sizeIn(header: Uint8Array, most = Number.MAX_SAFE_INTEGER): number {
  const size = numberIn(header.subarray(124, 136));
  if (!(size <= most)) throw corrupt("tar", "a header has an impossible size");
  return size;
}
