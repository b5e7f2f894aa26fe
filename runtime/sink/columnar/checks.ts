/** The values that a column of Parquet or Arrow can't hold, or can't hold whole. */
import { quote, ValueError } from "../../base/errors.ts";
import { isObject, keysOf, type Value } from "../../base/value.ts";
import { ITEMS, kindsIn, kindsOf, rowsWhere } from "../../columns/batch.ts";
import { findLongDecimals, findOddTimes } from "../../columns/cast.ts";
import { type Heap, type HeapColumn, withHeap } from "../../columns/kernels.ts";
import { childrenOf, flatTypeOf, nestedTypeOf, nestingOf } from "../../columns/nesting.ts";
import { split } from "../../columns/split.ts";
import type { ColumnType, DecimalDigits, Member } from "../../columns/types.ts";
import { BIG_INTEGER, LIST, OBJECT } from "../../kernels/program.ts";
import { checkInt64, isDate, isDatetime, isTooPrecise, precisionWarning, show } from "../core/cells.ts";
import { fits, type LayoutRules, wrongType } from "../core/layout.ts";
import { digitsOf, digitsWith } from "./decimals.ts";

const BIG_INTEGERS = BIG_INTEGER | BIG_INTEGER << ITEMS;
const LARGEST_INT64 = String(2n ** 63n - 1n);

/** What to do to a column once a value's whole record has been taken. */
export type Widening = (() => void) | undefined;

/** A part of a column's type. */
interface Part {
  type: ColumnType;
  /** The column, field or map value that keeps its decimals' digits. A list's items have none of their own. */
  member: Member;
  /** Its keys from the record, for messages. */
  path: string;
}

function partOf(member: Member, path = member.key): Part {
  return { type: member.declared, member, path };
}

function partsIn({ type, member, path }: Part): Part[] {
  return childrenOf(type).map((child) =>
    type.list ? { type: child.declared, member, path } : partOf(child, type.fields ? `${path}/${child.key}` : path)
  );
}

/** `product` names the format in messages. With `nests`, objects are structs and maps where the recipe allows. */
export function columnarRules(product: string, nests: boolean, warnings: Set<string>): LayoutRules<Widening> {
  /** Throws a `ValueError`, or notes in `widened` the digits that the value needs. */
  function check(value: Value, part: Part, widened: Map<Member, DecimalDigits>): void {
    const { type, member, path } = part;
    if (value === null) return;
    if (nestingOf(type)) {
      for (const [item, inner] of contentOf(value, part)) check(item, inner, widened);
    } else if (!fits(kindsOf(value), type)) throw wrongType(type, value);
    else if (type.base === "int") checkInt64(value);
    else if (type.base === "decimal") {
      widened.set(member, digitsWith({ ...member, digits: widened.get(member) ?? member.digits }, value, product));
    } else if (type.base === "datetime" || type.base === "date") {
      if (!(type.base === "date" ? isDate : isDatetime)(value)) throw wrongType(member.declared, value);
      if (isTooPrecise(value as string)) warnings.add(precisionWarning(path, product));
    }
  }

  /** The rows that `check` must see. */
  function suspectsIn(heap: Heap, column: HeapColumn, part: Part): number[] {
    const [{ type, member, path }, { length }] = [part, column];
    const nesting = nestingOf(type);
    const kinds = kindsIn(heap.words(column.tags, length));
    const allRows = () => Array.from({ length }, (_, row) => row);
    if (kinds === 0) return [];
    if (nesting ? kinds & (type.list ? LIST - 1 : ~OBJECT) : !fits(kinds, type)) return allRows();
    if (nesting) {
      const [children, parts] = [split(heap, column, type), partsIn(part)];
      let rows: number[] = [];
      const isWhole = children.eachChild((child, index) => {
        const found = suspectsIn(heap, child, parts[index]);
        rows = rows.concat(children.offsets ? rowsHolding(found, heap.words(children.offsets, length + 1)) : found);
      });
      return isWhole ? rows : allRows();
    }
    if (type.base === "decimal") return findLongDecimals(heap, column, digitsOf(member));
    if (type.base === "datetime" || type.base === "date") {
      const isWarned = warnings.size > 0 && warnings.has(precisionWarning(path, product));
      return findOddTimes(heap, column, type.base, isWarned);
    }
    if (type.base !== "int" || !(kinds & BIG_INTEGER)) return [];
    const [tags, offsets] = [heap.words(column.tags, length), heap.words(column.offsets, length + 1)];
    return longIntegers({ tags, offsets, data: heap.bytes(column.data, column.size) });
  }

  return {
    typeOf: nests ? nestedTypeOf : flatTypeOf,
    cell(value, slot) {
      if (!slot.declared) return void [value].flat().forEach(checkInt64);
      const widened = new Map<Member, DecimalDigits>();
      check(value, partOf(slot as Member), widened);
      return () => widened.forEach((digits, member) => member.digits = digits);
    },
    suspects(column, kinds, slot) {
      const { base = "int", fields, values } = slot.declared ?? {};
      if (kinds === 0) return [];
      if (fields || values || base === "decimal" || base === "datetime" || base === "date") {
        return withHeap((heap) => suspectsIn(heap, heap.putColumn(column), partOf(slot as Member)));
      }
      return base === "int" && kinds & BIG_INTEGERS ? longIntegers(column) : [];
    },
  };
}

/** The values in a list, a struct or a map, each with its part of the type. */
function contentOf(value: Value, part: Part): [Value, Part][] {
  const [{ type, path }, parts] = [part, partsIn(part)];
  if (type.list && Array.isArray(value)) return value.map((item) => [item, parts[0]]);
  if (type.list || !isObject(value)) {
    throw new ValueError(`expected ${type.list ? "a list" : "an object"} at ${quote(path)}, found ${show(value)}`);
  }
  return keysOf(value).map((key) => {
    const inner = type.values ? parts[1] : parts.find(({ member }) => member.key === key);
    if (inner) return [value[key], inner];
    throw new ValueError(`the struct ${quote(path)} has no field ${quote(key)}`);
  });
}

/** The rows of a list or a map that hold these items. */
function rowsHolding(items: number[], starts: Uint32Array): number[] {
  let row = 0;
  return items.sort((a, b) => a - b).map((item) => {
    while (starts[row + 1] <= item) row++;
    return row;
  });
}

function longIntegers(column: { tags: Uint32Array; offsets: Uint32Array; data: Uint8Array }): number[] {
  return rowsWhere(column, (tag, from, to) => (tag & BIG_INTEGERS) > 0 && !surelyFits(column.data, from, to));
}

/** Whether a cell is one integer that has fewer digits than the largest of 64 bits, or starts with a lower one. */
function surelyFits(data: Uint8Array, from: number, to: number): boolean {
  const first = data[from] === "-".charCodeAt(0) ? from + 1 : from;
  const digits = to - first;
  return digits < LARGEST_INT64.length || digits === LARGEST_INT64.length && data[first] < LARGEST_INT64.charCodeAt(0);
}
