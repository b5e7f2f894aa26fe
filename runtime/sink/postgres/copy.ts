/**
 * Turns columns into the data of a `COPY`. A cell is plain if its column's type is sure to take it, unchanged, as it is
 * spelt in the batch. Plain cells need no JavaScript. For the others, values.ts decides.
 */
import { cellText, cellValue, columnBatchOf, ITEMS, kindsIn, sliceRows, type TextColumn } from "../../columns/batch.ts";
import { DATE_FORM, FLOAT_FORM, INTEGER_FORM, NUMERIC_FORM, TEXT_FORM, TIMESTAMP_FORM } from "../../columns/forms.ts";
import { BIG_INTEGER, BOOLEAN, FRACTION, INTEGER, KINDS, LIST, OBJECT, STRING } from "../../kernels/program.ts";
import type { Rows, Slot } from "../core/layout.ts";
import { type PlainCells, screen, writeLines } from "./kernels.ts";
import { literal, modifiersOf, withoutModifiers } from "./values.ts";

/** Bounds the memory that the lines of a wide table take, where most cells are absent. */
const CELLS_AT_ONCE = 2 ** 18;

/** A list with a huge integer may need refusing, which the kernel doesn't see. */
const ANY_KIND = KINDS & ~(BIG_INTEGER << ITEMS);
const NUMBERS = STRING | INTEGER | FRACTION;

const integer = (size: number) => (): PlainCells => ({
  allowed: STRING | INTEGER | BIG_INTEGER,
  form: INTEGER_FORM,
  size,
});
const timestamp = (size = 6): PlainCells => ({ allowed: STRING, form: TIMESTAMP_FORM, size });
const text = (size?: number): PlainCells => ({ allowed: ANY_KIND, form: TEXT_FORM, size });
const json = (): PlainCells => ({ allowed: ANY_KIND & ~STRING, form: TEXT_FORM });
const array = (items: number) => (): PlainCells => ({ allowed: LIST | items << ITEMS, form: TEXT_FORM });

/** For each type, given its modifiers. In any other type no cell is plain. */
const PLAIN = new Map<string, (...modifiers: number[]) => PlainCells>(Object.entries({
  "text": text,
  "character varying": text,
  "bigint": integer(64),
  "integer": integer(32),
  "smallint": integer(16),
  // The sizes are the numbers of digits that always read back the same.
  "double precision": () => ({ always: INTEGER | FRACTION, allowed: STRING, form: FLOAT_FORM, size: 15 }),
  "real": () => ({ allowed: NUMBERS, form: FLOAT_FORM, size: 6 }),
  "numeric": (size = 2000, scale = 1000) => ({ allowed: NUMBERS, form: NUMERIC_FORM, size, scale }),
  "boolean": () => ({ always: BOOLEAN }),
  "date": () => ({ allowed: STRING, form: DATE_FORM }),
  "timestamp with time zone": timestamp,
  "timestamp without time zone": timestamp,
  "json": json,
  "jsonb": json,
  "text[]": array(STRING | INTEGER | BOOLEAN),
  "bigint[]": array(INTEGER),
  "double precision[]": array(INTEGER | FRACTION),
  "numeric[]": () => ({ ...array(INTEGER | FRACTION)(), size: 2000 }),
  "boolean[]": array(BOOLEAN),
}));

const plainByType = new Map<string, PlainCells>();

/** The rows whose cells are not plain in a column of their slot's type. */
export function unusualRows(column: TextColumn, { stored, declared }: Slot): number[] {
  const type = stored!;
  // Unlike a float, a decimal may have more digits than a double keeps.
  if (declared?.base === "decimal" && type.startsWith("double precision")) {
    return screen(column, type.endsWith("[]") ? {} : { allowed: NUMBERS, form: FLOAT_FORM, size: 15 });
  }
  let plain = plainByType.get(type);
  if (!plain) plainByType.set(type, plain = PLAIN.get(withoutModifiers(type))?.(...modifiersOf(type)) ?? {});
  return screen(column, plain);
}

/** The column with every cell as its `literal`, if any is spelt otherwise in the batch. */
function respelt(column: TextColumn, slot: Slot): TextColumn {
  const type = slot.stored!;
  // Only these can be: text as JSON, a list as an array, and a huge float, which JSON gives an exponent.
  const mayDiffer = type.startsWith("json") || type.endsWith("[]") || kindsIn(column.tags) & FRACTION;
  if (!mayDiffer || unusualRows(column, slot).length === 0) return column;
  // JSON stays as it is written, since as a value its decimals would be text.
  const staysJson = type.endsWith("[]") ? 0 : type.startsWith("json") ? LIST | OBJECT | FRACTION : LIST | OBJECT;
  const cells = Array.from(
    column.tags,
    (tag, row) => tag & staysJson ? cellText(column, row) : tag & KINDS ? literal(cellValue(column, row), type) : null,
  );
  return columnBatchOf(cells.map((cell) => ({ cell }))).columns[0];
}

/** The lines for rows that have passed the checks, in pieces. With `firstNumber`, each starts with its row's number. */
export function* copyLines(slots: Slot[], { length, columns }: Rows, firstNumber?: number): Generator<Uint8Array> {
  const isArray = slots.map(({ stored }) => stored!.endsWith("[]"));
  const step = Math.ceil(CELLS_AT_ONCE / slots.length);
  for (let first = 0; first < length; first += step) {
    const end = Math.min(first + step, length);
    const parts = columns.map((column, index) =>
      column && respelt(sliceRows({ length, columns: [column] }, first, end).columns[0], slots[index])
    );
    yield writeLines({ length: end - first, columns: parts }, isArray, firstNumber && firstNumber + first);
  }
}
