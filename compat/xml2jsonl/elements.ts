// deno-lint-ignore-file no-explicit-any -- once simplified, a record has the keys of its document.
import { reasonOf, RecordError } from "../../runtime/base/errors.ts";
import { toJson } from "../../runtime/base/json.ts";
import { attributesOf } from "../common/members.ts";
import type { RecordBuilder } from "./selection.ts";

/** A record, or an element inside one. */
export type Element = {
  /** The name as written. */
  __t: string;
  /** The attributes. */
  __a: Record<string, string>;
  /** The child elements in order. */
  __c: Element[];
  /** The text after the last child, if there is any. */
  __x?: string;
};

/** Gives something falsy to drop a record, an object to take its place, or anything else to keep it. */
export type Filter = (record: any) => unknown;

/** Builds each record as an object. */
export class ElementBuilder implements RecordBuilder {
  #open: Element[] = [];
  #onRecord: (record: Element) => void;

  constructor(onRecord: (record: Element) => void) {
    this.#onRecord = onRecord;
  }

  open(name: string, attributes: string[]): void {
    const element = { __t: name, __a: attributesOf(attributes), __c: [] };
    this.#open.at(-1)?.__c.push(element);
    this.#open.push(element);
  }

  close(text: string, endsRecord: boolean): void {
    const element = this.#open.pop()!;
    if (text !== "") element.__x = text;
    if (endsRecord) this.#onRecord(element);
  }
}

export function applyFilter(filter: Filter, record: object): object | undefined {
  const result = filter(record);
  if (result instanceof Promise) {
    // This marks the promise as handled. Its rejection would otherwise crash the process and hide the error below.
    Promise.allSettled([result]);
    throw new TypeError("it gave a promise, but a filter must be synchronous");
  }
  return !result ? undefined : typeof result === "object" ? result : record;
}

export function lineOf(record: unknown): string {
  try {
    return `${toJson(record)}\n`;
  } catch (cause) {
    throw new RecordError(`a record can't be written as JSON: ${reasonOf(cause)}`, { cause });
  }
}
