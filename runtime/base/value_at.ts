/** Follows a path of keys into a record, through any lists on the way. */
import { getKey, isObject, type Value, type XmlRecord } from "./value.ts";

/** How a path is followed. Undefined stands for an absent key. */
export interface Lookup {
  child(object: XmlRecord, key: string): Value | undefined;
  /** Makes one value of what was found in each item of a list. */
  join(found: (Value | undefined)[]): Value | undefined;
}

/** As rules read paths: keys match exactly, and a key that no item of a list has is absent. */
const EXACT: Lookup = {
  child: getKey,
  join(found) {
    const present = found.filter((item) => item !== undefined);
    return present.length > 0 || found.length === 0 ? present.flat() : undefined;
  },
};

/** The value at a path: a list if the path goes through one, and undefined if it is absent. */
export function valueAt(value: Value | undefined, path: string[], lookup = EXACT, depth = 0): Value | undefined {
  if (depth === path.length) return value;
  if (isObject(value)) return valueAt(lookup.child(value, path[depth]), path, lookup, depth + 1);
  return Array.isArray(value) ? lookup.join(value.map((item) => valueAt(item, path, lookup, depth))) : undefined;
}
