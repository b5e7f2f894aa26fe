/** Reads Arrow with apache-arrow, which shares no code with the writer but for the FlatBuffers runtime. */
import { createRequire } from "node:module";

export const arrow = createRequire(import.meta.url)("apache-arrow");
const { DataType } = arrow;

/** A vector's values in the form that xmladle's objects have. An integer is a bigint only beyond 2^53. */
function valuesOf(vector, field) {
  const { type } = vector;
  const isJson = field.metadata.get("ARROW:extension:name") === "arrow.json";
  return vector.data.filter(({ length }) => length > 0).flatMap((data) => {
    const own = new arrow.Vector([data]);
    const entries = DataType.isMap(type) ? data.children[0] : data;
    const names = entries.type.children ?? [];
    const children = names.map((child, index) => valuesOf(new arrow.Vector([entries.children[index]]), child));
    return Array.from({ length: data.length }, (_, row) => {
      if (!own.isValid(row)) return null;
      const items = (child) => child.slice(data.valueOffsets[row], data.valueOffsets[row + 1]);
      if (DataType.isList(type)) return items(children[0]);
      if (DataType.isStruct(type)) return Object.fromEntries(names.map(({ name }, at) => [name, children[at][row]]));
      if (DataType.isMap(type)) {
        const values = items(children[1]);
        return Object.fromEntries(items(children[0]).map((key, at) => [key, values[at]]));
      }
      if (DataType.isTimestamp(type)) return timeOf(data.values[row]);
      const value = own.get(row);
      if (DataType.isDate(type)) return new Date(value).toISOString().slice(0, 10);
      if (DataType.isDecimal(type)) return decimalOf(value, type.scale);
      if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
      return isJson ? JSON.parse(value) : value;
    });
  });
}

/** With six places. */
function timeOf(microseconds) {
  const fraction = (microseconds % 1_000_000n + 1_000_000n) % 1_000_000n;
  const seconds = new Date(Number((microseconds - fraction) / 1000n)).toISOString().slice(0, 19);
  return `${seconds}.${String(fraction).padStart(6, "0")}Z`;
}

function decimalOf(words, scale) {
  const number = BigInt.asIntN(128, [...words].reduceRight((high, word) => high << 32n | BigInt(word), 0n));
  const digits = String(number < 0 ? -number : number).padStart(scale + 1, "0");
  return (number < 0 ? "-" : "") + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
}

export function readArrow(bytes) {
  const { schema: { fields }, batches, numRows } = arrow.tableFromIPC(bytes);
  const columns = fields.map((field, index) => batches.flatMap((batch) => valuesOf(batch.getChildAt(index), field)));
  return {
    types: Object.fromEntries(fields.map(({ name, type }) => [name, String(type)])),
    batches: batches.length,
    records: Array.from(
      { length: numRows },
      (_, row) => Object.fromEntries(fields.map(({ name }, index) => [name, columns[index][row]])),
    ),
  };
}
