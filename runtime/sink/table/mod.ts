/**
 * Aligned columns for a person. It keeps one block of rows, which is measured and then printed. Where a block ends
 * depends on the rows alone. A file that may not hold a block in memory spools its rows, and makes the same blocks at
 * the end.
 */
import process from "node:process";
import { isatty } from "node:tty";
import { cellText, type ColumnBatch } from "../../columns/batch.ts";
import { BIG_INTEGER, FRACTION, INTEGER, KINDS } from "../../kernels/program.ts";
import { ifPermitted } from "../../platform/permission.ts";
import { asColumns, utf8 } from "../core/batches.ts";
import type { Encoder, OpenFile, PrepareFormat } from "../core/file_format.ts";
import { withRule } from "../core/hints.ts";
import type { Batch, SinkContext } from "../core/sink.ts";
import { openSpool } from "../core/spool.ts";
import { isStandardOutput } from "../file/file_sink.ts";
import { Grid, type Row } from "./grid.ts";
import { visible } from "./text_width.ts";

const BLOCK_ROWS = 1000;
const BLOCK_CHARACTERS = 2 ** 22;
/** For a terminal that doesn't know its size. */
const USUAL_WIDTH = 80;
const NAMES_IN_WARNING = 10;
const NUMBERS = INTEGER | BIG_INTEGER | FRACTION;

type TableRow = [table: string, row: Row];

interface Shared {
  context: SinkContext;
  lineWidth: number;
  /** The first few columns that had no room. */
  hidden: Set<string>;
}

export const prepare: PrepareFormat = (spec, context) => {
  const shared = {
    context,
    lineWidth: isStandardOutput(spec.to) ? terminalWidth() : Infinity,
    hidden: new Set<string>(),
  };
  return {
    openSpool,
    open: (file) => new TableEncoder(file, shared),
    report() {
      const names = [...shared.hidden].map((name, index) => index < NAMES_IN_WARNING ? name : "...");
      if (names.length === 0) return;
      context.warn(
        `the terminal has no room for ${names.join(", ")}; ` +
          `choose columns with ${withRule("keep", "[a, b]")}, or write the table to a file with -o`,
      );
    },
  };
};

/** Infinity for a pipe or a file, unless the variable `COLUMNS` gives a width. */
function terminalWidth(): number {
  const given = ifPermitted(() => process.env.COLUMNS) ?? "";
  if (/^[1-9]\d{0,4}$/.test(given)) return Number(given);
  return isatty(1) ? process.stdout.columns || USUAL_WIDTH : Infinity;
}

function rowAt({ columns }: ColumnBatch, row: number): Row {
  return columns.filter(({ tags }) => tags[row] > 0).sort((a, b) => a.tags[row] - b.tags[row]).map((column) => {
    const kinds = column.tags[row] & KINDS;
    return [column.key, visible(cellText(column, row)), (kinds & NUMBERS) > 0];
  });
}

class TableEncoder implements Encoder {
  readonly #file: OpenFile;
  readonly #shared: Shared;
  readonly #grids = new Map<string, Grid>();
  /** The rows that wait, by table. */
  readonly #block = new Map<string, Row[]>();
  #rows = 0;
  #characters = 0;
  #lastHeader?: string;

  constructor(file: OpenFile, shared: Shared) {
    this.#file = file;
    this.#shared = shared;
    if (!file.mayBuffer) file.spool();
  }

  write(batch: Batch): number {
    const columns = asColumns(batch);
    for (let index = 0; index < batch.length; index++) {
      const row = rowAt(columns, index);
      const item: TableRow = [batch.isLabelled ? row[0][1] : batch.table, row];
      if (this.#file.mayBuffer) this.#add(item);
      else this.#file.spool().add(utf8(JSON.stringify(item)));
    }
    return batch.length;
  }

  #add([table, row]: TableRow): void {
    if (!this.#block.get(table)?.push(row)) this.#block.set(table, [row]);
    for (const [key, text] of row) this.#characters += key.length + text.length;
    if (++this.#rows === BLOCK_ROWS || this.#characters >= BLOCK_CHARACTERS) this.#printBlock();
  }

  #printBlock(): void {
    const tables = [...this.#block];
    this.#block.clear();
    this.#rows = this.#characters = 0;
    for (const [table, rows] of tables) {
      if (!this.#grids.has(table)) this.#grids.set(table, new Grid(this.#shared.lineWidth));
      const { header, hidden, lineOf } = this.#grids.get(table)!.blockFor(rows);
      this.#printHeader(header);
      for (const row of rows) this.#file.output.write(utf8(lineOf(row)));
      for (const name of hidden) if (this.#shared.hidden.size <= NAMES_IN_WARNING) this.#shared.hidden.add(name);
    }
  }

  #printHeader(header: string): void {
    if (header === this.#lastHeader) return;
    this.#file.output.write(utf8(this.#lastHeader === undefined ? header : `\n${header}`));
    this.#lastHeader = header;
  }

  async finish(): Promise<void> {
    const { columns, mayBuffer } = this.#file;
    if (!mayBuffer) {
      const decoder = new TextDecoder();
      const add = ({ bytes }: { bytes: Uint8Array }) => this.#add(JSON.parse(decoder.decode(bytes)));
      await this.#file.spool().replay(add, this.#shared.context.signal);
    }
    this.#printBlock();
    if (this.#lastHeader !== undefined || !columns?.complete || columns.known.length === 0) return;
    const blank: Row = columns.known.map(({ name }) => [name, "", false]);
    this.#printHeader(new Grid(this.#shared.lineWidth).blockFor([blank]).header);
  }

  salvage(): void {
    if (!this.#shared.context.signal?.aborted) this.#printBlock();
  }
}
