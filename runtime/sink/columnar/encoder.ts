/**
 * What Parquet and Arrow share. One row group is gathered in memory while a few earlier ones are encoded in the pool.
 * If the recipe doesn't give every column's type, the groups wait in a spool on disk until the schema is known. A file
 * that may not hold a group in memory spools its rows instead, and makes the same groups of them at the end.
 */
import { parseJson } from "../../base/json.ts";
import type { XmlRecord } from "../../base/value.ts";
import { columnBatchOf } from "../../columns/batch.ts";
import { countLeaves, nestedTypeOf } from "../../columns/nesting.ts";
import type { Columns, Member } from "../../columns/types.ts";
import { STRING } from "../../kernels/program.ts";
import { asColumns, refuserOf } from "../core/batches.ts";
import type { Encoder, FileFormat, OpenFile } from "../core/file_format.ts";
import { displayName } from "../core/formats.ts";
import { Layout, mixtureWarning, type Rows, type Slot, typeOf } from "../core/layout.ts";
import type { Batch, SinkContext, SinkSpec } from "../core/sink.ts";
import { openSpool, pacer, type SpoolItem } from "../core/spool.ts";
import { EncodingPool } from "../pool/pool.ts";
import { SharedBytes } from "../pool/shared_bytes.ts";
import { columnarRules, type Widening } from "./checks.ts";
import { hasScales, withScales } from "./decimals.ts";
import { columnsIn, type EncodedGroup, type GroupSettings, readGroup } from "./encode.ts";
import type { ColumnarFormat, GroupWriter } from "./format.ts";
import { named } from "./names.ts";
import { groupBytesFor, RowGroups } from "./row_groups.ts";
import { readSegments, writeSegments } from "./segments.ts";

/**
 * Where nulls take room, a row counts for at least so many cells, so that a group has room for those of late columns.
 */
const LEAST_STORED_CELLS = 32;

/** What all files of a sink share. */
interface Shared<Chunk> {
  format: ColumnarFormat<Chunk>;
  name: string;
  context: SinkContext;
  pool: EncodingPool<GroupSettings>;
  groupBytes: number;
  warnings: Set<string>;
  /** For rows on their way to a spool. */
  scratch: SharedBytes;
}

type Extent = [position: number, length: number];

/** A row group in the spool: the chunks of the columns whose types were final, and the segments of the others. */
interface SpooledGroup<Chunk> {
  rows: number;
  chunks: EncodedGroup<Chunk>["chunks"];
  encoded: Extent;
  segments: Extent;
}

export function prepareColumnar<Chunk>(
  spec: SinkSpec,
  context: SinkContext,
  format: ColumnarFormat<Chunk>,
): FileFormat {
  const shared: Shared<Chunk> = {
    format,
    name: displayName(spec.to as string),
    context,
    pool: new EncodingPool(format.worker, format.encode, context),
    groupBytes: groupBytesFor(String(spec.to).includes("{table}") ? context.tables.length : 1),
    warnings: new Set(),
    scratch: new SharedBytes(),
  };
  return {
    openSpool,
    open: (file) => new ColumnarEncoder(file, shared),
    report: () => shared.warnings.forEach((warning) => context.warn(warning)),
  };
}

/** Once a column has had plain text, it is `string` whatever follows. A decimal's scale may be up to its values. */
function hasFinalType({ declared, seen }: Slot): boolean {
  return declared ? hasScales(declared) : (seen & STRING) !== 0;
}

function finalMemberOf(slot: Slot): Member {
  return withScales({ ...slot, declared: typeOf(slot) });
}

/** The cells that each row has in the file, even if all are null. */
function storedCells(columns: Columns | undefined): number {
  const types = columns?.known.map(nestedTypeOf) ?? [];
  return Math.max(
    LEAST_STORED_CELLS,
    types.reduce((sum, type) => sum + (type && !type.list ? countLeaves(type) : 1), 0),
  );
}

class ColumnarEncoder<Chunk> implements Encoder {
  readonly #file: OpenFile;
  readonly #shared: Shared<Chunk>;
  readonly #layout: Layout<Widening>;
  readonly #groups: RowGroups;
  readonly #spooled: SpooledGroup<Chunk>[] = [];
  /** Present once the schema is known. */
  #writer?: GroupWriter<Chunk>;
  #hasRows = false;

  constructor(file: OpenFile, shared: Shared<Chunk>) {
    const { format: { product, nests, storesNulls }, warnings, groupBytes, pool } = shared;
    this.#file = file;
    this.#shared = shared;
    this.#layout = new Layout(columnarRules(product, nests, warnings), file.state as Slot[] | undefined);
    this.#layout.declare(file.columns);
    const size = { bytes: groupBytes, leastCells: storesNulls ? storedCells(file.columns) : 1 };
    this.#groups = new RowGroups(size, () => pool.newInput(), (segments, rows) => {
      if (this.#writer) this.#writeGroup(segments, rows);
      else this.#spoolGroup(segments, rows);
    });
    const { slots } = this.#layout;
    if (!file.mayBuffer) file.spool();
    else if (file.columns?.complete && slots.length > 0 && slots.every((slot) => slot.declared && hasFinalType(slot))) {
      this.#openWriter();
    }
  }

  #openWriter(): void {
    this.#writer = this.#shared.format.openWriter(this.#file.output, named(this.#layout.slots.map(finalMemberOf)));
  }

  write(batch: Batch): number {
    this.#layout.declare(batch.columns);
    let taken = 0;
    const refuse = refuserOf(batch, this.#shared.context);
    const examine = (record: XmlRecord): void => this.#layout.row(record).forEach((widen) => widen?.());
    for (const rows of this.#layout.runs(asColumns(batch), { refuse, examine })) {
      if (this.#file.mayBuffer) this.#groups.add(rows);
      else this.#spoolRows(rows);
      taken += rows.length;
      this.#hasRows = true;
    }
    return taken;
  }

  /** The item's tag is its number of rows. */
  #spoolRows(rows: Rows): void {
    const { scratch } = this.#shared;
    scratch.length = 0;
    writeSegments(scratch, rows, 0, rows.length, 0);
    this.#file.spool().add(scratch.bytes, rows.length);
  }

  #readRows({ bytes, tag: length }: SpoolItem): Rows {
    const { slots } = this.#layout;
    if (length > 0) {
      const columns: Rows["columns"] = slots.map(() => undefined);
      // Items that follow those of version 0.1.0 may start at any byte.
      for (const segment of readSegments(bytes.byteOffset % 4 ? bytes.slice() : bytes)) {
        columns[segment.index] = { ...segment, key: slots[segment.index].key };
      }
      return { length, columns };
    }
    // Version 0.1.0 spooled JSON lines.
    const lines = new TextDecoder().decode(bytes.subarray(0, -1)).split("\n");
    return this.#layout.bySlot(columnBatchOf(lines.map((line) => parseJson(line, true) as XmlRecord)));
  }

  #spoolGroup(segments: SharedBytes, rows: number): void {
    const spool = this.#file.spool();
    const types = this.#layout.slots.map((slot) => hasFinalType(slot) ? finalMemberOf(slot).declared : undefined);
    const start = spool.length;
    if (types.includes(undefined)) {
      for (const { index, bytes } of readSegments(segments.bytes)) if (!types[index]) spool.write(bytes);
    }
    const waiting: Extent = [start, spool.length - start];
    this.#shared.pool.submit(segments, { rows, types }, (output) => {
      const { bytes, chunks } = readGroup<Chunk>(output);
      this.#spooled.push({ rows, chunks, encoded: [spool.length, bytes.length], segments: waiting });
      spool.write(bytes);
    });
  }

  /** Encodes the columns that `spooled` has no chunk for. One without segments becomes all nulls. */
  #writeGroup(segments: SharedBytes, rows: number, spooled?: SpooledGroup<Chunk>): void {
    const types = this.#layout.slots.map((slot) =>
      spooled?.chunks[slot.index] ? undefined : finalMemberOf(slot).declared
    );
    this.#shared.pool.submit(segments, { rows, types }, (output) => {
      const parts = [readGroup<Chunk>(output)];
      if (spooled) parts.push({ chunks: spooled.chunks, bytes: this.#file.spool().read(...spooled.encoded) });
      this.#writer!.addGroup(rows, columnsIn(parts));
    });
  }

  checkpoint(): Slot[] {
    return structuredClone(this.#layout.slots);
  }

  /** Writes all rows that are held back. Between its steps it gives the bytes done, so that a caller may pause. */
  *#writeRest(): Generator<number> {
    const { pool } = this.#shared;
    // Readers refuse a file without a column.
    if (this.#layout.slots.length === 0) this.#layout.add("#text");
    if (!this.#writer) {
      pool.drain();
      this.#openWriter();
    }
    for (const group of this.#spooled.splice(0)) {
      const segments = pool.newInput();
      segments.write(this.#file.spool().read(...group.segments));
      this.#writeGroup(segments, group.rows, group);
      yield group.encoded[1] + group.segments[1];
    }
    for (const item of this.#file.mayBuffer ? [] : this.#file.spool().items()) {
      this.#groups.add(this.#readRows(item));
      yield item.bytes.length;
    }
    this.#groups.flush();
    pool.drain();
  }

  async finish(): Promise<void> {
    const { context: { signal }, name, warnings } = this.#shared;
    const pace = pacer(signal);
    for (const bytes of this.#writeRest()) await pace(bytes);
    this.#writer!.finish();
    for (const slot of this.#layout.slots) {
      const warning = mixtureWarning(slot, name);
      if (warning) warnings.add(warning);
    }
  }

  salvage(): void {
    const { format, context } = this.#shared;
    if (format.streams && this.#hasRows && !context.signal?.aborted) Array.from(this.#writeRest());
  }
}
