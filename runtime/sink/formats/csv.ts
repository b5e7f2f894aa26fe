/**
 * CSV and TSV. Rows go straight out if the recipe knows every column. Otherwise they wait in a spool on disk until the
 * header is known, and the earlier, shorter ones are filled up. A plain file waits only for its first megabytes, and
 * is written again if a column turns up after those.
 */
import { columnBatchOf } from "../../columns/batch.ts";
import { asColumns, refuserOf } from "../core/batches.ts";
import type { Encoder, OpenFile, PrepareFormat } from "../core/file_format.ts";
import { formatOf } from "../core/formats.ts";
import { withOption } from "../core/hints.ts";
import { columnNames, Layout, type Slot } from "../core/layout.ts";
import type { Batch, SinkContext } from "../core/sink.ts";
import { openSpool, pacer, type Spool } from "../core/spool.ts";
import { type Dialect, widenRows, writeRows } from "./csv_rows.ts";

/** After so many bytes the header has probably stopped growing. */
const SPOOLED_BYTES = 16 * 2 ** 20;
const SPAN_BYTES = 2 ** 20;

interface Saved {
  slots: Slot[];
  formulas: number;
}

/** Whole rows in the output, with the same number of cells. */
interface Span {
  position: number;
  length: number;
  width: number;
}

export const prepare: PrepareFormat = (spec, context) => {
  const separator = (formatOf(spec) === "tsv" ? "\t" : ",").charCodeAt(0);
  const dialect = { separator, guardsFormulas: spec.formulas !== "keep" };
  let formulas = 0;
  return {
    openSpool,
    open: (file) => new CsvEncoder(file, dialect, context, (count) => formulas += count),
    report() {
      if (formulas === 0) return;
      const cells = formulas === 1 ? "1 cell" : `${formulas} cells`;
      context.warn(
        `${cells} that a spreadsheet would run got a leading '; ${withOption("formulas", "keep")} turns this off`,
      );
    },
  };
};

class CsvEncoder implements Encoder {
  readonly #file: OpenFile;
  readonly #dialect: Dialect;
  readonly #context: SinkContext;
  readonly #countFormulas: (count: number) => void;
  readonly #layout: Layout<never>;
  #formulas: number;
  /** Present while the rows wait for their header. Each item's tag is its number of cells. */
  #spool?: Spool;
  /** What the output has after a header that may yet prove too short. */
  readonly #spans: Span[] = [];
  #written = 0;
  #headerWidth = 0;
  #headerFormulas = 0;

  constructor(file: OpenFile, dialect: Dialect, context: SinkContext, countFormulas: (count: number) => void) {
    const saved = file.state as Saved | undefined;
    this.#file = file;
    this.#dialect = dialect;
    this.#context = context;
    this.#countFormulas = countFormulas;
    this.#formulas = saved?.formulas ?? 0;
    this.#layout = new Layout({}, saved?.slots);
    this.#layout.declare(file.columns);
    if (!file.columns?.complete) this.#spool = file.spool();
    else if (saved) this.#headerWidth = this.#width;
    else this.#writeHeader();
  }

  get #width(): number {
    return this.#layout.slots.length;
  }

  readonly #output = (csv: Uint8Array): void => {
    this.#file.output.write(csv);
    this.#written += csv.length;
  };

  #writeHeader(): void {
    const names = columnNames(this.#layout.slots.map(({ key }) => key));
    const columns = names.map((name) => columnBatchOf([{ name }]).columns[0]);
    this.#headerFormulas = writeRows({ length: 1, columns }, this.#dialect, this.#output);
    this.#headerWidth = names.length;
  }

  /** Writes rows that had `width` cells with all that there are now. */
  #writeFilled(csv: Uint8Array, width: number, write = this.#output): void {
    // A row of no cells looks like a row of one empty cell.
    const missing = this.#width - Math.max(width, 1);
    if (missing > 0) widenRows(csv, missing, this.#dialect, write);
    else write(csv);
  }

  readonly #add = (csv: Uint8Array): void => {
    if (this.#spool) return this.#spool.add(csv, this.#width);
    const last = this.#spans.at(-1);
    if (last?.width === this.#width && last.length < SPAN_BYTES) last.length += csv.length;
    else this.#spans.push({ position: this.#written, length: csv.length, width: this.#width });
    this.#output(csv);
  };

  write(batch: Batch): number {
    const { columns, output } = this.#file;
    this.#layout.declare(batch.columns);
    let taken = 0;
    const refuse = refuserOf(batch, this.#context);
    for (const rows of this.#layout.runs(asColumns(batch), { refuse })) {
      if (columns?.complete && this.#width > this.#headerWidth) {
        throw new TypeError("a record has a key that the recipe's columns ruled out");
      }
      this.#formulas += writeRows(rows, this.#dialect, columns?.complete ? this.#output : this.#add);
      taken += rows.length;
    }
    if (output.takeBack && this.#spool && this.#spool.length > SPOOLED_BYTES) this.#stopSpooling();
    return taken;
  }

  #stopSpooling(): void {
    const spool = this.#spool!;
    this.#spool = undefined;
    this.#writeHeader();
    for (const { bytes, tag } of spool.items()) this.#writeFilled(bytes, tag, this.#add);
  }

  async finish(): Promise<void> {
    const { signal } = this.#context;
    if (this.#spool?.length) {
      this.#writeHeader();
      await this.#spool.replay(({ bytes, tag }) => this.#writeFilled(bytes, tag), signal);
    } else if (this.#spans.length > 0 && this.#width > this.#headerWidth) {
      const [earlier, pace] = [this.#file.output.takeBack!(), pacer(signal)];
      this.#writeHeader();
      for (const { position, length, width } of this.#spans) {
        this.#writeFilled(earlier.read(position, length), width);
        await pace(length);
      }
    }
    this.#countFormulas(this.#formulas + this.#headerFormulas);
  }

  salvage(): void {
    if (this.#spool?.length && !this.#context.signal?.aborted) this.#stopSpooling();
  }

  checkpoint(): Saved {
    return { slots: structuredClone(this.#layout.slots), formulas: this.#formulas + this.#headerFormulas };
  }
}
