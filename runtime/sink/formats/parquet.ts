/**
 * Parquet. One row group is kept in memory. If the recipe doesn't give every column's type, the records first wait in a
 * spool on disk until the schema is known.
 */
import zlib from "node:zlib";
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { parseJson, toJson } from "../../base/json.ts";
import type { Value, XmlRecord } from "../../base/value.ts";
import { VERSION } from "../../base/version.ts";
import { eachRecord, picker } from "../core/batches.ts";
import { checkInt64, isDate, isDatetime, isTooPrecise, precisionWarning, textOf } from "../core/cells.ts";
import type { Encoder, OpenFile, Output, PrepareFormat } from "../core/file_format.ts";
import { displayName } from "../core/formats.ts";
import {
  columnNames,
  type ColumnType,
  Layout,
  mayHoldBigint,
  mixtureWarning,
  type Slot,
  typeOf,
  wrongType,
} from "../core/layout.ts";
import type { SinkContext } from "../core/sink.ts";
import { openSpool } from "../core/spool.ts";

type SchemaElement = ParquetWriter["schema"][number];

/** What a row group may take in memory, counting its text and so much for each cell. Encoding it takes ten times that. */
const GROUP_BYTES = 12 * 2 ** 20;
const CELL_BYTES = 24;
const TEXT_BYTES = 120;
const PAGE_BYTES = 250_000;
const STATISTICS_BYTES = 16;
const DAY_MS = 86_400_000;

const encoder = new TextEncoder();

/** The runtime's zstd is quicker than the writer's own Snappy, which is left for a Node that has none. */
const COMPRESSION = typeof zlib.zstdCompressSync === "function"
  ? {
    codec: "ZSTD" as const,
    compressors: { ZSTD: (page: Uint8Array) => zlib.zstdCompressSync(page) },
  }
  : {};

const TYPES: Record<ColumnType["base"], { element: Partial<SchemaElement>; convert(value: Value): unknown }> = {
  string: {
    element: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
    convert: textOf,
  },
  int: { element: { type: "INT64" }, convert: (value) => BigInt(value as number) },
  float: { element: { type: "DOUBLE" }, convert: Number },
  bool: { element: { type: "BOOLEAN" }, convert: (value) => value },
  datetime: {
    element: {
      type: "INT64",
      converted_type: "TIMESTAMP_MICROS",
      logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MICROS" },
    },
    convert: (value) => microseconds(value as string),
  },
  date: {
    element: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
    convert: (value) => Date.parse(value as string) / DAY_MS,
  },
  // Its `converted_type` is added only for the footer: the writer would make the JSON itself, and round big integers.
  json: { element: { type: "BYTE_ARRAY", logical_type: { type: "JSON" } }, convert: toJson },
};

/** The seconds are added by hand, since `Date` knows no leap second. */
function microseconds(datetime: string): bigint {
  const seconds = Date.parse(`${datetime.slice(0, 16)}Z`) / 1000 + Number(datetime.slice(17, 19));
  return BigInt(seconds) * 1_000_000n + BigInt(Number(datetime.slice(20, -1).slice(0, 6).padEnd(6, "0")));
}

export const prepare: PrepareFormat = (spec, context) => {
  const warnings = new Set<string>();
  const name = displayName(spec.to as string);
  return {
    openSpool,
    open: (file) => openParquet(file, name, warnings, context),
    report: () => warnings.forEach((warning) => context.warn(warning)),
  };
};

function openParquet(file: OpenFile, name: string, warnings: Set<string>, context: SinkContext): Encoder {
  function check(value: Value, slot: Slot): void {
    const base = slot.declared?.base;
    if (value === null || base === "json" || base === "float") return;
    if (base === "datetime" || base === "date") {
      if (!(base === "date" ? isDate : isDatetime)(value)) throw wrongType(slot.declared!, value);
      if (isTooPrecise(value as string)) warnings.add(precisionWarning(slot.key, "Parquet"));
    } else if (typeof value === "string" || typeof value === "object") textOf(value);
    else checkInt64(value);
  }

  const layout = new Layout<Value>({
    cell(value, slot) {
      if (Array.isArray(value)) { for (const item of value) check(item, slot); }
      else check(value, slot);
      return value;
    },
  }, file.state as Slot[] | undefined);
  layout.declare(file.columns);

  if (
    file.mayBuffer && file.columns?.complete && layout.slots.length > 0 && layout.slots.every((slot) => slot.declared)
  ) {
    const groups = new RowGroups(file.output, layout.slots);
    return {
      write: (batch) => eachRecord(batch, context, (record) => groups.add(layout.row(record))),
      finish: () => groups.finish(),
    };
  }

  const spool = file.spool();
  return {
    write(batch) {
      layout.declare(batch.columns);
      const taken: number[] = [];
      eachRecord(batch, context, (record, index) => {
        layout.row(record);
        taken.push(index);
      });
      if (taken.length > 0) spool.add(picker(batch)(taken).json());
      return taken.length;
    },
    checkpoint: () => structuredClone(layout.slots),
    async finish() {
      // Readers refuse a file without a column.
      if (layout.slots.length === 0) layout.add("#text");
      const groups = new RowGroups(file.output, layout.slots);
      const decoder = new TextDecoder();
      const mayHaveBigints = layout.slots.some(mayHoldBigint);
      await spool.replay(({ bytes }) => {
        for (const line of decoder.decode(bytes.subarray(0, -1)).split("\n")) {
          const record = parseJson(line, mayHaveBigints) as XmlRecord;
          groups.add(layout.slots.map(({ key }) => Object.hasOwn(record, key) ? record[key] : null));
        }
      }, context.signal);
      groups.finish();
      for (const slot of layout.slots) {
        const warning = mixtureWarning(slot, name);
        if (warning) warnings.add(warning);
      }
    },
  };
}

/** Gathers rows into columns, and writes them out whenever a row group is full. */
class RowGroups {
  readonly #output: Output;
  readonly #bytes = new ByteWriter();
  readonly #writer: ParquetWriter;
  readonly #columns: { name: string; type: ColumnType; convert(value: Value): unknown; data: unknown[] }[];
  readonly #jsonColumns: Set<string>;
  readonly #texts = new Uint8Array(GROUP_BYTES);
  #textEnd = 0;
  #weight = 0;

  constructor(output: Output, slots: Slot[]) {
    this.#output = output;
    const names = columnNames(slots.map(({ key }) => key));
    this.#columns = slots.map((slot, index) => {
      const type = typeOf(slot);
      return { name: names[index], type, convert: TYPES[type.base].convert, data: [] };
    });
    this.#jsonColumns = new Set(this.#columns.filter(({ type }) => type.base === "json").map(({ name }) => name));
    const schema = this.#columns.flatMap(({ name, type }) => schemaOf(name, type));
    this.#writer = new ParquetWriter({
      writer: this.#bytes,
      ...COMPRESSION,
      createdBy: `xmladle version ${VERSION}`,
      statisticsTruncateLength: STATISTICS_BYTES,
      schema: [{ name: "root", num_children: slots.length }, ...schema],
    });
  }

  add(row: Value[]): void {
    for (let index = 0; index < row.length; index++) {
      const { type, convert, data } = this.#columns[index];
      const value = row[index];
      if (value !== null && type.list) data.push((value as Value[]).map((item) => this.#cell(item, convert)));
      else data.push(this.#cell(value, convert));
    }
    if (this.#weight >= GROUP_BYTES) this.#flush();
  }

  #cell(value: Value, convert: (value: Value) => unknown): unknown {
    this.#weight += CELL_BYTES;
    if (value === null || value === undefined) return null;
    const cell = convert(value);
    return typeof cell === "string" ? this.#encode(cell) : cell;
  }

  /** Text waits as UTF-8 in one reused buffer, so that the garbage collector never has to move it. */
  #encode(text: string): Uint8Array {
    const start = this.#textEnd;
    let bytes: Uint8Array;
    if (start + text.length * 3 <= this.#texts.length) {
      this.#textEnd += encoder.encodeInto(text, this.#texts.subarray(start)).written;
      bytes = this.#texts.subarray(start, this.#textEnd);
    } else bytes = encoder.encode(text);
    this.#weight += TEXT_BYTES + bytes.length;
    return bytes;
  }

  #flush(): void {
    const columnData = this.#columns.map(({ name, data }) => ({ name, data }));
    if (columnData[0].data.length > 0) {
      this.#writer.write({ columnData, rowGroupSize: columnData[0].data.length, pageSize: PAGE_BYTES });
      this.#copyStatistics();
    }
    for (const column of this.#columns) column.data = [];
    this.#textEnd = this.#weight = 0;
    this.#drain();
  }

  /** The writer keeps each column's least and greatest text until the footer, and they point into the reused buffer. */
  #copyStatistics(): void {
    for (const chunk of this.#writer.row_groups.at(-1)!.columns) {
      const statistics = chunk.meta_data!.statistics!;
      for (const bound of ["min_value", "max_value"] as const) {
        const value = statistics[bound];
        if (!(value instanceof Uint8Array)) continue;
        // The footer takes only the start of a text. It takes JSON whole, and text that starts too high to round up.
        const isTakenWhole = this.#jsonColumns.has(chunk.meta_data!.path_in_schema[0]) || value[0] === 0xf4;
        statistics[bound] = value.slice(0, isTakenWhole ? value.length : STATISTICS_BYTES + 1);
      }
    }
  }

  #drain(): void {
    this.#output.write(this.#bytes.getBytes());
    this.#bytes.index = 0;
  }

  finish(): void {
    this.#flush();
    for (const element of this.#writer.schema) {
      if (element.logical_type?.type === "JSON") element.converted_type = "JSON";
    }
    this.#writer.finish();
    this.#drain();
  }
}

function schemaOf(name: string, { base, list }: ColumnType): SchemaElement[] {
  const value = { repetition_type: "OPTIONAL", ...TYPES[base].element } as const;
  if (!list) return [{ name, ...value }];
  return [
    { name, repetition_type: "OPTIONAL", converted_type: "LIST", logical_type: { type: "LIST" }, num_children: 1 },
    { name: "list", repetition_type: "REPEATED", num_children: 1 },
    { name: "element", ...value },
  ];
}
