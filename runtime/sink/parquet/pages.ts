/** Writes one leaf of a row group as Parquet's compressed pages, with a dictionary where values repeat. */
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { snappyCompress } from "hyparquet-writer/src/snappy.js";
import { type ScalarArray, VALUE_BITS } from "../../columns/cast.ts";
import type { Heap } from "../../columns/kernels.ts";
import type { ColumnType } from "../../columns/types.ts";
import type { SharedBytes } from "../pool/shared_bytes.ts";

const PAGE_BYTES = 2 ** 20;
const DICTIONARY_BYTES = 2 ** 20;
/** The footer keeps this much of a text's bounds. */
export const STATISTICS_BYTES = 16;
/** JSON's bounds can't be cut short, so longer ones are left out. */
const LONGEST_JSON_BOUND = 4096;
/** The default, 3, makes text only 5% smaller, and is slower. */
const ZSTD_LEVEL = 2;

/** Node has zstd only from 22.15. */
export const CODEC: "ZSTD" | "SNAPPY" = typeof zlib.zstdCompressSync === "function" ? "ZSTD" : "SNAPPY";

/** What the footer says of a column chunk. It is plain JSON. */
export interface Chunk {
  size: number;
  uncompressedSize: number;
  /** Of the dictionary's page, which comes first. 0 without one. */
  dictionarySize: number;
  /** The values and the nulls. */
  entries: number;
  nulls: number;
  /**
   * The least and the greatest value in base64: text, a decimal as `dropNullDecimals` gives it, or else eight bytes.
   */
  bounds?: string[];
}

/** As in assembly/parquet_levels.ts. */
export interface Levels {
  entries: number;
  /** 0 without lists and maps. */
  repetitions: number;
  definitions: number;
  maxRepetition: number;
  maxDefinition: number;
}

/** As in assembly/parquet_values.ts. */
interface Values {
  count: number;
  bits: number;
  offsets: number;
  values: number;
}

interface Dictionary {
  entries: number;
  firsts: number;
  indexes: number;
}

type PageHeader = Parameters<typeof writePageHeader>[1];

export function writeChunk(
  heap: Heap,
  array: ScalarArray,
  { entries, repetitions, definitions, maxRepetition, maxDefinition }: Levels,
  base: ColumnType["base"],
  output: SharedBytes,
): Chunk {
  const { kernels } = heap;
  const present = withoutNulls(heap, array, VALUE_BITS[base]);
  const { count, bits, offsets, values } = present;
  const dictionary = dictionaryOf(heap, present);
  const bounds = count > 0 ? boundsOf(heap, present, dictionary, base) : undefined;
  const chunk: Chunk = { size: 0, uncompressedSize: 0, dictionarySize: 0, entries, nulls: entries - count, bounds };
  const textSize = offsets && heap.words(offsets, count + 1)[count];
  const [cursor, page] = [heap.put(new Uint32Array(2)), heap.allocate(textSize + 12 * entries + 64)];

  if (dictionary) {
    const end = kernels.writePlain(offsets, values, bits, dictionary.firsts, 0, dictionary.entries, page);
    const dictionary_page_header = { num_values: dictionary.entries, encoding: "PLAIN" } as const;
    writePage(heap.span(page, end), { type: "DICTIONARY_PAGE", dictionary_page_header }, chunk, output);
    chunk.dictionarySize = chunk.size;
  }
  for (let entry = 0, value = 0; entry < entries;) {
    kernels.advancePage(repetitions, definitions, maxDefinition, entries, dictionary ? 0 : offsets, PAGE_BYTES, cursor);
    const [entryEnd, valueEnd] = heap.words(cursor, 2);
    let top = repetitions ? writeLevels(heap, repetitions + 4 * entry, entryEnd - entry, maxRepetition, page) : page;
    top = writeLevels(heap, definitions + 4 * entry, entryEnd - entry, maxDefinition, top);
    if (dictionary) {
      const indexBits = heap.bytes(top, 1)[0] = Math.max(1, 32 - Math.clz32(dictionary.entries - 1));
      top = kernels.writeHybrid(dictionary.indexes + 4 * value, valueEnd - value, indexBits, top + 1);
    } else top = kernels.writePlain(offsets, values, bits, 0, value, valueEnd, top);
    const data_page_header = {
      num_values: entryEnd - entry,
      encoding: dictionary ? "RLE_DICTIONARY" : "PLAIN",
      definition_level_encoding: "RLE",
      repetition_level_encoding: "RLE",
    } as const;
    writePage(heap.span(page, top), { type: "DATA_PAGE", data_page_header }, chunk, output);
    [entry, value] = [entryEnd, valueEnd];
  }
  return chunk;
}

function withoutNulls(heap: Heap, { length, nulls, validity, offsets, values }: ScalarArray, bits: number): Values {
  const count = length - nulls;
  if (bits === VALUE_BITS.decimal) {
    const strings = { count, bits, offsets: heap.allocate(4 * count + 4), values: heap.allocate(16 * count) };
    heap.kernels.dropNullDecimals(validity, values, length, strings.offsets, strings.values);
    return strings;
  }
  if (nulls === 0 && (offsets || bits === 64)) return { count, bits, offsets, values };
  const dense = heap.allocate(8 * count);
  if (offsets) heap.kernels.dropNullStrings(validity, offsets, length, dense);
  else heap.kernels.dropNullNumbers(validity, values, length, bits, dense);
  return offsets ? { count, bits, offsets: dense, values } : { count, bits, offsets, values: dense };
}

/** Undefined if more than half of the values are distinct, or the dictionary would be large. */
function dictionaryOf(heap: Heap, { count, bits, offsets, values }: Values): Dictionary | undefined {
  const most = Math.min(count >>> 1, DICTIONARY_BYTES / 4);
  if (bits === 1 || most === 0) return undefined;
  const slots = 2 ** Math.ceil(Math.log2(2 * most));
  const [table, firsts, indexes] = [slots, most, count].map((words) => heap.allocate(4 * words));
  const { buildDictionary } = heap.kernels;
  const entries = buildDictionary(offsets, values, count, most, DICTIONARY_BYTES, table, slots, firsts, indexes);
  return entries > 0 ? { entries, firsts, indexes } : undefined;
}

function boundsOf(
  heap: Heap,
  { count, offsets, values }: Values,
  dictionary: Dictionary | undefined,
  base: ColumnType["base"],
): string[] | undefined {
  const found = heap.allocate(8);
  heap.kernels.findBounds(
    offsets,
    values,
    base === "float",
    dictionary?.firsts ?? 0,
    dictionary?.entries ?? count,
    found,
  );
  const bounds = [...heap.words(found, 2)].map((index) => {
    if (!offsets) return heap.bytes(values + 8 * index, 8);
    const [from, to] = heap.words(offsets + 4 * index, 2);
    const text = heap.span(values + from, values + to);
    // The footer needs one more byte to see that text is cut, and all of a text that starts too high to round up.
    return base === "json" || text[0] === 0xf4 ? text : text.subarray(0, STATISTICS_BYTES + 1);
  });
  if (base === "json" && bounds.some(({ length }) => length > LONGEST_JSON_BOUND)) return undefined;
  return bounds.map((bytes) => Buffer.from(bytes).toString("base64"));
}

/** Levels start with their size. Gives their end. */
function writeLevels(heap: Heap, levels: number, count: number, greatest: number, start: number): number {
  const end = heap.kernels.writeHybrid(levels, count, 32 - Math.clz32(greatest), start + 4) >>> 0;
  heap.bytes(start, 4).set(new Uint8Array(Uint32Array.of(end - start - 4).buffer));
  return end;
}

function writePage(
  page: Uint8Array,
  kind: Omit<PageHeader, "uncompressed_page_size" | "compressed_page_size">,
  chunk: Chunk,
  output: SharedBytes,
): void {
  const compressed = CODEC === "SNAPPY" ? snappyCompress(page) : zlib.zstdCompressSync(page, {
    chunkSize: Math.min((page.length >>> 1) + 64, PAGE_BYTES),
    params: { [zlib.constants.ZSTD_c_compressionLevel]: ZSTD_LEVEL },
  });
  const header = new ByteWriter();
  writePageHeader(header, { ...kind, uncompressed_page_size: page.length, compressed_page_size: compressed.length });
  output.write(header.getBytes());
  output.write(compressed);
  chunk.size += header.offset + compressed.length;
  chunk.uncompressedSize += header.offset + page.length;
}
