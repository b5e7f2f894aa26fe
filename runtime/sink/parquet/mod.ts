/**
 * Parquet. One row group is gathered in memory while a few earlier ones are encoded in the pool. If the recipe doesn't
 * give every column's type, the groups wait in a spool on disk until the schema is known. A file that may not hold a
 * group in memory spools its rows instead, and makes the same groups of them at the end.
 */
import { parseJson } from "../../base/json.ts";
import type { XmlRecord } from "../../base/value.ts";
import { columnBatchOf, TEXT } from "../../columns/batch.ts";
import { asColumns, refuserOf } from "../core/batches.ts";
import type { Encoder, OpenFile, PrepareFormat } from "../core/file_format.ts";
import { displayName } from "../core/formats.ts";
import { Layout, mixtureWarning, type Rows, type Slot } from "../core/layout.ts";
import type { Batch, SinkContext } from "../core/sink.ts";
import { openSpool, pacer, type SpoolItem } from "../core/spool.ts";
import { EncodingPool } from "../pool/pool.ts";
import { SharedBytes } from "../pool/shared_bytes.ts";
import { parquetRules, type Widening } from "./checks.ts";
import { parquetType } from "./decimals.ts";
import { type EncodedGroup, encodeGroup, type GroupSettings, readGroup } from "./encode.ts";
import { FileWriter } from "./file_writer.ts";
import { groupBytesFor, RowGroups } from "./row_groups.ts";
import { readSegments, writeSegments } from "./segments.ts";

/** What all files of a sink share. */
interface Shared {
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
interface SpooledGroup {
  rows: number;
  chunks: EncodedGroup["chunks"];
  encoded: Extent;
  segments: Extent;
}

export const prepare: PrepareFormat = (spec, context) => {
  const shared: Shared = {
    name: displayName(spec.to as string),
    context,
    pool: new EncodingPool(new URL("./worker.ts", import.meta.url), encodeGroup, context),
    groupBytes: groupBytesFor(String(spec.to).includes("{table}") ? context.tables.length : 1),
    warnings: new Set(),
    scratch: new SharedBytes(),
  };
  return {
    openSpool,
    open: (file) => new ParquetEncoder(file, shared),
    report: () => shared.warnings.forEach((warning) => context.warn(warning)),
  };
};

/** Once a column has had plain text, it is `string` whatever follows. A decimal's scale may be up to its values. */
function hasFinalType({ declared, seen }: Slot): boolean {
  if (declared?.base === "decimal") return declared.scale !== undefined;
  return declared !== undefined || (seen & TEXT) !== 0;
}

class ParquetEncoder implements Encoder {
  readonly #file: OpenFile;
  readonly #shared: Shared;
  readonly #layout: Layout<Widening>;
  readonly #groups: RowGroups;
  readonly #spooled: SpooledGroup[] = [];
  /** Present once the schema is known. */
  #writer?: FileWriter;

  constructor(file: OpenFile, shared: Shared) {
    this.#file = file;
    this.#shared = shared;
    this.#layout = new Layout(parquetRules(shared.warnings), file.state as Slot[] | undefined);
    this.#layout.declare(file.columns);
    this.#groups = new RowGroups(shared.groupBytes, () => shared.pool.newInput(), (segments, rows) => {
      if (this.#writer) this.#writeGroup(segments, rows);
      else this.#spoolGroup(segments, rows);
    });
    const { slots } = this.#layout;
    if (!file.mayBuffer) file.spool();
    else if (file.columns?.complete && slots.length > 0 && slots.every((slot) => slot.declared && hasFinalType(slot))) {
      this.#writer = new FileWriter(file.output, slots);
    }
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
    const types = this.#layout.slots.map((slot) => hasFinalType(slot) ? parquetType(slot) : undefined);
    const start = spool.length;
    if (types.includes(undefined)) {
      for (const { index, bytes } of readSegments(segments.bytes)) if (!types[index]) spool.write(bytes);
    }
    const waiting: Extent = [start, spool.length - start];
    this.#shared.pool.submit(segments, { rows, types }, (output) => {
      const { bytes, chunks } = readGroup(output);
      this.#spooled.push({ rows, chunks, encoded: [spool.length, bytes.length], segments: waiting });
      spool.write(bytes);
    });
  }

  /** Encodes the columns that `spooled` has no chunk for. One without segments becomes all nulls. */
  #writeGroup(segments: SharedBytes, rows: number, spooled?: SpooledGroup): void {
    const types = this.#layout.slots.map((slot) => spooled?.chunks[slot.index] ? undefined : parquetType(slot));
    this.#shared.pool.submit(segments, { rows, types }, (output) => {
      const parts = [readGroup(output)];
      if (spooled) parts.push({ chunks: spooled.chunks, bytes: this.#file.spool().read(...spooled.encoded) });
      this.#writer!.addGroup(rows, parts);
    });
  }

  checkpoint(): Slot[] {
    return structuredClone(this.#layout.slots);
  }

  async finish(): Promise<void> {
    const { pool, context: { signal }, name, warnings } = this.#shared;
    const { slots } = this.#layout;
    // Readers refuse a file without a column.
    if (slots.length === 0) this.#layout.add("#text");
    if (!this.#writer) pool.drain();
    this.#writer ??= new FileWriter(this.#file.output, slots);
    const pace = pacer(signal);
    for (const group of this.#spooled.splice(0)) {
      const segments = pool.newInput();
      segments.write(this.#file.spool().read(...group.segments));
      this.#writeGroup(segments, group.rows, group);
      await pace(group.encoded[1] + group.segments[1]);
    }
    if (!this.#file.mayBuffer) {
      await this.#file.spool().replay((item) => this.#groups.add(this.#readRows(item)), signal);
    }
    this.#groups.flush();
    pool.drain();
    this.#writer.finish();
    for (const slot of slots) {
      const warning = mixtureWarning(slot, name);
      if (warning) warnings.add(warning);
    }
  }
}
