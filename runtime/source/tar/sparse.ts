/** Sparse members, of which GNU tar stores only the parts between the holes, and a map of where those go. */
import type { ByteReader } from "../io/byte_reader.ts";
import { corrupt, cutOff } from "../io/damage.ts";
import { BLOCK, decimal, numberIn, textIn } from "./header.ts";

export interface SparseMap {
  /** With the holes. */
  size: number;
  /** Each part's offset and length in turn. Undefined if they are listed at the start of the member's data. */
  parts?: number[];
}

function damagedMap(): Error {
  return corrupt("tar", "the map of a sparse member can't be read");
}

/** The GNU form: four parts in the header, and more in blocks after it that the member's size doesn't count. */
export async function readGnuMap(header: Uint8Array, nextBlock: () => Promise<Uint8Array>): Promise<SparseMap> {
  const parts: number[] = [];
  // The byte after the list says whether another block follows.
  for (let list = header.subarray(386, 483);; list = (await nextBlock()).subarray(0, 505)) {
    for (let at = 0; at + 12 < list.length && list[at] !== 0; at += 12) {
      parts.push(numberIn(list.subarray(at, at + 12)));
    }
    if (list.at(-1) === 0) return { size: numberIn(header.subarray(483, 495)), parts };
  }
}

/** The pax forms 0.0, 0.1 and 1.0, or undefined for a member that is not sparse. */
export function paxMap(records: [string, string][]): SparseMap | undefined {
  const fields = new Map(records);
  const size = fields.get("GNU.sparse.realsize") ?? fields.get("GNU.sparse.size");
  if (size === undefined) return undefined;
  if (decimal(fields.get("GNU.sparse.major") ?? "0") > 0) return { size: decimal(size) };
  const parts = fields.get("GNU.sparse.map")?.split(",") ??
    records.filter(([key]) => key === "GNU.sparse.offset" || key === "GNU.sparse.numbytes").map(([, value]) => value);
  return { size: decimal(size), parts: parts.map(decimal) };
}

/** The member's content, with zeros in its holes. */
export async function* fillHoles(data: ByteReader, map: SparseMap): AsyncGenerator<Uint8Array, void> {
  const parts = [...map.parts ?? await readLeadingMap(data), map.size, 0];
  const zeros = new Uint8Array(64 * 1024);
  let position = 0;
  for (let at = 0; at < parts.length; at += 2) {
    const [offset, length] = parts.slice(at, at + 2);
    if (!(offset >= position && offset + length <= map.size)) throw damagedMap();
    for (; position < offset; position += zeros.length) yield zeros.subarray(0, offset - position);
    yield* data.take(length, damagedMap);
    position = offset + length;
  }
  if (await data.read()) throw damagedMap();
}

/** Form 1.0 has a line for the count of parts and for each of their numbers, padded to whole blocks. */
async function readLeadingMap(data: ByteReader): Promise<number[]> {
  const numbers: number[] = [];
  const isWhole = () => numbers.length > 2 * numbers[0];
  for (let unfinished = ""; !isWhole();) {
    const block = await data.whole(BLOCK);
    if (block.length < BLOCK) throw cutOff("tar");
    const lines = (unfinished + textIn(block)).split("\n");
    unfinished = lines.pop()!;
    if (lines.length === 0) throw damagedMap();
    for (const line of lines) if (!isWhole()) numbers.push(decimal(line));
  }
  return numbers.slice(1);
}
