/** What happens where the records of several tables go to one place. */
import { concat } from "../../base/bytes.ts";
import { quote, ValueError } from "../../base/errors.ts";
import { hasKeyOrder, keysOf, setKey, type XmlRecord } from "../../base/value.ts";
import { rowsWhere, withFirstColumn } from "../../columns/batch.ts";
import { asJson, either, findColumn, untyped } from "../../columns/columns.ts";
import { haveSameType } from "../../columns/nesting.ts";
import type { Column, Columns } from "../../columns/types.ts";
import { asColumns, linesOf, picker, utf8 } from "./batches.ts";
import type { Batch, SinkContext } from "./sink.ts";

const KEY = "_table";

type SharingContext = Pick<SinkContext, "tables" | "warn" | "refuse">;

/** The columns of all named tables together. Where two tables disagree on a type, the values decide. */
export function sharedColumns({ tables }: SharingContext): Columns | undefined {
  if (tables.length === 0) return undefined;
  const all = tables.map(({ columns }) => columns);
  const shared = (name: string): Column => {
    const own = all.flatMap((columns) => findColumn(columns, name) ?? []);
    const origin = own.every(({ origin }) => origin === own[0].origin) ? own[0].origin : undefined;
    return { ...sharedColumn(name, own), origin };
  };
  const names = new Set([KEY, ...all.flatMap(({ known }) => known.map(({ name }) => name))]);
  const open = all.filter(({ complete }) => !complete);
  return {
    known: [...names].map((name) =>
      name === KEY ? { name, type: "string", list: false, origin: "input" } : shared(name)
    ),
    complete: open.length === 0,
    generatesIds: all.some(({ generatesIds }) => generatesIds),
    others: open.some(({ others }) => others)
      ? sharedColumn("", open.map(({ others }) => others ?? untyped("")))
      : undefined,
  };
}

function sharedColumn(name: string, columns: Column[]): Column {
  const [{ type, list }] = columns;
  const isSameShape = columns.every((column) => column.list === list);
  if (!columns.some((column) => column.type === "decimal")) {
    if (!isSameShape || columns.some((column) => column.type !== type)) return untyped(name);
    return columns.every((column) => haveSameType(column, columns[0])) ? columns[0] : asJson(columns[0]);
  }
  const areExact = columns.every((column) => column.type === "decimal" || column.type === "int");
  // Left to the values, decimals could end up as floats. JSON holds any value, with all its digits.
  return isSameShape && areExact ? columns.reduce(either) : { name, type: "json", list: false };
}

/**
 * Gives the function that prepares each batch for a sink that all tables share. It adds `_table` to the records of named
 * tables, and gives undefined if it refuses them all. Where different root elements make the tables, it warns once and
 * suggests `{table}` in `remedy`.
 */
export function sharing(context: SharingContext, name: string, remedy?: string): (batch: Batch) => Batch | undefined {
  const columns = sharedColumns(context);
  if (columns) return (batch) => batch.isLabelled ? { ...batch, columns } : withTableKey(batch, columns, context);
  let first: string | undefined;
  let warned = remedy === undefined;
  return (batch) => {
    first ??= batch.table;
    if (batch.table !== first && !warned) {
      warned = true;
      context.warn(
        `the tables ${quote(first)} and ${
          quote(batch.table)
        } both go to ${name}; {table} in ${remedy} keeps them apart`,
      );
    }
    return batch;
  };
}

function withTableKey(whole: Batch, columns: Columns, context: SharingContext): Batch | undefined {
  const batch = withoutClashes(whole, context);
  if (batch.length === 0) return undefined;
  let records: XmlRecord[] | undefined;
  return {
    table: batch.table,
    columns,
    length: batch.length,
    isColumnar: batch.isColumnar,
    origin: (index) => batch.origin(index),
    records: () => records ??= batch.records().map((record) => startingWithTable(batch.table, record)),
    columnar: () => withFirstColumn(asColumns(batch), KEY, batch.table),
    json() {
      const start = `{"${KEY}":${JSON.stringify(batch.table)}`;
      const [alone, leading] = [utf8(start), utf8(`${start},`)];
      return concat(
        linesOf(batch.json()).flatMap((line) => [line.length > "{}\n".length ? leading : alone, line.subarray(1)]),
      );
    },
  };
}

function startingWithTable(table: string, record: XmlRecord): XmlRecord {
  if (!hasKeyOrder(record)) return { [KEY]: table, ...record };
  const result: XmlRecord = { [KEY]: table };
  for (const key of keysOf(record)) setKey(result, key, record[key]);
  return result;
}

/** Refuses the records that have a `_table` of their own, which would be lost. */
function withoutClashes(batch: Batch, context: SharingContext): Batch {
  const clashes = clashesIn(batch);
  if (clashes.size === 0) return batch;
  const hint = "rename the key, or give each table its own destination with {table}";
  for (const index of clashes) {
    context.refuse(batch.origin(index), new ValueError(`the key "${KEY}" is needed for the table's name`, { hint }));
  }
  return picker(batch)(Array.from({ length: batch.length }, (_, index) => index).filter((at) => !clashes.has(at)));
}

const knownClashes = new WeakMap<Batch, Set<number>>();

/** The indexes of the records that have a `_table` of their own. */
function clashesIn(batch: Batch): Set<number> {
  let clashes = knownClashes.get(batch);
  if (clashes) return clashes;
  clashes = new Set(findClashes(batch));
  knownClashes.set(batch, clashes);
  return clashes;
}

function findClashes(batch: Batch): number[] {
  const { complete, known } = batch.columns;
  if (complete && !known.some(({ name }) => name === KEY)) return [];
  if (batch.isColumnar) {
    const column = asColumns(batch).columns.find(({ key }) => key === KEY);
    return column ? rowsWhere(column, (tag) => tag > 0) : [];
  }
  if (!complete && !new TextDecoder().decode(batch.json()).includes(`"${KEY}":`)) return [];
  return batch.records().flatMap((record, index) => Object.hasOwn(record, KEY) ? index : []);
}

/** Cuts a named table's batch before each record with its own `_table`, so that all before it go out before its error. */
export function cutAtClashes(batch: Batch): Batch[] {
  const clashes = clashesIn(batch);
  if (clashes.size === 0) return [batch];
  const groups: number[][] = [];
  for (let index = 0; index < batch.length; index++) {
    if (index === 0 || clashes.has(index)) groups.push([]);
    groups.at(-1)!.push(index);
  }
  return groups.map(picker(batch));
}
