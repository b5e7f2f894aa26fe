/** Lays out a Parquet file from encoded chunks, and writes the footer that describes them. */
import { Buffer } from "node:buffer";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { VERSION } from "../../base/version.ts";
import { nestingOf } from "../../columns/nesting.ts";
import type { ColumnType } from "../../columns/types.ts";
import { PRECISION } from "../columnar/decimals.ts";
import type { EncodedColumn } from "../columnar/encode.ts";
import type { GroupWriter } from "../columnar/format.ts";
import { namedChildrenOf, type NamedType } from "../columnar/names.ts";
import { utf8 } from "../core/batches.ts";
import type { Output } from "../core/file_format.ts";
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

/** A list or a map has its children in a repeated group, whose name the format prescribes. */
const REPEATED = { list: { type: "LIST", group: "list" }, map: { type: "MAP", group: "key_value" } } as const;

interface Leaf {
  path: string[];
  base: ColumnType["base"];
}

export class FileWriter implements GroupWriter<Chunk[]> {
  readonly #output: Output;
  readonly #schema: SchemaElement[];
  readonly #leaves: Leaf[] = [];
  readonly #groups: RowGroup[] = [];
  #position = MAGIC.length;

  constructor(output: Output, columns: NamedType[]) {
    this.#output = output;
    this.#schema = [{ name: "root", num_children: columns.length }];
    for (const column of columns) this.#describe(column, []);
    output.write(MAGIC);
  }

  /** Adds a node and all below it to the schema, and notes the leaves. */
  #describe({ name, type }: NamedType, above: string[], isRequired = false): void {
    const [nesting, children, path] = [nestingOf(type), namedChildrenOf(type), [...above, name]];
    const node = { name, repetition_type: isRequired ? "REQUIRED" : "OPTIONAL" } as const;
    if (!nesting) {
      this.#schema.push({ ...node, ...leafElement(type) });
      this.#leaves.push({ path, base: type.base });
    } else if (nesting === "struct") this.#schema.push({ ...node, num_children: children.length });
    else {
      const { type, group } = REPEATED[nesting];
      this.#schema.push(
        { ...node, converted_type: type, logical_type: { type }, num_children: 1 },
        { name: group, repetition_type: "REPEATED", num_children: children.length },
      );
      path.push(group);
    }
    children.forEach((child, index) => this.#describe(child, path, nesting === "map" && index === 0));
  }

  addGroup(rows: number, encoded: EncodedColumn<Chunk[]>[]): void {
    const groupStart = this.#position;
    let uncompressedSize = 0;
    for (const { bytes } of encoded) this.#output.write(bytes);
    const columns = encoded.flatMap(({ chunk }) => chunk).map((chunk, index) => {
      const position = this.#position;
      this.#position += chunk.size;
      uncompressedSize += chunk.uncompressedSize;
      return describeChunk(this.#leaves[index], chunk, position);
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
    writeMetadata(footer, {
      version: 2,
      created_by: `xmladle version ${VERSION}`,
      schema: this.#schema,
      num_rows: this.#groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: this.#groups,
      metadata_length: 0,
    }, STATISTICS_BYTES);
    this.#output.write(footer.getBytes());
    this.#output.write(MAGIC);
  }
}

function leafElement({ base, scale = 0 }: ColumnType): Partial<SchemaElement> {
  if (base !== "decimal") return ELEMENTS[base];
  return { ...ELEMENTS[base], scale, logical_type: { type: "DECIMAL", precision: PRECISION, scale } };
}

function describeChunk({ path, base }: Leaf, chunk: Chunk, position: number): RowGroup["columns"][number] {
  const [min_value, max_value] = chunk.bounds?.map((bound, index) => readBound(bound, base, index === 0)) ?? [];
  const hasDictionary = chunk.dictionarySize > 0;
  return {
    file_offset: BigInt(position),
    meta_data: {
      type: ELEMENTS[base].type!,
      encodings: hasDictionary ? ["PLAIN", "RLE", "RLE_DICTIONARY"] : ["PLAIN", "RLE"],
      path_in_schema: path,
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
