/** The interface that each SQL database implements, and the names of staging tables' columns. */
import { quote, ValueError } from "../../base/errors.ts";
import type { Value, XmlRecord } from "../../base/value.ts";
import type { ColumnBatch, TextColumn } from "../../columns/batch.ts";
import { RENAME } from "../core/hints.ts";
import type { Rows, Slot } from "../core/layout.ts";

/** Starts the name of everything that is only there during a load. */
export const PREFIX = "_xmladle_";

export interface SqlColumn {
  name: string;
  /** The type in which its values are staged. */
  type: string;
  /** As SQL. */
  default?: string;
  /** Only the database may fill it. */
  generated?: boolean;
  /** The domain that narrows `type`. */
  domain?: string;
  /** The indexes that hold its values, if they limit an entry's size. */
  indexes?: string[];
}

/** Where the value of one of a record's keys will go. */
export interface Target {
  /** Undefined while the values have yet to decide it. */
  type?: string;
  /** In the table that is appended to. */
  column?: SqlColumn;
  isKey: boolean;
}

export interface TableShape {
  /** The number of columns so far. */
  width(): number;
  /** Whether the table is new and has no key. */
  isPlain: boolean;
  targetOf(key: string): Target;
}

/** A database's checks on the whole records of one batch. */
export interface RecordChecks {
  /** The rows that `check` may refuse. */
  suspects: number[];
  check(record: XmlRecord, row: number): void;
}

/** A staging table that is ready to be put in place. */
export interface StagedTable {
  /** The name of the user's table. */
  table: string;
  staging: string;
  /** The final name of each staged column. */
  names: string[];
  /** The names of the columns that identify a row. */
  key: string[];
}

/** A column whose values are those of another table's key. All four are names in the database. */
export interface ForeignKey {
  table: string;
  column: string;
  parent: string;
  parentColumn: string;
}

/** A foreign key that the database has. */
export interface StoredForeignKey extends ForeignKey {
  /** The constraint's name, where it can be dropped by one. */
  name?: string;
  /** Whether it is to outlast the replacing of its parent. The others are the user's, and stand in the way of that. */
  outlastsParent: boolean;
}

/** Changes the foreign keys of tables that are there. */
export interface Constraints {
  /** Holds for the rows that are written from now on. Gives the constraint's name. */
  add(key: ForeignKey): Promise<string>;
  drop(table: string, name: string): Promise<void>;
  /** Makes it hold for all rows. */
  validate(table: string, name: string): Promise<void>;
}

type MaybePromise<T = void> = T | Promise<T>;

/** One connection. Its methods throw a `SinkError`, but for those that judge a name or a value: they throw a `ValueError`. */
export interface Database {
  /** For messages, so without a password. */
  name: string;
  product: string;
  maxColumns: number;
  /** The expression that numbers a staging table's rows from 1, in the order loaded. */
  rowNumber: string;
  /** The definition of the staging column that `rowNumber` names, if the database needs such a column. */
  ownColumns: string[];
  /** Absent if a table can get its primary and foreign keys only as it is made. */
  constraints?: Constraints;
  /** A name in the form in which the database compares names. */
  fold(name: string): string;
  checkName(name: string): void;
  /** A table's name as SQL. */
  qualify(table: string): string;
  /** The SQL type in which a new column is loaded. */
  typeFor(slot: Slot, first: Value): string;
  /** Checks and converts a value for a column whose type is `slot.stored`. */
  cell(value: Value, slot: Slot): unknown;
  /** The rows of a column that `cell` may refuse or warn of. `kinds` are those of all its cells together. */
  suspects(column: TextColumn, kinds: number, slot: Slot): number[];
  /** Checks what `cell` can't see, such as the size of a row on disk. */
  recordChecks?(batch: ColumnBatch, table: TableShape): Promise<RecordChecks>;

  begin(): MaybePromise;
  run(statement: string): MaybePromise;
  /** The values of a query's first row, which must all be text. */
  firstRow(query: string): MaybePromise<string[]>;
  tablesStarting(prefix: string): MaybePromise<string[]>;
  /** Undefined if there is no such table. */
  columnsOf(table: string): MaybePromise<SqlColumn[] | undefined>;
  countRows(table: string): MaybePromise<number>;
  /** Adds rows that have passed the checks, after the `before` that are there. They have a column for each of `slots`. */
  load(staging: string, slots: Slot[], rows: Rows, before: number): MaybePromise;
  /** Adds or drops columns at the end of a staging table that has `width`, so that they have these types. */
  reshape(staging: string, types: string[], width: number): MaybePromise;
  /** Renames the staged columns and drops `ownColumns`. False means that the rows are to be copied instead. */
  nameColumns(staging: string, names: string[]): MaybePromise<boolean>;
  /** Waits until no other run is putting tables in place. */
  lock(): MaybePromise;
  /** Gives the columns that this run makes the types that their values turned out to have. */
  assignTypes(staging: string, slots: Slot[], isNew: (slot: Slot) => boolean): MaybePromise;
  /** Whether a column of the type `to` takes the values of one of the type `from` unchanged. */
  converts(from: string, to: string): boolean;
  /** Whether an index makes just these columns unique. */
  hasKey(table: string, columns: string[]): MaybePromise<boolean>;
  /** Makes these columns unique. */
  addKey(table: string, columns: string[], isNew: boolean): MaybePromise;
  /** Makes an index on the column, unless one starts with it. */
  ensureIndex(table: string, column: string): MaybePromise;
  /** Those among the tables that this connection writes. */
  foreignKeys(): MaybePromise<StoredForeignKey[]>;
  /** Commits, and begins again. */
  save(): MaybePromise;
  /** Commits and closes. */
  commit(): MaybePromise;
  /** Rolls back and closes. */
  abort(): MaybePromise;
  /** Runs a statement on a connection of its own, after `commit`. */
  runAlone(statement: string): MaybePromise;
}

/** A name as SQL. Whatever it holds, it stays a name. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Staged columns go by number, since a name may still change when a later record brings one like it. */
export function stagedColumn(index: number): string {
  return `${PREFIX}${index}`;
}

export function stagedColumns(width: number): string[] {
  return Array.from({ length: width }, (_, index) => stagedColumn(index));
}

export function stagedDefinitions(types: string[]): string[] {
  return types.map((type, index) => `${stagedColumn(index)} ${type}`.trimEnd());
}

export function foreignKeyClause(database: Database, { column, parent, parentColumn }: ForeignKey): string {
  return `FOREIGN KEY (${identifier(column)}) REFERENCES ${database.qualify(parent)} (${identifier(parentColumn)})`;
}

/** Whether an index, whose columns are given as a JSON array, is on just these columns. */
export function isSameKey(indexed: string, columns: string[]): boolean {
  const names: string[] = JSON.parse(indexed);
  return names.length === columns.length && names.every((name) => columns.includes(name));
}

/** The checks on a name that hold in every database. */
export function checkSqlName(name: string): void {
  if (name === "" || name.includes("\0") || !name.isWellFormed() || name.toLowerCase().startsWith(PREFIX)) {
    throw new ValueError(`${quote(name)} can't name a table or a column`, { hint: RENAME });
  }
}
