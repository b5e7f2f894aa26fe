/** Turns what a user's code hands over into a record, or refuses it. docs/recipes.md says what is allowed. */
import { quote, reasonOf, ValueError } from "./errors.ts";
import { hasKeyOrder, isDigits, isObject, keysOf, setKeyOrder, type Value, type XmlRecord } from "./value.ts";

/** The depth limit. It is twice the depth that a record has in the shape `tree` at the default limit of the input. */
const DEEPEST = 4096;
const BOXES = [String, Number, Boolean, BigInt];
const BROKEN_TEXT = "the text holds half of a surrogate pair, which UTF-8 can't store";
const NO_KEYS: string[] = [];

/** The keys that lead to the value being copied. */
type Path = (string | number)[];

/**
 * Copies a record as data that JSON can hold, so that every sink and thread sees the same. Throws a `ValueError` where
 * something would be lost. `keysBefore` are the keys of the record that the user's function was given. They say where
 * keys of digits belong, which JavaScript has moved to the front.
 */
export function plainRecord(record: object, keysBefore: string[] = NO_KEYS): XmlRecord {
  const plain = plainValue(record, [], keysBefore);
  if (isObject(plain)) return plain;
  throw new ValueError(`expected a record, found ${nameOf(record)} whose JSON is no object`);
}

/** Throws a `ValueError` for text that UTF-8 can't store. */
export function wellFormed(text: string, hint: string): string {
  if (text.isWellFormed()) return text;
  throw new ValueError(BROKEN_TEXT, { hint });
}

function plainValue(given: unknown, path: Path, keysBefore: string[]): Value | undefined {
  const value = typeof given === "object" && given !== null ? unwrapped(given, path) : given;
  if (typeof value !== "object" || value === null) return plainScalar(value, path);
  const depth = path.length;
  if (depth > DEEPEST) throw errorAt(path.slice(0, 1), `it holds itself, or nests more than ${DEEPEST} deep`);
  const copy = shallowCopy(value, path);
  if (Array.isArray(copy)) {
    for (let index = 0; index < copy.length; index++) {
      path[depth] = index;
      copy[index] = plainValue(copy[index], path, NO_KEYS) ?? null;
    }
  } else {
    for (const key in copy) {
      const item = copy[key];
      if (typeof item === "string" && item.isWellFormed() && key.isWellFormed()) continue;
      path[depth] = key;
      plainScalar(key, path);
      const plain = plainValue(item, path, NO_KEYS);
      if (plain === undefined) delete copy[key];
      else copy[key] = plain;
    }
    if (hasKeyOrder(value)) setKeyOrder(copy, keysOf(value));
    else if (keysBefore.length > 0) setKeyOrder(copy, orderedKeys(copy, keysBefore));
  }
  if (path.length > depth) path.pop();
  return copy;
}

function shallowCopy(object: object, path: Path): XmlRecord | Value[] {
  try {
    return Array.isArray(object) ? [...object] : { ...object };
  } catch (cause) {
    throw errorAt(path, `a getter failed: ${reasonOf(cause)}`);
  }
}

function plainScalar(value: unknown, path: Path): Value | undefined {
  switch (typeof value) {
    case "string":
      if (value.isWellFormed()) return value;
      throw errorAt(path, BROKEN_TEXT, "a character has probably been cut in two; toWellFormed() replaces the half");
    case "number":
      if (Number.isFinite(value)) return value === 0 ? 0 : value; // JSON writes -0 as 0
      throw errorAt(path, `JSON has no ${value}`, "give null for a number that is missing");
    case "bigint":
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    case "function":
    case "symbol":
      throw cannotHold(`a ${typeof value}`, path);
    default:
      return value as boolean | null | undefined;
  }
}

/** What an object stands for: a scalar, a list, or an object whose own keys are all there is to it. */
function unwrapped(given: object, path: Path): unknown {
  if (given instanceof Date && Number.isNaN(given.getTime())) throw errorAt(path, "the Date is invalid");
  let value: unknown = given;
  try {
    const { toJSON } = given as { toJSON?: unknown };
    if (typeof toJSON === "function") value = toJSON.call(given, String(path.at(-1) ?? ""));
  } catch (cause) {
    throw errorAt(path, `its toJSON failed: ${reasonOf(cause)}`);
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return value;
  if (BOXES.some((box) => value instanceof box)) return value.valueOf();
  if (ArrayBuffer.isView(value) && !(value instanceof DataView)) return Array.from(value as Uint8Array);
  // A Map, an Error or an instance with only private fields keeps its content where no key shows it.
  const isOrdinary = Object.prototype.toString.call(value) === "[object Object]";
  if (isOrdinary && (Object.keys(value).length > 0 || Object.getPrototypeOf(prototype) === null)) return value;
  throw cannotHold(nameOf(value), path);
}

/** A new object has its keys of digits first. Those in `keysBefore` go back behind the keys that they followed there. */
function orderedKeys(object: object, keysBefore: string[]): string[] {
  const keys = Object.keys(object);
  const first: string[] = [];
  const followers = new Map<string, string[]>();
  const moved = new Set<string>();
  let group = first;
  for (const key of keysBefore.filter((key) => Object.hasOwn(object, key))) {
    if (!isDigits(key)) followers.set(key, group = []);
    else {
      group.push(key);
      moved.add(key);
    }
  }
  return first.concat(keys.flatMap((key) => moved.has(key) ? [] : [key, ...followers.get(key) ?? []]));
}

function nameOf(object: object): string {
  const name = object.constructor?.name || Object.prototype.toString.call(object).slice("[object ".length, -1);
  return `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`;
}

function cannotHold(what: string, path: Path): ValueError {
  return errorAt(path, `JSON can't hold ${what}`, "use a plain object, a list or a value, or give it a toJSON method");
}

function errorAt(path: Path, problem: string, hint?: string): ValueError {
  const keys = path.filter((key) => typeof key === "string");
  return new ValueError(keys.length > 0 ? `field ${quote(keys.join("/"))}: ${problem}` : problem, { hint });
}
