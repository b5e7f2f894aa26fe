/** Unpacks the blocks of a 7z archive, only as far as their files are asked for. */
import { concat } from "../../base/bytes.ts";
import { ByteReader } from "../io/byte_reader.ts";
import { checked } from "../io/checked_member.ts";
import { corrupt, cutOff, refused } from "../io/damage.ts";
import { encodeFields } from "../io/fields.ts";
import type { RangeReader } from "../io/range_reader.ts";
import { type Excerpt, unpackExcerpt } from "./command.ts";
import { type Block, ID, type Substream } from "./header.ts";
import { signatureHeaderFor } from "./signature_header.ts";

const BZIP2 = "040202";
const AES = "06f10701";
/** Those that the build of 7-Zip has: copy, the filters, LZMA2, LZMA, PPMd, deflate, Deflate64 and bzip2. */
const METHODS = /^(00|03|0a|0b|02030[24]|0303(0103|011b|0205|0401|0501|0701|0805)|21|030101|030401|04010[89]|040202)$/;
const OTHER_METHODS: Record<string, string> = { "04f71101": "zstd", "04f71102": "brotli", "04f71104": "lz4" };

/** Starting 7-Zip costs more than a small block does, so one run takes blocks up to this size and number together. */
const RUN_SIZE = 4 * 2 ** 20;
const RUN_BLOCKS = 1000;

/** Neighbouring blocks that are being unpacked as one stream. */
interface Run {
  /** By a block's index, where it starts in the stream. */
  offsets: Map<number, number>;
  size: number;
  position: number;
  chunks: AsyncGenerator<Uint8Array, void>;
  reader: ByteReader;
}

export class BlockReader {
  readonly #archive: RangeReader;
  readonly #blocks: Block[];
  readonly #jobs: number;
  #run?: Run;

  constructor(archive: RangeReader, blocks: Block[], jobs: number) {
    this.#archive = archive;
    this.#blocks = blocks;
    this.#jobs = jobs;
  }

  /** Substreams must be asked for in order, and each read to its end. */
  async *read(substream: Substream): AsyncGenerator<Uint8Array, void> {
    if (!this.#run?.offsets.has(substream.block)) {
      this.close();
      this.#run = this.#startRun(substream.block);
    }
    const run = this.#run;
    const start = run.offsets.get(substream.block)! + substream.offset;
    const tooShort = () => corrupt("7z", "a member is shorter than listed");
    await run.reader.skip(start - run.position, tooShort);
    yield* checked(run.reader.take(substream.size, tooShort), substream, "7z");
    run.position = start + substream.size;
    // The unpacker only gives its own verdict at the end.
    if (run.position === run.size && await run.reader.read()) throw corrupt("7z", "a member is longer than listed");
  }

  close(): void {
    void this.#run?.chunks.return();
  }

  #startRun(first: number): Run {
    const blocks = [this.#blocks[first]];
    const unknown = unknownMethodOf(blocks[0]);
    if (blocks[0].methods.includes(AES)) throw refused("7z", "encrypted");
    if (unknown !== undefined) {
      throw refused("7z", `packed by method ${OTHER_METHODS[unknown] ?? unknown}, which can't be unpacked here`);
    }
    const offsets = new Map([[first, 0]]);
    let size = blocks[0].size;
    for (const block of isPlainBzip2(blocks[0]) ? [] : this.#blocks.slice(first + 1, first + RUN_BLOCKS)) {
      if (size + block.size > RUN_SIZE || isPlainBzip2(block) || unknownMethodOf(block) !== undefined) break;
      offsets.set(first + blocks.length, size);
      blocks.push(block);
      size += block.size;
    }
    const chunks = this.#unpack(blocks);
    return { offsets, size, position: 0, chunks, reader: new ByteReader(chunks) };
  }

  async *#unpack(blocks: Block[]): AsyncGenerator<Uint8Array, void> {
    const excerpt = excerptOf(blocks);
    if (excerpt.start + excerpt.length > this.#archive.size) throw cutOff("7z");
    if (!isPlainBzip2(blocks[0])) return yield* unpackExcerpt("7z", this.#archive, excerpt);
    const { readBzip2 } = await import("../bzip2/mod.ts");
    yield* readBzip2(new ByteReader(this.#archive.chunks(excerpt.start, excerpt.length)), this.#jobs);
  }
}

/** Stack Exchange's blocks are plain bzip2, which our own reader unpacks several times as fast, on several threads. */
function isPlainBzip2({ methods }: Block): boolean {
  return methods.length === 1 && methods[0] === BZIP2;
}

function unknownMethodOf({ methods }: Block): string | undefined {
  return methods.find((method) => !METHODS.test(method));
}

/** An archive in which each of these neighbouring blocks is one file without a name. */
function excerptOf(blocks: Block[]): Excerpt {
  const ids = (...values: number[]) => Uint8Array.from(values);
  // The longest form of a number holds any.
  const number = (value: number) => encodeFields([1, 0xff], [8, value]);
  const packedSizes = blocks.flatMap((block) => block.packedSizes);
  const length = packedSizes.reduce((sum, size) => sum + size, 0);
  const after = concat([
    ids(ID.header, ID.mainStreams, ID.packInfo, 0),
    number(packedSizes.length),
    ids(ID.size),
    ...packedSizes.map(number),
    ids(ID.end, ID.unpackInfo, ID.blocks),
    number(blocks.length),
    ids(0),
    ...blocks.map((block) => block.coders),
    ids(ID.coderSizes),
    ...blocks.flatMap((block) => block.coderSizes).map(number),
    ids(ID.end, ID.substreams, ID.end, ID.end, ID.files),
    number(blocks.length),
    ids(ID.end, ID.end),
  ]);
  return { before: signatureHeaderFor(length, after), start: blocks[0].start, length, after };
}
