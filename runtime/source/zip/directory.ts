/** Reads a zip file's central directory. Section numbers are those of PKWARE's APPNOTE.TXT. It keeps every entry. */
import { crc32 } from "../../base/crc32.ts";
import { ByteReader } from "../io/byte_reader.ts";
import { corrupt, refused } from "../io/damage.ts";
import { numberAt } from "../io/fields.ts";
import { decodeName, isLinkMode } from "../io/member.ts";
import type { RangeReader } from "../io/range_reader.ts";

export const LOCAL_HEADER = { signature: 0x04034b50, length: 30 } as const;
export const CENTRAL_HEADER = { signature: 0x02014b50, length: 46 } as const;
export const END = { signature: 0x06054b50, length: 22 } as const;
export const ZIP64_END = { signature: 0x06064b50, length: 56 } as const;
export const ZIP64_LOCATOR = { signature: 0x07064b50, length: 20 } as const;
const DIGITAL_SIGNATURE = 0x05054b50;

export const ZIP64_EXTRA = 0x0001;
const UNICODE_PATH_EXTRA = 0x7075;
/** A 32-bit field with this value has its real one in a zip64 record. */
export const IN_ZIP64 = 0xffffffff;
const LONGEST_COMMENT = 0xffff;
const UTF_8_FLAG = 0x800;
/** Unix and macOS, whose attributes hold a file mode. */
const UNIX_HOSTS = [3, 19];
const FOLDER_ATTRIBUTE = 0x10;

const CODE_PAGE_437 = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
  "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";

export interface ZipEntry {
  name: string;
  kind: "file" | "folder" | "link";
  flags: number;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  /** Where its local header is in the whole file. */
  offset: number;
}

interface Directory {
  start: number;
  length: number;
  count: number;
  /** The bytes in front of the archive that its offsets don't count. */
  prefix: number;
  isSplit: boolean;
}

export async function endsAsZip(file: RangeReader): Promise<boolean> {
  return await findDirectory(file, file.size) !== undefined;
}

/** The entries in order, of several archives if they are laid end to end. */
export async function listEntries(zip: RangeReader): Promise<ZipEntry[]> {
  const lists: ZipEntry[][] = [];
  for (let end = zip.size;;) {
    const directory = await findDirectory(zip, end);
    if (!directory) throw corrupt("zip", "it doesn't end with its index, as when it is cut off, split or added to");
    if (directory.isSplit) throw refused("zip", "split into volumes");
    lists.push(await readEntries(zip, directory));
    end = directory.prefix;
    const followsArchive = end >= END.length &&
      (numberAt(await zip.bytes(0, 4), 0, 4) === LOCAL_HEADER.signature || await findDirectory(zip, end));
    if (!followsArchive) return lists.reverse().flat();
  }
}

/** The directory of the archive that ends at `end`, but for its comment and any padding (4.3.16). */
async function findDirectory(zip: RangeReader, end: number): Promise<Directory | undefined> {
  const padding = await zip.startOfPadding(end);
  const start = Math.max(0, padding - END.length - LONGEST_COMMENT);
  const tail = await zip.bytes(start, Math.min(end, padding + END.length) - start);
  // From the front, since a comment may itself hold what looks like an end record.
  for (let at = tail.indexOf(0x50); at >= 0 && at + END.length <= tail.length; at = tail.indexOf(0x50, at + 1)) {
    if (numberAt(tail, at, 4) !== END.signature) continue;
    const commentEnd = start + at + END.length + numberAt(tail, at + 20, 2);
    if (commentEnd < padding || commentEnd > end) continue;
    const directory = await readEnd(zip, start + at, tail.subarray(at));
    if (directory) return directory;
  }
}

/** What the end record at `position` says, or undefined if no directory is where it says. */
async function readEnd(zip: RangeReader, position: number, record: Uint8Array): Promise<Directory | undefined> {
  const wide = await findZip64End(zip, position);
  const [disk, count, length, offset] = wide
    ? [[16, 4], [32, 8], [40, 8], [48, 8]].map(([at, length]) => numberAt(wide.record, at, length))
    : [[4, 2], [10, 2], [12, 4], [16, 4]].map(([at, length]) => numberAt(record, at, length));
  const start = (wide?.position ?? position) - length;
  const directory = { start, length, count, prefix: start - offset, isSplit: disk > 0 };
  if (directory.isSplit) return directory;
  if (directory.prefix < 0) return undefined;
  return length === 0 || numberAt(await zip.bytes(start, 4), 0, 4) === CENTRAL_HEADER.signature ? directory : undefined;
}

/** The zip64 end record that goes with the plain one at `end`, if there is one (4.3.14 and 4.3.15). */
async function findZip64End(
  zip: RangeReader,
  end: number,
): Promise<{ position: number; record: Uint8Array } | undefined> {
  const locatorStart = end - ZIP64_LOCATOR.length;
  if (locatorStart < ZIP64_END.length) return undefined;
  const locator = await zip.bytes(locatorStart, ZIP64_LOCATOR.length);
  if (numberAt(locator, 0, 4) !== ZIP64_LOCATOR.signature) return undefined;
  // Behind a prefix the stated offset is wrong, but the record nearly always has its least length.
  for (const position of [locatorStart - ZIP64_END.length, numberAt(locator, 8, 8)]) {
    if (position + ZIP64_END.length > locatorStart) continue;
    const record = await zip.bytes(position, ZIP64_END.length);
    const reachesLocator = position + 12 + numberAt(record, 4, 8) === locatorStart;
    if (numberAt(record, 0, 4) === ZIP64_END.signature && reachesLocator) return { position, record };
  }
}

function damagedIndex(): Error {
  return corrupt("zip", "its index can't be read");
}

async function readEntries(zip: RangeReader, { start, length, count, prefix }: Directory): Promise<ZipEntry[]> {
  const reader = new ByteReader(zip.chunks(start, length));
  async function take(length: number): Promise<Uint8Array> {
    if ((await reader.peek(length)).length >= length) {
      return length > 0 ? (await reader.read(length))! : new Uint8Array(0);
    }
    reader.check();
    throw damagedIndex();
  }
  const entries: ZipEntry[] = [];
  for (let next; (next = await reader.peek(4)).length > 0 && numberAt(next, 0, 4) !== DIGITAL_SIGNATURE;) {
    const header = await take(CENTRAL_HEADER.length);
    if (numberAt(header, 0, 4) !== CENTRAL_HEADER.signature) throw damagedIndex();
    const name = await take(numberAt(header, 28, 2));
    const extras = extraFields(await take(numberAt(header, 30, 2)));
    await take(numberAt(header, 32, 2));
    entries.push(entryOf(header, name, extras, prefix));
  }
  reader.check();
  // Writers without zip64 let the count run over.
  if (entries.length % 0x10000 !== count % 0x10000 && !(count === 0xffff && entries.length > count)) {
    throw damagedIndex();
  }
  return entries;
}

/** By their ID (4.5.1). */
function extraFields(bytes: Uint8Array): Map<number, Uint8Array> {
  const fields = new Map<number, Uint8Array>();
  for (let at = 0; at + 4 <= bytes.length;) {
    fields.set(numberAt(bytes, at, 2), bytes.subarray(at + 4, at += 4 + numberAt(bytes, at + 2, 2)));
  }
  return fields;
}

/** From a central header (4.3.12). Its sizes and checksum are right also where a data descriptor has the local ones. */
function entryOf(header: Uint8Array, rawName: Uint8Array, extras: Map<number, Uint8Array>, prefix: number): ZipEntry {
  const wide = extras.get(ZIP64_EXTRA);
  let wideAt = 0;
  const [size, packedSize, offset] = [24, 20, 42].map((at) => {
    const value = numberAt(header, at, 4);
    if (value !== IN_ZIP64 || !wide) return value;
    if ((wideAt += 8) > wide.length) throw damagedIndex();
    return numberAt(wide, wideAt - 8, 8);
  });
  const flags = numberAt(header, 8, 2);
  const name = nameOf(rawName, flags, extras.get(UNICODE_PATH_EXTRA));
  const isLink = UNIX_HOSTS.includes(header[5]) && isLinkMode(numberAt(header, 40, 2));
  // Whatever has content is no folder, whatever its name and attributes say.
  const isFolder = size === 0 && (/[\\/]$/.test(name) || (header[38] & FOLDER_ATTRIBUTE) !== 0);
  const kind = isLink ? "link" : isFolder ? "folder" : "file";
  const [method, crc] = [numberAt(header, 10, 2), numberAt(header, 16, 4)];
  return { name, kind, flags, method, crc, size, packedSize, offset: prefix + offset };
}

/** Appendix D and 4.6.9. Many writers use UTF-8 without setting its flag. */
function nameOf(raw: Uint8Array, flags: number, unicodePath: Uint8Array | undefined): string {
  if (flags & UTF_8_FLAG) return decodeName(raw);
  const isCurrent = unicodePath?.[0] === 1 && unicodePath.length > 5 && numberAt(unicodePath, 1, 4) === crc32(raw);
  return isCurrent ? decodeName(unicodePath.subarray(5)) : decodeName(raw, CODE_PAGE_437);
}
