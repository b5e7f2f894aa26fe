/** The columns of one table in a tabular sink: those the recipe promises, and those that turn up. */
import { quote, ValueError } from "../../base/errors.ts";
import { keysOf, type Value, type XmlRecord } from "../../base/value.ts";
import {
  type ColumnBatch,
  ITEMS,
  kindsIn,
  kindsOf,
  pickRows,
  recordAt,
  rowsWhere,
  sliceRows,
  type TextColumn,
} from "../../columns/batch.ts";
import { findColumn } from "../../columns/columns.ts";
import { flatTypeOf } from "../../columns/nesting.ts";
import type { Column, Columns, ColumnType, DecimalDigits } from "../../columns/types.ts";
import { BIG_INTEGER, BOOLEAN, FRACTION, INTEGER, KINDS, LIST, OBJECT, STRING } from "../../kernels/program.ts";
import { bareName, inField, show } from "./cells.ts";
import { GIVE_A_TYPE, withRule } from "./hints.ts";

/** One column. It is plain data, so that a checkpoint can hold it. */
export interface Slot {
  key: string;
  index: number;
  /** The type that the recipe gives it. A value that doesn't fit is refused. */
  declared?: ColumnType;
  /** The kinds of value that were stored. */
  seen: number;
  /** Its type in a database. */
  stored?: string;
  /** Of the decimals that were stored, where a sink needs them for its type. */
  digits?: DecimalDigits;
}

export interface LayoutRules<Cell> {
  /** The type that a column of the recipe has in this sink. By default objects are JSON. */
  typeOf?(column: Column): ColumnType | undefined;
  /** Converts a value that isn't null, or throws a `ValueError`. */
  cell?(value: Value, slot: Slot): Cell;
  /** Sees each new column with its first value, and may refuse it with a `ValueError`. */
  admit?(slot: Slot, first: Value, others: Slot[]): void;
  /** The rows of a column that `cell` might refuse or must see. `kinds` are those of all its cells together. */
  suspects?(column: TextColumn, kinds: number, slot: Slot): number[];
}

/** Rows that a layout has taken. */
export interface Rows {
  length: number;
  /** By the index of their slots. Undefined stands for a column that the batch lacks. */
  columns: (TextColumn | undefined)[];
}

/** What a sink adds to the checking of one batch. Rows count from the batch's start. */
export interface BatchChecks {
  /** Hears of the refused rows in order. If it throws, the layout has seen no later row. */
  refuse(row: number, why: ValueError): void;
  /** More rows to examine, in any order. */
  suspects?: number[];
  /** Stands in for `Layout.row` on each suspect row. It must call that last, unless it throws a `ValueError`. */
  examine?(record: XmlRecord, row: number): void;
}

/** The order matters: the first type that takes all kinds seen is the one chosen. */
const TAKES: Record<ColumnType["base"], number> = {
  string: STRING,
  int: INTEGER | BIG_INTEGER,
  float: INTEGER | FRACTION,
  bool: BOOLEAN,
  json: OBJECT,
  datetime: STRING,
  date: STRING,
  decimal: STRING | INTEGER | BIG_INTEGER | FRACTION,
};

/** Whether a column of this type takes values of these kinds. */
export function fits(kind: number, { base, list }: ColumnType): boolean {
  if (base === "json" && !list) return true;
  // A float with no fraction reads back from JSON as an integer, however large.
  const takes = base === "json" ? LIST - 1 : base === "float" ? TAKES.float | BIG_INTEGER : TAKES[base];
  return (kind & ~(list ? LIST | takes << ITEMS : takes)) === 0;
}

function baseTaking(kinds: number): ColumnType["base"] | undefined {
  return (Object.keys(TAKES) as ColumnType["base"][]).find((base) =>
    base !== "decimal" && (kinds & ~TAKES[base]) === 0
  );
}

function typeTaking(kinds: number): ColumnType | undefined {
  const single = kinds & (LIST - 1);
  if (kinds & LIST && single === 0) return { base: baseTaking(kinds >> ITEMS) ?? "json", list: true };
  const base = baseTaking(kinds & LIST ? single | OBJECT : single);
  return base && { base, list: false };
}

/** The declared type, else the narrowest that takes every value seen, else text. */
export function typeOf(slot: Slot, value: Value = null): ColumnType {
  return slot.declared ?? typeTaking(slot.seen | kindsOf(value)) ?? { base: "string", list: false };
}

/** What to tell the user about a column whose values have no type in common. */
export function mixtureWarning({ key, seen, declared }: Slot, destination: string): string | undefined {
  if (declared || typeTaking(seen)) return undefined;
  const words = { text: STRING, numbers: TAKES.int | FRACTION, booleans: BOOLEAN, objects: OBJECT, lists: LIST };
  const found = Object.entries(words).filter(([, kinds]) => seen & kinds).map(([word]) => word);
  const mixture = found.length > 1 ? found.join(" and ") : "fractions and huge integers";
  const remedy = seen & LIST
    ? `${withRule("list", JSON.stringify(key))} makes it a list in every record`
    : seen & OBJECT
    ? "take its parts as fields, with -f NAME=PATH"
    : GIVE_A_TYPE;
  return `${quote(key)} mixes ${mixture}, so its column in ${destination} may hold JSON as text; ${remedy}`;
}

/** The columns' names: bare, unless two would then be alike under `fold`. */
export function columnNames(keys: string[], fold = (name: string) => name): string[] {
  const uses = new Map<string, number>();
  for (const key of keys) {
    for (const name of new Set([fold(key), fold(bareName(key))])) uses.set(name, (uses.get(name) ?? 0) + 1);
  }
  return keys.map((key) => uses.get(fold(bareName(key))) === 1 ? bareName(key) : key);
}

export class Layout<Cell> {
  readonly slots: Slot[];
  readonly #byKey: Map<string, Slot>;
  readonly #rules: LayoutRules<Cell>;
  #columns?: Columns;

  /** `saved` is a copy of an earlier layout's `slots`. */
  constructor(rules: LayoutRules<Cell>, saved: Slot[] = []) {
    this.#rules = rules;
    this.slots = structuredClone(saved);
    this.#byKey = new Map(this.slots.map((slot) => [slot.key, slot]));
  }

  /** Notes the types that the recipe gives. The columns are made at once only if the recipe knows them all. */
  declare(columns: Columns | undefined): void {
    if (!columns || columns === this.#columns) return;
    this.#columns = columns;
    if (columns.complete) { for (const { name } of columns.known) this.add(name); }
  }

  /** Makes a column, unless it is there. */
  add(key: string): void {
    if (!this.#byKey.has(key)) this.#keep(this.#newSlot(key, null, []));
  }

  #newSlot(key: string, first: Value, added: Slot[]): Slot {
    const column = this.#columns && findColumn(this.#columns, key);
    const declared = column && (this.#rules.typeOf ?? flatTypeOf)(column);
    const slot: Slot = { key, index: this.slots.length + added.length, declared, seen: column?.list ? LIST : 0 };
    this.#rules.admit?.(slot, first, [...this.slots, ...added]);
    return slot;
  }

  #keep(slot: Slot): void {
    this.slots.push(slot);
    this.#byKey.set(slot.key, slot);
  }

  /** Takes all rows of a batch that aren't refused. The result shares the batch's memory if none is. */
  take(batch: ColumnBatch, checks: BatchChecks): Rows {
    const kept = [...this.#keptRanges(batch, checks)];
    if (kept.length === 1) return this.bySlot(sliceRows(batch, ...kept[0]));
    const rows = kept.flatMap(([first, end]) => Array.from({ length: end - first }, (_, index) => first + index));
    return this.bySlot(pickRows(batch, rows));
  }

  /** Like `take`, but copies nothing, and gives the rows before each refusal first, so that they can still be written. */
  *runs(batch: ColumnBatch, checks: BatchChecks): Generator<Rows> {
    for (const [first, end] of this.#keptRanges(batch, checks)) yield this.bySlot(sliceRows(batch, first, end));
  }

  /** Puts the columns of rows that have been taken in the order of the slots. */
  bySlot({ length, columns }: ColumnBatch): Rows {
    const bySlot = new Array<TextColumn | undefined>(this.slots.length).fill(undefined);
    for (const column of columns) {
      const slot = this.#byKey.get(column.key);
      if (slot) bySlot[slot.index] = column;
    }
    return { length, columns: bySlot };
  }

  /** Only the suspect rows, and those that bring a new column, are made into records and go through `row`. */
  *#keptRanges(batch: ColumnBatch, checks: BatchChecks): Generator<[first: number, end: number]> {
    const { length, columns } = batch;
    const isSuspect = new Uint8Array(length);
    for (const row of checks.suspects ?? []) isSuspect[row] = 1;
    const known: { column: TextColumn; slot: Slot; kinds: number }[] = [];
    /** Marks a column's suspects from a row on. Without a slot that is its next cell, and the result is false. */
    const screen = (column: TextColumn, from: number): boolean => {
      const slot = this.#byKey.get(column.key);
      if (!slot) {
        while (from < length && column.tags[from] === 0) from++;
        if (from < length) isSuspect[from] = 1;
        return from === length;
      }
      const kinds = kindsIn(column.tags);
      for (const row of this.#suspectsIn(column, kinds, slot)) isSuspect[row] = 1;
      known.push({ column, slot, kinds });
      return true;
    };
    let unknown = columns.filter((column) => !screen(column, 0));
    let first = 0;
    for (let from = 0; from < length;) {
      const next = isSuspect.indexOf(1, from);
      const row = next < 0 ? length : next;
      for (const { column, slot, kinds } of known) {
        if (kinds & ~slot.seen) slot.seen |= kindsIn(column.tags.subarray(from, row));
      }
      if (row === length) break;
      from = row + 1;
      try {
        const record = recordAt(batch, row);
        if (checks.examine) checks.examine(record, row);
        else this.row(record);
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        if (first < row) yield [first, row];
        first = from;
        checks.refuse(row, error);
      }
      unknown = unknown.filter((column) => column.tags[row] === 0 || !screen(column, from));
    }
    if (first < length) yield [first, length];
  }

  #suspectsIn(column: TextColumn, kinds: number, slot: Slot): number[] {
    const { declared } = slot;
    const suspects = this.#rules.suspects?.(column, kinds, slot) ?? [];
    if (!declared || fits(kinds, declared)) return suspects;
    return suspects.concat(rowsWhere(column, (tag) => !fits(tag & KINDS, declared)));
  }

  /** A cell for each column known so far, its own new ones included. A `ValueError` leaves the layout as it was. */
  row(record: XmlRecord): (Cell | null)[] {
    const cells = new Array<Cell | null>(this.slots.length).fill(null);
    let added: Slot[] | undefined;
    let news: [Slot, number][] | undefined;
    let key = "";
    try {
      for (key of keysOf(record)) {
        const value = record[key];
        if (value === undefined) continue;
        let slot = this.#byKey.get(key);
        if (slot === undefined) {
          slot = this.#newSlot(key, value, added ??= []);
          added.push(slot);
          cells.push(null);
        }
        if (value === null) continue;
        const kind = kindsOf(value);
        if ((kind | kind >> ITEMS) & FRACTION) checkFinite(value);
        if (kind & ~slot.seen) {
          if (slot.declared && !fits(kind, slot.declared)) throw wrongType(slot.declared, value);
          (news ??= []).push([slot, kind]);
        }
        cells[slot.index] = this.#rules.cell?.(value, slot) ?? null;
      }
    } catch (error) {
      throw inField(key, error);
    }
    if (added) { for (const slot of added) this.#keep(slot); }
    if (news) { for (const [slot, kind] of news) slot.seen |= kind; }
    return cells;
  }
}

function checkFinite(value: Value): void {
  const infinite = [value].flat().find((item) => typeof item === "number" && !Number.isFinite(item));
  if (infinite !== undefined) throw new ValueError(`expected a finite number, found ${infinite}`);
}

export function wrongType({ base, list }: ColumnType, value: Value): ValueError {
  return new ValueError(`expected ${list ? "a list of " : ""}${base}, as the column holds, found ${show(value)}`);
}
