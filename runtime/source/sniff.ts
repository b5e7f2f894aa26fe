/** Tells what a file holds, by its name and its first bytes. */
import { openingText } from "./encoding.ts";
import { isTarHeader } from "./tar/header.ts";

export type Compression = "gzip" | "bzip2" | "xz" | "zstd";
export type Archive = "zip" | "7z" | "tar";

/** Enough first bytes to tell every format but tar. */
export const MAGIC_LENGTH = 6;
/** Enough first bytes to tell tar and XML too. */
export const SNIFF_LENGTH = 1024;

/** In hexadecimal. A zstd file may begin with a skippable frame, and a zip file may be empty or once have been split. */
const MAGIC: [RegExp, Compression | Archive][] = [
  [/^1f8b/, "gzip"],
  [/^425a683[1-9]/, "bzip2"],
  [/^fd377a585a00/, "xz"],
  [/^(28b52ffd|5.2a4d18)/, "zstd"],
  [/^504b(0304|0506|0708|3030504b)/, "zip"],
  [/^377abcaf271c/, "7z"],
];

const UNREAD_MAGIC: [RegExp, string][] = [
  // It has no magic: the usual settings or else an unknown size, and a first coded byte that is always zero.
  [/^(5d00.{6}.{10}0{6}|[0-9a-e].00.{6}f{16})00/, "lzma"],
  [/^(04224d18|02214c18)/, "lz4"],
  [/^4c5a49500[01]/, "lzip"],
  [/^894c5a4f00/, "lzop"],
  [/^4c525a4900/, "lrzip"],
  [/^1f9d/, "compress (.Z)"],
  [/^1f1e/, "pack (.z)"],
  [/^78(01|9c|da)/, "zlib"],
  [/^425a337631/, "bzip3"],
  [/^(ff060000734e61507059|82534e4150505900)/, "snappy"],
  [/^627678(2d|31|32|6e)/, "lzfse"],
  [/^376b5374a031/, "zpaq"],
  [/^526172211a07/, "rar"],
  [/^4d53434600000000/, "cab"],
  [/^(30373037303[127](3.|[46][1-6]){10}|c771|71c7)/, "cpio"],
  [/^213c(61726368|7468696e)3e0a/, "ar"],
  [/^edabeedb/, "rpm"],
  [/^7861722100/, "xar"],
  [/^60ea/, "arj"],
  [/^.{4}2d6c(68|7a)..2d/, "lha"],
  [/^4d5357494d00/, "wim"],
  [/^68737173.{6}00/, "squashfs"],
];

/** Packings whose first bytes say nothing. */
const UNREAD_NAMES: [RegExp, string][] = [
  [/\.(br|brotli)$/i, "brotli"],
  [/\.lzma$/i, "lzma"],
  [/\.iso$/i, "iso"],
  [/\.dmg$/i, "dmg"],
  [/\.(z\d\d|(7z|zip)\.\d{3})$/i, "split volumes"],
];

/** Windows and Linux programs, and scripts. */
const PROGRAM = /^(4d5a|7f454c46|2321)/;

export const COMPRESSED_NAME = /\.(gz|bz2|xz|zst|zstd)$/i;
const XML_NAME = /\.(xml|sgm|rss|atom|rdf|wxr|osm|gpx|kml|tmx|xlf|xliff|nxml)$/i;
/** Formats that would pass for input: zip files that are documents, and text that may start with a tag. */
const OTHER_NAME = /\.(docx|xlsx|pptx|od[tsp]|epub|jar|md|dtd|ent|json|jsonl|ndjson|csv|tsv)$/i;
/** What macOS puts beside each file that it copies or zips, under the same extension. */
const RESOURCE_FORK = /(^|[\\/])\._[^\\/]*$/;

const HEX_DIGITS = "0123456789abcdef";

function hexOf(head: Uint8Array): string {
  let hex = "";
  for (let at = 0; at < Math.min(head.length, 16); at++) hex += HEX_DIGITS[head[at] >> 4] + HEX_DIGITS[head[at] & 15];
  return hex;
}

/** How data that starts with `head` is packed, if in a way that is read. */
export function packingOf(head: Uint8Array): Compression | Archive | undefined {
  // A tar file starts with a name, which may look like any magic, so its checksum counts first.
  if (isTarHeader(head)) return "tar";
  const hex = hexOf(head);
  // A tar header has a NUL after its magic or in the padding of its name; XML that says "ustar" there has none.
  const isDamagedTar = String.fromCharCode(...head.subarray(257, 262)) === "ustar" && head.subarray(0, 265).includes(0);
  return MAGIC.find(([magic]) => magic.test(hex))?.[1] ?? (isDamagedTar && !isXmlByBytes(head) ? "tar" : undefined);
}

/** The name of a packing that is known but not read, for data in which `packingOf` finds none. */
export function unreadPackingOf(head: Uint8Array, name: string): string | undefined {
  if (head.length === 0 || isXmlByBytes(head)) return undefined;
  const hex = hexOf(head);
  const path = name.replace(/^(https?:[^?#]*).*/is, "$1");
  return (UNREAD_MAGIC.find(([magic]) => magic.test(hex)) ?? UNREAD_NAMES.find(([ending]) => ending.test(path)))?.[1];
}

/**
 * Whether data in no known packing may be an archive with something in front, as one that extracts itself has. Of what
 * only turned up in a folder or archive, programs are not searched.
 */
export function mayBePrefixed(head: Uint8Array, name: string, optional: boolean): boolean {
  if (head.length === 0 || openingText(head).startsWith("<")) return false;
  return /\.(zip|7z)$/i.test(name) || (!optional && PROGRAM.test(hexOf(head)));
}

/** Whether a file in a folder or archive is XML, where its name tells. */
export function isXmlByName(name: string): boolean | undefined {
  const unpacked = name.replace(COMPRESSED_NAME, "");
  if (RESOURCE_FORK.test(name) || OTHER_NAME.test(unpacked)) return false;
  return XML_NAME.test(unpacked) || undefined;
}

/** Whether text starts with markup other than a web page's. */
export function isXmlByBytes(head: Uint8Array): boolean {
  const text = openingText(head);
  return /^<[?!A-Za-z_:\x80-\xff]/.test(text) && !/^<(!doctype\s+html|html[\s>]|\?php)/i.test(text);
}
