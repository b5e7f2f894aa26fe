/** Tells what a file holds, by its name and its first bytes. */
import { openingText } from "./encoding.ts";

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
  [/^504b(0304|0506|0708)/, "zip"],
  [/^377abcaf271c/, "7z"],
];

const COMPRESSED_NAME = /\.(gz|bz2|xz|zst|zstd)$/i;
const XML_NAME = /\.(xml|sgm|rss|atom|rdf|wxr|osm|gpx|kml|tmx|xlf|xliff|nxml)$/i;
/** Formats that would pass for input: zip files that are documents, and text that may start with a tag. */
const OTHER_NAME = /\.(docx|xlsx|pptx|od[tsp]|epub|jar|md|dtd|ent|json|jsonl|ndjson|csv|tsv)$/i;
/** What macOS puts beside each file that it copies or zips, under the same extension. */
const RESOURCE_FORK = /(^|[\\/])\._[^\\/]*$/;

/** How data that starts with `head` is packed, if at all. */
export function packingOf(head: Uint8Array): Compression | Archive | undefined {
  const hex = Array.from(head.subarray(0, MAGIC_LENGTH), (byte) => byte.toString(16).padStart(2, "0")).join("");
  // A tar header has a NUL after its magic or in the padding of its name; XML that says "ustar" there has none.
  const isTar = String.fromCharCode(...head.subarray(257, 262)) === "ustar" && head.subarray(0, 265).includes(0);
  return isTar ? "tar" : MAGIC.find(([magic]) => magic.test(hex))?.[1];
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

/** Names for a message, shortened if there are very many. */
export function listNames(names: string[], most = 20): string {
  const shown = names.slice(0, most).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

/** The warning that says what was left out of a folder or archive. */
export function leftOutWarning(container: string, names: string[]): string {
  return `${container}: left out, as not XML: ${listNames(names)}`;
}
