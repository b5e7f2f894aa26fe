/** Parses a 7z header, as 7-Zip's DOC/7zFormat.txt describes it. What that calls a folder is a block here. */
import type { Listed } from "../io/checked_member.ts";
import { corrupt, refused } from "../io/damage.ts";
import { numberAt } from "../io/fields.ts";
import { isLinkMode } from "../io/member.ts";
import { SIGNATURE_HEADER_LENGTH } from "./signature_header.ts";

export const ID = {
  end: 0,
  header: 1,
  archiveProperties: 2,
  additionalStreams: 3,
  mainStreams: 4,
  files: 5,
  packInfo: 6,
  unpackInfo: 7,
  substreams: 8,
  size: 9,
  crc: 10,
  blocks: 11,
  coderSizes: 12,
  substreamCounts: 13,
  emptyStream: 14,
  emptyFile: 15,
  anti: 16,
  names: 17,
  attributes: 21,
  encodedHeader: 23,
} as const;

/** The attribute that says the upper 16 bits are a Unix file mode. */
const HAS_UNIX_MODE = 0x8000;

/** Files that are compressed as one. */
export interface Block extends Listed {
  /** Its coders and how they are joined, as stored. */
  coders: Uint8Array;
  /** The coders' IDs in hexadecimal. */
  methods: string[];
  /** What each coder puts out. */
  coderSizes: number[];
  /** Where its packed streams start in the file. */
  start: number;
  packedSizes: number[];
}

/** A file's content. */
export interface Substream extends Listed {
  /** An index of the blocks. */
  block: number;
  /** Within what the block unpacks to. */
  offset: number;
}

export interface SevenZipEntry {
  /** Empty for what was packed from a pipe. */
  name: string;
  isLink: boolean;
  /** An empty file has none. */
  content?: Substream;
}

export interface Header {
  blocks: Block[];
  /** Without folders. */
  entries: SevenZipEntry[];
}

export function damagedHeader(): Error {
  return corrupt("7z", "its index can't be read");
}

/** The header, or the block that it is packed in. */
export function parseHeader(bytes: Uint8Array): Header | { packedIn: Block } {
  const cursor = new Cursor(bytes);
  if (cursor.accept(ID.encodedHeader)) {
    const { blocks } = readStreams(cursor);
    if (blocks.length !== 1) throw damagedHeader();
    return { packedIn: blocks[0] };
  }
  cursor.expect(ID.header);
  if (cursor.accept(ID.archiveProperties)) readProperties(cursor);
  if (cursor.accept(ID.additionalStreams)) readStreams(cursor);
  const { blocks, substreams } = cursor.accept(ID.mainStreams) ? readStreams(cursor) : { blocks: [], substreams: [] };
  const entries = cursor.accept(ID.files) ? readFiles(cursor, substreams) : [];
  cursor.expect(ID.end);
  if (entries.filter(({ content }) => content).length !== substreams.length) throw damagedHeader();
  return { blocks, entries };
}

class Cursor {
  readonly bytes: Uint8Array;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  take(length: number): Uint8Array {
    if (this.at + length > this.bytes.length) throw damagedHeader();
    return this.bytes.subarray(this.at, this.at += length);
  }

  byte(): number {
    return this.take(1)[0];
  }

  /** The leading ones of the first byte count the bytes that follow, and its other bits are the highest. */
  number(): number {
    const first = this.byte();
    const length = Math.clz32(~(first << 24));
    return numberAt(this.take(length), 0, length) + (first & (0x7f >> length)) * 256 ** length;
  }

  /** A number of things, each of which takes at least a bit of the header. */
  count(): number {
    const count = this.number();
    if (count > this.bytes.length * 8) throw damagedHeader();
    return count;
  }

  numbers(length: number): number[] {
    return Array.from({ length }, () => this.number());
  }

  bits(length: number): boolean[] {
    const bytes = this.take(Math.ceil(length / 8));
    return Array.from({ length }, (_, index) => (bytes[index >> 3] & (0x80 >> (index & 7))) !== 0);
  }

  /** Which of `length` things have a value. */
  defined(length: number): boolean[] {
    return this.byte() === 0 ? this.bits(length) : Array(length).fill(true);
  }

  words(defined: boolean[]): (number | undefined)[] {
    return defined.map((isDefined) => isDefined ? numberAt(this.take(4), 0, 4) : undefined);
  }

  accept(id: number): boolean {
    if (this.bytes[this.at] !== id) return false;
    this.at++;
    return true;
  }

  expect(id: number): void {
    if (!this.accept(id)) throw damagedHeader();
  }

  /** The format lets some lists be stored outside the header, which 7-Zip itself never does. */
  expectInline(): void {
    if (this.byte() !== 0) throw refused("7z", "indexed in several parts, which can't be read here");
  }
}

function readChecksums(cursor: Cursor, count: number): (number | undefined)[] {
  return cursor.accept(ID.crc) ? cursor.words(cursor.defined(count)) : [];
}

function readStreams(cursor: Cursor): { blocks: Block[]; substreams: Substream[] } {
  let start = SIGNATURE_HEADER_LENGTH;
  let packedSizes: number[] = [];
  if (cursor.accept(ID.packInfo)) {
    start += cursor.number();
    const count = cursor.count();
    if (cursor.accept(ID.size)) packedSizes = cursor.numbers(count);
    readChecksums(cursor, count);
    cursor.expect(ID.end);
  }
  const blocks = cursor.accept(ID.unpackInfo) ? readBlocks(cursor, start, packedSizes) : [];
  const isListed = cursor.accept(ID.substreams);
  const substreams = readSubstreams(isListed ? cursor : new Cursor(Uint8Array.of(ID.end)), blocks);
  cursor.expect(ID.end);
  return { blocks, substreams };
}

function readBlocks(cursor: Cursor, start: number, allPackedSizes: number[]): Block[] {
  cursor.expect(ID.blocks);
  const length = cursor.count();
  cursor.expectInline();
  const graphs = Array.from({ length }, () => readCoders(cursor));
  cursor.expect(ID.coderSizes);
  let used = 0;
  const blocks = graphs.map(({ coders, methods, outputs, mainOutput, packedStreams }): Block => {
    const coderSizes = cursor.numbers(outputs);
    const packedSizes = allPackedSizes.slice(used, used += packedStreams);
    const block = { coders, methods, coderSizes, size: coderSizes[mainOutput], start, packedSizes };
    for (const size of packedSizes) start += size;
    return block;
  });
  if (used > allPackedSizes.length) throw damagedHeader();
  readChecksums(cursor, length).forEach((crc, index) => blocks[index].crc = crc);
  cursor.expect(ID.end);
  return blocks;
}

interface CoderGraph extends Pick<Block, "coders" | "methods"> {
  outputs: number;
  /** The one that feeds no other coder. */
  mainOutput: number;
  packedStreams: number;
}

function readCoders(cursor: Cursor): CoderGraph {
  const start = cursor.at;
  const methods: string[] = [];
  let inputs = 0;
  let outputs = 0;
  for (let left = cursor.count(); left > 0; left--) {
    const flags = cursor.byte();
    methods.push(Array.from(cursor.take(flags & 0x0f), (byte) => byte.toString(16).padStart(2, "0")).join(""));
    inputs += flags & 0x10 ? cursor.count() : 1;
    outputs += flags & 0x10 ? cursor.count() : 1;
    if (flags & 0x20) cursor.take(cursor.number());
  }
  const packedStreams = inputs - (outputs - 1);
  if (outputs < 1 || packedStreams < 1) throw damagedHeader();
  const bound = new Set<number>();
  for (let pair = 1; pair < outputs; pair++) bound.add(cursor.numbers(2)[1]);
  if (packedStreams > 1) cursor.numbers(packedStreams);
  let mainOutput = 0;
  while (bound.has(mainOutput)) mainOutput++;
  return { coders: cursor.bytes.subarray(start, cursor.at), methods, outputs, mainOutput, packedStreams };
}

function readSubstreams(cursor: Cursor, blocks: Block[]): Substream[] {
  const hasCounts = cursor.accept(ID.substreamCounts);
  const counts = blocks.map(() => hasCounts ? cursor.count() : 1);
  const hasSizes = cursor.accept(ID.size);
  const substreams: Substream[] = [];
  for (const [block, count] of counts.entries()) {
    if (count > 1 && !hasSizes) throw damagedHeader();
    for (let left = count, offset = 0; left > 0; left--) {
      // The last one has what is left of the block, and an only one has the block's checksum.
      const size = left > 1 ? cursor.number() : blocks[block].size - offset;
      if (size < 0) throw damagedHeader();
      substreams.push({ block, offset, size, crc: count === 1 ? blocks[block].crc : undefined });
      offset += size;
    }
  }
  const unchecked = substreams.filter(({ crc }) => crc === undefined);
  readChecksums(cursor, unchecked.length).forEach((crc, index) => unchecked[index].crc = crc);
  cursor.expect(ID.end);
  return substreams;
}

function readProperties(cursor: Cursor): Map<number, Cursor> {
  const properties = new Map<number, Cursor>();
  while (!cursor.accept(ID.end)) properties.set(cursor.number(), new Cursor(cursor.take(cursor.number())));
  return properties;
}

function readFiles(cursor: Cursor, substreams: Substream[]): SevenZipEntry[] {
  const count = cursor.count();
  const properties = readProperties(cursor);
  const lacksStream = properties.get(ID.emptyStream)?.bits(count) ?? [];
  const lacking = lacksStream.filter(Boolean).length;
  const isEmptyFile = properties.get(ID.emptyFile)?.bits(lacking) ?? [];
  const isDeletion = properties.get(ID.anti)?.bits(lacking) ?? [];
  const names = readNames(properties.get(ID.names));
  const attributes = readAttributes(properties.get(ID.attributes), count);
  if (count - lacking !== substreams.length) throw damagedHeader();
  const entries: SevenZipEntry[] = [];
  for (let index = 0, streams = 0; index < count; index++) {
    // What has no stream is a folder unless it is marked as an empty file. Attributes have no say in that.
    if (lacksStream[index] && (!isEmptyFile[index - streams] || isDeletion[index - streams])) continue;
    const attribute = attributes[index] ?? 0;
    const isLink = (attribute & HAS_UNIX_MODE) !== 0 && isLinkMode(attribute >>> 16);
    entries.push({ name: names[index] ?? "", isLink, content: lacksStream[index] ? undefined : substreams[streams++] });
  }
  return entries;
}

function readNames(property: Cursor | undefined): string[] {
  if (!property) return [];
  property.expectInline();
  return new TextDecoder("utf-16le", { ignoreBOM: true }).decode(property.bytes.slice(property.at)).split("\0");
}

function readAttributes(property: Cursor | undefined, count: number): (number | undefined)[] {
  if (!property) return [];
  const defined = property.defined(count);
  property.expectInline();
  return property.words(defined);
}
