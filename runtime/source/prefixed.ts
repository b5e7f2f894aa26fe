/** Finds a zip or 7z archive behind other data, such as the program that makes it extract itself. */
import { RangeReader } from "./io/range_reader.ts";
import type { Seekable } from "./io/stored.ts";
import { findSignatureHeader } from "./seven_zip/signature_header.ts";
import { endsAsZip } from "./zip/directory.ts";

/** How far a 7z archive is looked for. A zip archive is found from its end, behind a prefix of any length. */
const LONGEST_PREFIX = 4 * 2 ** 20;

export async function findPrefixed(file: Seekable): Promise<{ format: "zip" | "7z"; seekable: Seekable } | undefined> {
  const ranges = new RangeReader(file, "zip");
  if (await endsAsZip(ranges)) return { format: "zip", seekable: file };
  const start = findSignatureHeader(await ranges.bytes(0, Math.min(file.size, LONGEST_PREFIX)));
  if (start === undefined) return undefined;
  const readAt = (position: number, length: number) => file.readAt(start + position, length);
  return { format: "7z", seekable: { size: file.size - start, readAt } };
}
