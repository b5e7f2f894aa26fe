// deno-lint-ignore-file no-explicit-any -- once simplified or filtered, a record has the keys of its document.
import { Transform, type TransformCallback, type TransformOptions } from "node:stream";
import { setKey } from "../../runtime/base/value.ts";
import type { Members } from "../common/members.ts";
import { applyFilter, type Element, type Filter, lineOf } from "./elements.ts";

/** Runs one step of a stream, turning what it throws into the stream's error. */
function pass(callback: TransformCallback, step: () => unknown): void {
  let result;
  try {
    result = step();
  } catch (error) {
    return callback(error as Error);
  }
  callback(null, result);
}

/** Passes on the records for which a function gives something truthy; an object it gives takes the record's place. */
export class FilterTransformer extends Transform {
  #filter: Filter;

  /** The function is called once for each record, and may change it. */
  constructor(filter: Filter, options?: TransformOptions) {
    super({ ...options, objectMode: true });
    this.#filter = filter;
  }

  /** Takes one record. */
  override _transform(record: any, _encoding: string, callback: TransformCallback): void {
    pass(callback, () => applyFilter(this.#filter, record));
  }
}

/** Turns each record into a line of JSON. */
export class JsonTransformer extends Transform {
  /** The stream is in object mode, whatever the options say. */
  constructor(options?: TransformOptions) {
    super({ ...options, objectMode: true });
  }

  /** Takes one record. */
  override _transform(record: any, _encoding: string, callback: TransformCallback): void {
    pass(callback, () => lineOf(record));
  }
}

/** Turns children and attributes into plain properties, wherever their names are free. */
export class SimplifyUniqueTransformer extends Transform {
  /** The stream is in object mode, whatever the options say. */
  constructor(options?: TransformOptions) {
    super({ ...options, objectMode: true });
  }

  /** Takes one record. */
  override _transform(record: any, _encoding: string, callback: TransformCallback): void {
    pass(callback, () => (this.simplify(record), record));
  }

  /** Simplifies a record in place. */
  simplify(record: Partial<Element>): void {
    for (const child of record.__c ?? []) this.simplify(child);
    liftChildren(record);
    liftAttributes(record);
  }
}

function liftChildren(element: Partial<Element> & Members): void {
  const children = element.__c ?? [];
  const clashing = children.filter((child) => Object.hasOwn(element, child.__t));
  const byName = new Map<string, unknown[]>();
  for (const { __t: name, ...content } of children.toReversed()) {
    if (Object.hasOwn(element, name)) continue;
    if (!byName.has(name)) byName.set(name, []);
    byName.get(name)!.push("__x" in content && Object.keys(content).length === 1 ? content.__x : content);
  }
  for (const [name, values] of byName) setKey(element, name, values.length === 1 ? values[0] : values.reverse());
  if (clashing.length > 0) element.__c = clashing;
  else delete element.__c;
}

function liftAttributes(element: Partial<Element> & Members): void {
  const clashing: [string, string][] = [];
  for (const [name, value] of Object.entries(element.__a ?? {}).reverse()) {
    if (Object.hasOwn(element, name)) clashing.push([name, value]);
    else setKey<unknown>(element, name, value);
  }
  if (clashing.length > 0) element.__a = Object.fromEntries(clashing);
  else delete element.__a;
}
