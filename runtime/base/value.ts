/** The values that records hold, and safe access to their keys. */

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

/**
 * JavaScript lists keys such as "2021" before all others, and in rising order. So for each object that `setKey` has
 * given a key of digits, the true order of its keys is kept here.
 */
const keyOrders = new WeakMap<object, Set<string>>();

export function isDigits(key: string): boolean {
  return key.charCodeAt(0) <= 0x39 && /^\d+$/.test(key);
}

/** Writes an own key, `__proto__` included. A new key goes last, as `keysOf` sees it. */
export function setKey<T>(record: { [key: string]: T }, key: string, value: T): void {
  const order = keyOrders.get(record);
  if (order) order.add(key);
  else if (isDigits(key)) keyOrders.set(record, new Set(Object.keys(record)).add(key));
  if (key !== "__proto__") record[key] = value;
  else Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Says in which order an object's keys were written, where its maker couldn't use `setKey`. */
export function setKeyOrder(object: object, keys: string[]): void {
  if (keys.some(isDigits)) keyOrders.set(object, new Set(keys));
}

/** Whether `keysOf` may differ from `Object.keys`. */
export function hasKeyOrder(object: object): boolean {
  return keyOrders.has(object);
}

/** An object's keys in the order in which they were set, also those of digits. */
export function keysOf(object: object): string[] {
  const order = keyOrders.get(object);
  if (!order) return Object.keys(object);
  // A function may have added or deleted keys in place.
  return [...new Set([...order, ...Object.keys(object)])].filter((key) => Object.hasOwn(object, key));
}

/** A shallow copy that keeps the order of the keys. */
export function copyObject(object: XmlRecord): XmlRecord {
  const copy = { ...object };
  if (keyOrders.has(object)) keyOrders.set(copy, new Set(keysOf(object)));
  return copy;
}

/** A copy that shares nothing which can be changed. */
export function copyValue(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) {
    const items = value.slice();
    for (let index = 0; index < items.length; index++) items[index] = copyValue(items[index]);
    return items;
  }
  const copy = copyObject(value);
  for (const key in copy) if (typeof copy[key] === "object") copy[key] = copyValue(copy[key]);
  return copy;
}
