/** What a record holds: JSON, with `bigint` for integers beyond 2^53. */
export type Value = string | number | bigint | boolean | null | Value[] | XmlRecord;

/** One record, or an object nested in one. */
export interface XmlRecord {
  [key: string]: Value;
}

export function isObject(value: unknown): value is XmlRecord {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Reads an own key, so that `constructor` is absent unless the data has it. */
export function getKey(record: XmlRecord, key: string): Value | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Writes an own key, `__proto__` included. */
export function setKey<T>(record: { [key: string]: T }, key: string, value: T): void {
  if (key !== "__proto__") record[key] = value;
  else Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
}
