/**
 * CSV and TSV. Rows go straight out if the recipe knows every column. Otherwise they wait in a spool on disk until the
 * header is known, and the earlier, shorter ones are filled up.
 */
import { eachRecord, LONGEST_TEXT, utf8 } from "../core/batches.ts";
import { textOf } from "../core/cells.ts";
import type { Encoder, OpenFile, PrepareFormat } from "../core/file_format.ts";
import { formatOf } from "../core/formats.ts";
import { columnNames, Layout, type Slot } from "../core/layout.ts";
import type { SinkContext } from "../core/sink.ts";
import { openSpool, type SpoolItem } from "../core/spool.ts";

const FORMULA = /^[=+\-@\t\r]/;
const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;
const QUOTE = 34;
const RETURN = 13;

interface Dialect {
  separator: string;
  escapesFormulas: boolean;
}

interface Saved {
  slots: Slot[];
  formulas: number;
}

export const prepare: PrepareFormat = (spec, context) => {
  const dialect = { separator: formatOf(spec) === "tsv" ? "\t" : ",", escapesFormulas: spec.formulas !== "keep" };
  let formulas = 0;
  return {
    openSpool,
    open: (file) => openCsv(file, dialect, context, (count) => formulas += count),
    report() {
      if (formulas === 0) return;
      const cells = formulas === 1 ? "1 cell" : `${formulas} cells`;
      context.warn(
        `${cells} that a spreadsheet would run got a leading '; the sink option "formulas: keep" turns this off`,
      );
    },
  };
};

function openCsv(file: OpenFile, dialect: Dialect, context: SinkContext, count: (formulas: number) => void): Encoder {
  const { separator, escapesFormulas } = dialect;
  const needsQuotes = new RegExp(`[${separator}"\r\n]`);
  const saved = file.state as Saved | undefined;
  let formulas = saved?.formulas ?? 0;
  /** Those of the row in hand, which may yet be refused. */
  let formulasInRow = 0;

  function textCell(text: string): string {
    if (escapesFormulas && FORMULA.test(text) && !PLAIN_NUMBER.test(text)) {
      formulasInRow++;
      text = `'${text}`;
    }
    return text === "" || needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  const layout = new Layout({
    cell: (value) => typeof value === "object" || typeof value === "string" ? textCell(textOf(value)) : String(value),
  }, saved?.slots);
  layout.declare(file.columns);

  function writeHeader(): void {
    formulasInRow = 0;
    const names = columnNames(layout.slots.map(({ key }) => key));
    file.output.write(utf8(`${names.map(textCell).join(separator)}\r\n`));
    formulas += formulasInRow;
  }

  const direct = file.columns?.complete === true;
  if (direct && !saved) writeHeader();
  const spool = direct ? undefined : file.spool();

  function writeSpooled({ bytes, tag: width }: SpoolItem): void {
    // A row of no cells looks like a row of one empty cell.
    const missing = layout.slots.length - Math.max(width, 1);
    for (const rows of missing > 0 ? widen(bytes, separator.charCodeAt(0), missing) : [bytes]) file.output.write(rows);
  }

  return {
    write(batch) {
      layout.declare(batch.columns);
      let rows = "";
      let width = layout.slots.length;
      const flush = () => {
        if (rows === "") return;
        if (spool) spool.add(utf8(rows), width);
        else file.output.write(utf8(rows));
        rows = "";
      };
      try {
        return eachRecord(batch, context, (record) => {
          formulasInRow = 0;
          const cells = layout.row(record);
          formulas += formulasInRow;
          if (cells.length > width) {
            if (direct) throw new TypeError("a record has a key that the recipe's columns ruled out");
            flush();
            width = cells.length;
          }
          rows += `${cells.join(separator)}\r\n`;
          if (rows.length > LONGEST_TEXT) flush();
        });
      } finally {
        flush();
      }
    },
    async finish() {
      if (spool?.length) {
        writeHeader();
        await spool.replay(writeSpooled, context.signal);
      }
      count(formulas);
    },
    salvage() {
      if (!spool?.length || context.signal?.aborted) return;
      writeHeader();
      for (const item of spool.items()) writeSpooled(item);
    },
    checkpoint: (): Saved => ({ slots: structuredClone(layout.slots), formulas }),
  };
}

/** Adds empty cells to each row, a bounded number of rows at a time. A line break outside quotes is a row's end. */
function* widen(rows: Uint8Array, separator: number, cells: number): Generator<Uint8Array> {
  const ends: number[] = [];
  let quoted = false;
  for (let at = 0; at < rows.length; at++) {
    if (rows[at] === QUOTE) quoted = !quoted;
    else if (rows[at] === RETURN && !quoted) ends.push(at);
  }
  const most = Math.ceil(LONGEST_TEXT / cells);
  for (let first = 0, from = 0; first < ends.length; first += most) {
    const some = ends.slice(first, first + most);
    const [start, stop] = [from, some.at(-1)! + "\r\n".length];
    const wider = new Uint8Array(stop - start + some.length * cells).fill(separator);
    some.forEach((end, row) => {
      wider.set(rows.subarray(from, end), from - start + row * cells);
      from = end;
    });
    wider.set(rows.subarray(from, from = stop), wider.length - 2);
    yield wider;
  }
}
