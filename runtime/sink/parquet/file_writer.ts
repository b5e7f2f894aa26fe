/** Lays out a Parquet file from encoded chunks, and writes the footer that describes them. */
import { Buffer } from "node:buffer";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { VERSION } from "../../base/version.ts";
import type { ColumnType } from "../../columns/types.ts";
import { utf8 } from "../core/batches.ts";
import type { Output } from "../core/file_format.ts";
import { columnNames, type Slot } from "../core/layout.ts";
import { parquetType, PRECISION } from "./decimals.ts";
import type { EncodedGroup } from "./encode.ts";
import { type Chunk, CODEC, STATISTICS_BYTES } from "./pages.ts";

type Metadata = Parameters<typeof writeMetadata>[1];
type SchemaElement = Metadata["schema"][number];
type RowGroup = Metadata["row_groups"][number];
type Bound = bigint | number | boolean | Uint8Array;

const MAGIC = utf8("PAR1");

const ELEMENTS: Record<ColumnType["base"], Partial<SchemaElement>> = {
  string: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  int: { type: "INT64" },
  float: { type: "DOUBLE" },
  decimal: { type: "FIXED_LEN_BYTE_ARRAY", type_length: 16, converted_type: "DECIMAL", precision: PRECISION },
  bool: { type: "BOOLEAN" },
  datetime: {
    type: "INT64",
    converted_type: "TIMESTAMP_MICROS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MICROS" },
  },
  date: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
  json: { type: "BYTE_ARRAY", converted_type: "JSON", logical_type: { type: "JSON" } },
};

export class FileWriter {
  readonly #output: Output;
  readonly #columns: { name: string; type: ColumnType }[];
  readonly #groups: RowGroup[] = [];
  #position = MAGIC.length;

  /** The slots and their types must be final. */
  constructor(output: Output, slots: Slot[]) {
    const names = columnNames(slots.map(({ key }) => key));
    this.#output = output;
    this.#columns = slots.map((slot, index) => ({ name: names[index], type: parquetType(slot) }));
    output.write(MAGIC);
  }

  /** Each column's chunk is in exactly one of `parts`. */
  addGroup(rows: number, parts: EncodedGroup[]): void {
    const starts = parts.map(() => 0);
    const groupStart = this.#position;
    let uncompressedSize = 0;
    const columns = this.#columns.map(({ name, type }, index) => {
      const part = parts.findIndex(({ chunks }) => chunks[index]);
      const chunk = parts[part].chunks[index]!;
      const position = this.#position;
      this.#output.write(parts[part].bytes.subarray(starts[part], starts[part] += chunk.size));
      this.#position += chunk.size;
      uncompressedSize += chunk.uncompressedSize;
      return describeChunk(name, type, chunk, position);
    });
    this.#groups.push({
      columns,
      num_rows: BigInt(rows),
      total_byte_size: BigInt(uncompressedSize),
      total_compressed_size: BigInt(this.#position - groupStart),
    });
  }

  finish(): void {
    const footer = new ByteWriter();
    const fields = this.#columns.flatMap(({ name, type }) => schemaOf(name, type));
    writeMetadata(footer, {
      version: 2,
      created_by: `xmladle version ${VERSION}`,
      schema: [{ name: "root", num_children: this.#columns.length }, ...fields],
      num_rows: this.#groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: this.#groups,
      metadata_length: 0,
    }, STATISTICS_BYTES);
    this.#output.write(footer.getBytes());
    this.#output.write(MAGIC);
  }
}

function schemaOf(name: string, { base, list, scale = 0 }: ColumnType): SchemaElement[] {
  const value: Omit<SchemaElement, "name"> = { repetition_type: "OPTIONAL", ...ELEMENTS[base] };
  if (base === "decimal") {
    Object.assign(value, { scale, logical_type: { type: "DECIMAL", precision: PRECISION, scale } });
  }
  if (!list) return [{ name, ...value }];
  return [
    { name, repetition_type: "OPTIONAL", converted_type: "LIST", logical_type: { type: "LIST" }, num_children: 1 },
    { name: "list", repetition_type: "REPEATED", num_children: 1 },
    { name: "element", ...value },
  ];
}

function describeChunk(
  name: string,
  { base, list }: ColumnType,
  chunk: Chunk,
  position: number,
): RowGroup["columns"][number] {
  const [min_value, max_value] = chunk.bounds?.map((bound, index) => readBound(bound, base, index === 0)) ?? [];
  const hasDictionary = chunk.dictionarySize > 0;
  return {
    file_offset: BigInt(position),
    meta_data: {
      type: ELEMENTS[base].type!,
      encodings: hasDictionary ? ["PLAIN", "RLE", "RLE_DICTIONARY"] : ["PLAIN", "RLE"],
      path_in_schema: list ? [name, "list", "element"] : [name],
      codec: CODEC,
      num_values: BigInt(chunk.entries),
      total_uncompressed_size: BigInt(chunk.uncompressedSize),
      total_compressed_size: BigInt(chunk.size),
      dictionary_page_offset: hasDictionary ? BigInt(position) : undefined,
      data_page_offset: BigInt(position + chunk.dictionarySize),
      statistics: { min_value, max_value, null_count: BigInt(chunk.nulls) },
    },
  };
}

function readBound(base64: string, base: ColumnType["base"], isLeast: boolean): Bound {
  const bytes = Buffer.from(base64, "base64");
  if (base === "string" || base === "json") return Uint8Array.from(bytes);
  if (base === "decimal") return BigInt(`0x${bytes.toString("hex")}`) - 2n ** 127n;
  // The format asks for a bound of zero to take in both its signs.
  if (base === "float") return bytes.readDoubleLE() || (isLeast ? -0 : 0);
  const integer = bytes.readBigInt64LE();
  return base === "bool" ? integer === 1n : base === "date" ? Number(integer) : integer;
}
