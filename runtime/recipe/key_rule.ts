/** Runs a `KeyRule` on objects, so that a rule is stated once for both back ends. */
import { Misfit, quote } from "../errors.ts";
import { isObject, setKey, type Value, type XmlRecord } from "../value.ts";
import type { KeyRule } from "./checked.ts";
import { copyValue } from "./values.ts";

/** A misfit that knows the keys leading to it. */
export class FieldMisfit extends Misfit {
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
  if (error instanceof FieldMisfit) return new FieldMisfit(`${key}/${error.path}`, error.problem, error.hint);
  return error instanceof Misfit ? new FieldMisfit(key, error.reason, error.hint) : error;
}

/** The error for a rule other than `set` that would overwrite a key. */
export function overwriteError(from: string, to: string): FieldMisfit {
  return new FieldMisfit(from, `would overwrite ${quote(to)}`, "rename or delete one of the two in an earlier rule");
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
    throw new Misfit(`expected text, found an object with the keys ${quote(keys.join(", "))}`, {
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
  const run = (value: Value): Value => isObject(value) ? change(value) : Array.isArray(value) ? value.map(run) : value;
  return run;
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

  function changed(key: string, change: (value: Value) => Value, value: Value): Value {
    try {
      return change(value);
    } catch (error) {
      throw under(key, error);
    }
  }

  /** Copying whole and writing over is much faster than adding key by key, but only works while the keys stay. */
  function changeValues(object: XmlRecord): XmlRecord {
    let result = object;
    for (const key in object) {
      const { name, change } = actionFor(key);
      if (name !== key) return rebuild(object);
      if (!change) continue;
      if (result === object) result = { ...object };
      result[key] = changed(key, change, object[key]);
    }
    return result;
  }

  function rebuild(object: XmlRecord): XmlRecord {
    const result: XmlRecord = {};
    for (const key in object) {
      const { name, change } = actionFor(key);
      if (name === undefined) continue;
      if (Object.hasOwn(result, name)) throw collision(object, key, name);
      setKey(result, name, change ? changed(key, change, object[key]) : object[key]);
    }
    return result;
  }

  function collision(object: XmlRecord, key: string, name: string): Misfit {
    const earlier = Object.keys(object).find((other) => actionFor(other).name === name)!;
    return overwriteError(key === name ? earlier : key, name);
  }

  if (adds.length === 0) return changeValues;
  return (object) => {
    let result = changeValues(object);
    for (const [key, value] of adds) {
      if (Object.hasOwn(result, key)) continue;
      if (result === object) result = { ...object };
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
