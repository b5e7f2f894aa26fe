/** Runs a `KeyRule` on objects, as the kernels do on bytes. */
import { quote, ValueError } from "../base/errors.ts";
import { copyObject, copyValue, isObject, keysOf, setKey, type Value, type XmlRecord } from "../base/value.ts";
import type { KeyRule } from "./rule.ts";

/** A `ValueError` that knows the keys leading to it. */
export class FieldError extends ValueError {
  readonly path: string;
  readonly problem: string;

  constructor(path: string, problem: string, hint?: string) {
    super(`field ${quote(path)}: ${problem}`, { hint });
    this.path = path;
    this.problem = problem;
  }
}

/** The same error, seen from the object that holds `key`. */
export function under(key: string, error: unknown): unknown {
  if (error instanceof FieldError) return new FieldError(`${key}/${error.path}`, error.problem, error.hint);
  return error instanceof ValueError ? new FieldError(key, error.reason, error.hint) : error;
}

/** The error for a rule other than `set` that would overwrite a key. */
export function overwriteError(from: string, to: string): FieldError {
  return new FieldError(from, `would overwrite ${quote(to)}`, "rename or delete one of the two in an earlier rule");
}

export type Scalar = string | number | bigint | boolean;

/** Works on a value, or on each item of a list. Null stays, and a number or boolean counts as its text. */
export function eachText(change: (text: string, value: Scalar) => Value): (value: Value) => Value {
  const run = (value: Value): Value => {
    if (typeof value === "string") return change(value, value);
    if (typeof value !== "object") return change(String(value), value);
    if (value === null) return null;
    if (Array.isArray(value)) return value.map(run);
    const keys = Object.keys(value);
    throw new ValueError(`expected text, found an object with the keys ${quote(keys.join(", "))}`, {
      hint: 'name one of its keys after a "/", or take the whole text of the element with "fields"',
    });
  };
  return run;
}

/** As `eachText`, for a change that gives a list. The lists of a list's items are joined. */
export function eachTextToList(change: (text: string) => Value[]): (value: Value) => Value {
  const run = eachText(change);
  return (value) => Array.isArray(value) ? (run(value) as Value[]).flat() : run(value);
}

/** Works on a value if it is an object, or on each object in it if it is a list. */
export function eachObject(change: (object: XmlRecord) => XmlRecord): (value: Value) => Value {
  return function run(value: Value): Value {
    if (!Array.isArray(value)) return isObject(value) ? change(value) : value;
    const items = value.slice();
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      items[index] = isObject(item) ? change(item) : run(item);
    }
    return items;
  };
}

interface Action {
  /** Undefined drops the key. */
  name: string | undefined;
  change: ((value: Value) => Value) | undefined;
}

/** Keys come from the input, so there may be any number of them. */
const REMEMBERED_KEYS = 10_000;

/** Gives the rule as a function. It leaves its argument as it was, since several records may share an object. */
export function keyApplier(rule: KeyRule): (object: XmlRecord) => XmlRecord {
  const actions = new Map<string, Action>();
  const adds = rule.adds ?? [];

  function actionFor(key: string): Action {
    let action = actions.get(key);
    if (action) return action;
    const { rename = key, drop, value, inner } = rule.effect(key) ?? {};
    action = { name: drop ? undefined : rename, change: inner ? eachObject(applierOf(inner)) : value?.run };
    if (actions.size >= REMEMBERED_KEYS) actions.clear();
    actions.set(key, action);
    return action;
  }

  function keepsKeys(object: XmlRecord): boolean {
    for (const key in object) if (actionFor(key).name !== key) return false;
    return true;
  }

  /** One function with loops, so that each level of a deep record takes little of the stack. */
  function applyEffects(object: XmlRecord): XmlRecord {
    // Copying whole and writing over is much faster than adding key by key, but only works while the keys stay.
    const isRebuilt = !keepsKeys(object);
    let result = isRebuilt ? {} : object;
    const keys = keysOf(object);
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index];
      const { name, change } = actionFor(key);
      if (name === undefined || (!isRebuilt && !change)) continue;
      if (isRebuilt && Object.hasOwn(result, name)) throw collision(object, key, name);
      if (result === object) result = copyObject(object);
      try {
        if (isRebuilt) setKey(result, name, change ? change(object[key]) : object[key]);
        else result[key] = change!(object[key]);
      } catch (error) {
        throw under(key, error);
      }
    }
    return result;
  }

  function collision(object: XmlRecord, key: string, name: string): ValueError {
    const earlier = keysOf(object).find((other) => actionFor(other).name === name)!;
    return overwriteError(key === name ? earlier : key, name);
  }

  if (adds.length === 0) return applyEffects;
  return (object) => {
    let result = applyEffects(object);
    for (const [key, value] of adds) {
      if (Object.hasOwn(result, key)) continue;
      if (result === object) result = copyObject(object);
      setKey(result, key, copyValue(value));
    }
    return result;
  };
}

const appliers = new WeakMap<KeyRule, (object: XmlRecord) => XmlRecord>();

/** A rule may be its own inner rule, to any depth. */
function applierOf(rule: KeyRule): (object: XmlRecord) => XmlRecord {
  if (!appliers.has(rule)) appliers.set(rule, keyApplier(rule));
  return appliers.get(rule)!;
}
