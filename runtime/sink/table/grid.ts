/** Lays out the rows of one table as aligned lines, a block of rows at a time. */
import { columnNames } from "../core/layout.ts";
import { cut, ELLIPSIS, visible, widthOf } from "./text_width.ts";

const GAP = "  ";
/** Where lines aren't cut, a wider cell juts out, so that one long text doesn't pad all the others to its length. */
const WIDEST_COLUMN = 1000;
/** Text is cut no narrower than this. The columns that then have no room are left out. */
const NARROWEST_TEXT = 10;
/** A number that is cut says nothing, so one of up to this width stays whole. */
const NARROWEST_NUMBER = 40;
/** Keys may be data. Beyond so many columns, those of earlier blocks are forgotten. */
const MOST_REMEMBERED = 200;

/** A record's values in the order of its keys. The text is `visible`, and empty for a null. */
export type Row = [key: string, text: string, isNumber: boolean][];

interface GridColumn {
  key: string;
  /** Of its widest cell so far. */
  width: number;
  holds?: "numbers" | "text";
}

/** A column as it is shown in one block. */
interface Shown {
  name: string;
  width: number;
  isRightAligned: boolean;
}

export interface Block {
  /** Two lines: the names, and a rule under each. */
  header: string;
  /** The names of the columns that had no room. */
  hidden: string[];
  lineOf(row: Row): string;
}

export class Grid {
  readonly #lineWidth: number;
  readonly #columns = new Map<string, GridColumn>();

  /** `lineWidth` is Infinity if nothing is to be cut. */
  constructor(lineWidth: number) {
    this.#lineWidth = lineWidth;
  }

  /** Makes room for these rows. Columns only grow, so that the header soon stops changing. */
  blockFor(rows: Row[]): Block {
    this.#measure(rows);
    const columns = [...this.#columns.values()];
    const names = columnNames(columns.map(({ key }) => key)).map(visible);
    const shown = fit(
      columns.map(({ width, holds }, index) => ({
        name: names[index],
        width: Math.max(1, width, Math.min(widthOf(names[index]), WIDEST_COLUMN)),
        isRightAligned: holds === "numbers",
      })),
      this.#lineWidth,
    );
    const hidden = names.slice(shown.length);
    const indexes = new Map(columns.map(({ key }, index) => [key, index]));
    const line = (cells: string[], more = "") => this.#line(shown, cells, more);
    return {
      header: line(names, hidden.length > 0 ? ELLIPSIS : "") + line(shown.map(({ width }) => "-".repeat(width))),
      hidden,
      lineOf(row) {
        const cells: string[] = [];
        for (const [key, text] of row) cells[indexes.get(key)!] = text;
        return line(cells);
      },
    };
  }

  #measure(rows: Row[]): void {
    if (this.#columns.size > MOST_REMEMBERED) {
      const keys = new Set(rows.flatMap((row) => row.map(([key]) => key)));
      for (const key of this.#columns.keys()) if (!keys.has(key)) this.#columns.delete(key);
    }
    const most = this.#lineWidth === Infinity ? WIDEST_COLUMN : this.#lineWidth;
    for (const row of rows) {
      for (const [key, text, isNumber] of row) {
        let column = this.#columns.get(key);
        if (!column) this.#columns.set(key, column = { key, width: 0 });
        if (text === "") continue;
        if (column.width < most) column.width = Math.max(column.width, Math.min(widthOf(text, most), most));
        column.holds = isNumber && column.holds !== "text" ? "numbers" : "text";
      }
    }
  }

  /** Blanks are written only where something follows them. */
  #line(shown: Shown[], cells: string[], more: string): string {
    let [line, blanks] = ["", 0];
    shown.forEach(({ width, isRightAligned }, index) => {
      let text = cells[index] ?? "";
      let taken = widthOf(text, width);
      if (taken > width && this.#lineWidth < Infinity) taken = widthOf(text = cut(text, width));
      const spare = Math.max(0, width - taken);
      if (isRightAligned) blanks += spare;
      if (text !== "") [line, blanks] = [line + " ".repeat(blanks) + text, 0];
      blanks += (isRightAligned ? 0 : spare) + GAP.length;
    });
    return `${line}${more && " ".repeat(blanks) + more}\n`;
  }
}

function totalOf(widths: number[]): number {
  return widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length);
}

/** The columns that a line has room for. The widest are narrowed first. */
function fit(columns: Shown[], lineWidth: number): Shown[] {
  if (totalOf(columns.map(({ width }) => width)) <= lineWidth) return columns;
  const capped = ({ width, isRightAligned }: Shown, cap: number) =>
    Math.min(width, Math.max(cap, isRightAligned ? NARROWEST_NUMBER : NARROWEST_TEXT));
  const widthsAt = (some: Shown[], cap: number) => some.map((column) => capped(column, cap));
  const hidesSome = columns.length > 1 && totalOf(widthsAt(columns, 0)) > lineWidth;
  const room = Math.max(1, hidesSome ? lineWidth - GAP.length - 1 : lineWidth);
  let count = 1;
  while (count < columns.length && totalOf(widthsAt(columns.slice(0, count + 1), 0)) <= room) count++;
  const kept = columns.slice(0, count);
  let cap = 0;
  while (cap < room && totalOf(widthsAt(kept, cap + 1)) <= room) cap++;
  return kept.map((column) => ({ ...column, width: Math.min(capped(column, cap), room) }));
}
