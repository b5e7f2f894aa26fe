/**
 * Arrow's metadata as FlatBuffers. The tables, their fields' order and the numbers are those of Schema.fbs, Message.fbs
 * and File.fbs.
 */
import { Builder } from "flatbuffers";
import { type Nesting, nestingOf } from "../../columns/nesting.ts";
import type { ColumnType } from "../../columns/types.ts";
import { PRECISION } from "../columnar/decimals.ts";
import { namedChildrenOf, type NamedType } from "../columnar/names.ts";

const VERSION_5 = 4;
const LITTLE_ENDIAN = 0;
const DOUBLE = 2;
const DAYS = 0;
const MICROSECONDS = 2;
const HEADERS = { schema: 1, recordBatch: 3 };

/** The members of the union `Type`. */
const TYPES: Record<ColumnType["base"] | Nesting, number> = {
  int: 2,
  float: 3,
  string: 5,
  json: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  datetime: 10,
  list: 12,
  struct: 13,
  map: 17,
};

/** Readers that know this extension see JSON, and the others text. */
const JSON_EXTENSION = { "ARROW:extension:name": "arrow.json", "ARROW:extension:metadata": "" };

/** Where a record batch lies in a file. */
export interface Block {
  offset: number;
  metadataLength: number;
  bodyLength: number;
}

type Pair = [number, number];

/** A table's field: a number and its bits, or the offset of something that is built already. */
type TableField = [value: number, kind: 8 | 16 | 32 | 64 | "offset"] | undefined;

/** Every field that is given is written, so none depends on the schema's defaults. */
function table(builder: Builder, ...fields: TableField[]): number {
  builder.startObject(fields.length);
  fields.forEach((field, index) => {
    if (!field) return;
    const [value, kind] = field;
    if (kind === "offset") builder.addFieldOffset(index, value, 0);
    else if (kind === 64) builder.addFieldInt64(index, BigInt(value), null);
    else builder[`addFieldInt${kind}`](index, value, null);
  });
  return builder.endObject();
}

function text(builder: Builder, value: string): TableField {
  return [builder.createString(value), "offset"];
}

/** A builder writes backwards. */
function tables(builder: Builder, offsets: number[]): TableField {
  builder.startVector(4, offsets.length, 4);
  for (const offset of offsets.toReversed()) builder.addOffset(offset);
  return [builder.endVector(), "offset"];
}

/** Structs of so many 64-bit numbers each. A 32-bit number with its padding is one too. */
function structs(builder: Builder, width: number, items: number[][]): TableField {
  builder.startVector(8 * width, items.length, 8);
  for (const number of items.flat().reverse()) builder.addInt64(BigInt(number));
  return [builder.endVector(), "offset"];
}

function parametersOf(builder: Builder, kind: keyof typeof TYPES, scale: number): TableField[] {
  if (kind === "int") return [[64, 32], [Number(true), 8]];
  if (kind === "float") return [[DOUBLE, 16]];
  if (kind === "decimal") return [[PRECISION, 32], [scale, 32], [128, 32]];
  if (kind === "date") return [[DAYS, 16]];
  return kind === "datetime" ? [[MICROSECONDS, 16], text(builder, "UTC")] : [];
}

function field(builder: Builder, { name, type }: NamedType, isNullable = true): number {
  const kind = nestingOf(type) ?? type.base;
  // A map's one child is a struct of its key and value. Neither that struct nor the key may be null.
  const inner = namedChildrenOf(type).map((child, index) => field(builder, child, kind !== "map" || index > 0));
  const children = kind === "map" ? [fieldOf(builder, "entries", false, "struct", inner)] : inner;
  return fieldOf(builder, name, isNullable, kind, children, type.scale);
}

function fieldOf(
  builder: Builder,
  name: string,
  isNullable: boolean,
  kind: keyof typeof TYPES,
  children: number[],
  scale = 0,
): number {
  const pair = ([key, value]: [string, string]) => table(builder, text(builder, key), text(builder, value));
  const dictionary = undefined;
  return table(
    builder,
    text(builder, name),
    [Number(isNullable), 8],
    [TYPES[kind], 8],
    [table(builder, ...parametersOf(builder, kind, scale)), "offset"],
    dictionary,
    tables(builder, children),
    kind === "json" ? tables(builder, Object.entries(JSON_EXTENSION).map(pair)) : undefined,
  );
}

function schema(builder: Builder, columns: NamedType[]): TableField {
  const fields = tables(builder, columns.map((column) => field(builder, column)));
  return [table(builder, [LITTLE_ENDIAN, 16], fields), "offset"];
}

/** The bytes of a root table, which starts with the version. */
function root(builder: Builder, ...fields: TableField[]): Uint8Array {
  builder.finish(table(builder, [VERSION_5, 16], ...fields));
  return builder.asUint8Array();
}

export function schemaMessage(columns: NamedType[]): Uint8Array {
  const builder = new Builder();
  return root(builder, [HEADERS.schema, 8], schema(builder, columns));
}

/** `nodes` are each array's length and nulls, and `buffers` each buffer's start and size in the body. */
export function recordBatchMessage(rows: number, nodes: Pair[], buffers: Pair[], bodyLength: number): Uint8Array {
  const builder = new Builder();
  const batch = table(builder, [rows, 64], structs(builder, 2, nodes), structs(builder, 2, buffers));
  return root(builder, [HEADERS.recordBatch, 8], [batch, "offset"], [bodyLength, 64]);
}

export function footer(columns: NamedType[], blocks: Block[]): Uint8Array {
  const builder = new Builder();
  const dictionaries = structs(builder, 3, []);
  const batches = structs(builder, 3, blocks.map((block) => [block.offset, block.metadataLength, block.bodyLength]));
  return root(builder, schema(builder, columns), dictionaries, batches);
}
