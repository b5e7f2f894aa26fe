/** Reads and writes the kernels' values (assembly/values.ts) as JavaScript's. */
import { toJson } from "../base/json.ts";
import { setKey, type Value, type XmlRecord } from "../base/value.ts";
import * as P from "./program.ts";
import type { Workspace } from "./workspace.ts";

const VALUE_SIZE = 16;
// The words of a value and of a key, and where a key's JSON starts.
const [KEY, KIND, FROM, TO] = [0, 1, 2, 3];
const [KEY_ID, KEY_LENGTH, KEY_IS_DROPPED] = [0, 1, 6];
const KEY_HEADER = 32;
/** Text up to this length gets room for the longest that its UTF-8 could be, which spares measuring it. */
const SHORT_TEXT = 4096;

const encoder = new TextEncoder();

/** The words of a growing buffer. */
export const [BUFFER_START, BUFFER_LENGTH] = [0, 1];

/** The addresses between which a buffer's bytes lie. */
export function bufferAt({ words }: Workspace, address: number): [start: number, end: number] {
  const start = words[address / 4 + BUFFER_START];
  return [start, start + words[address / 4 + BUFFER_LENGTH]];
}

/** A string, or a span of text that the kernels hold already. */
export type TextPart = string | { from: number; to: number };

export class ValueStore {
  /** Whether the kernels hold text as the content of a JSON string. */
  readonly isEscaped: boolean;
  readonly #space: Workspace;
  /** By id. */
  readonly #keyNames: (string | undefined)[] = [];

  constructor(space: Workspace, isEscaped: boolean) {
    this.#space = space;
    this.isEscaped = isEscaped;
  }

  read(address: number): Value {
    const { words } = this.#space;
    const [kind, from, to] = [words[address / 4 + KIND], words[address / 4 + FROM], words[address / 4 + TO]];
    if (kind === P.STRING || kind === P.FAILURE) return this.readText(from, to);
    if (kind === P.NULL) return null;
    if (kind === P.BOOLEAN) return to - from === "true".length;
    if (kind < P.OBJECT) return (kind === P.BIG_INTEGER ? BigInt : Number)(this.#space.read(from, to));
    const items: Value[] = [];
    const object: XmlRecord = {};
    for (let item = from; item < to; item += VALUE_SIZE) {
      if (kind === P.LIST) items.push(this.read(item));
      else setKey(object, this.nameOf(words[item / 4 + KEY]), this.read(item));
    }
    return kind === P.LIST ? items : object;
  }

  readText(from: number, to: number): string {
    const text = this.#space.read(from, to);
    return this.isEscaped ? unescaped(text) : text;
  }

  /** Overwrites the value at an address, all but its key. What it holds goes into the kernels' current arena. */
  write(address: number, value: Value): void {
    const isPlainText = typeof value === "string" && !this.isEscaped;
    const [from, to] = this.addBytes(isPlainText ? value : toJson(value));
    if (isPlainText) this.#space.words.set([P.STRING, from, to], address / 4 + KIND);
    else this.#space.kernels.readJson(from, to, address);
  }

  /** Like `write`, for one text of several parts. */
  writeJoined(address: number, parts: TextPart[]): void {
    const space = this.#space;
    const spans = parts.map((part) => {
      if (typeof part !== "string") return part;
      const [from, to] = this.addBytes(this.isEscaped ? JSON.stringify(part).slice(1, -1) : part);
      return { from, to };
    });
    const start = space.kernels.allocate(spans.reduce((size, { from, to }) => size + to - from, 16)) >>> 0;
    let end = start;
    for (const { from, to } of spans) {
      space.bytes.copyWithin(end, from, to);
      end += to - from;
    }
    space.words.set([P.STRING, start, end], address / 4 + KIND);
  }

  /** Like `write`, for an error that is kept in the place of a value. */
  writeFailure(address: number, text: string): void {
    this.write(address, text);
    this.#space.words[address / 4 + KIND] = P.FAILURE;
  }

  /** A new value in the current arena. */
  add(value: Value): number {
    const address = this.#space.kernels.allocate(VALUE_SIZE) >>> 0;
    this.write(address, value);
    return address;
  }

  /** A new object in the current arena, with its members in this order. */
  addObject(members: [key: string, value: Value][]): number {
    const address = this.#space.kernels.allocate((members.length + 1) * VALUE_SIZE) >>> 0;
    let member = address + VALUE_SIZE;
    for (const [name, value] of members) {
      const key = this.key(name);
      this.write(member, value);
      this.#space.words[member / 4 + KEY] = key;
      member += VALUE_SIZE;
    }
    this.#space.words.set([P.OBJECT, address + VALUE_SIZE, member], address / 4 + KIND);
    return address;
  }

  /** The span of a value's text, items or members. */
  spanOf(address: number): [from: number, to: number] {
    const { words } = this.#space;
    return [words[address / 4 + FROM], words[address / 4 + TO]];
  }

  /** Puts text into the current arena as it is. */
  addBytes(text: string): [from: number, to: number] {
    const space = this.#space;
    const encoded = text.length > SHORT_TEXT ? encoder.encode(text) : undefined;
    const size = encoded?.length ?? 3 * text.length;
    const from = space.kernels.allocate(size) >>> 0;
    if (encoded) space.bytes.set(encoded, from);
    return [
      from,
      from + (encoded?.length ?? encoder.encodeInto(text, space.bytes.subarray(from, from + size)).written),
    ];
  }

  /** The address of the key with this name. */
  key(name: string): number {
    return this.#intern(JSON.stringify(name).slice(1, -1));
  }

  /** A stand-in for a key that a later rule drops. It starts with a bare line break, which no key in JSON can have. */
  droppedKey(name: string): number {
    const key = this.#intern(`\n${JSON.stringify(name)}`);
    this.#space.words[key / 4 + KEY_IS_DROPPED] = 1;
    return key;
  }

  nameOf(key: number): string {
    const { words } = this.#space;
    const from = key + KEY_HEADER + 1;
    return this.#keyNames[words[key / 4 + KEY_ID]] ??= unescaped(
      this.#space.read(from, from + words[key / 4 + KEY_LENGTH] - '"":'.length),
    );
  }

  /** To be called when the kernels forget their keys. */
  forgetKeys(): void {
    this.#keyNames.length = 0;
  }

  #intern(json: string): number {
    return this.#space.kernels.internKey(...this.addBytes(json)) >>> 0;
  }
}

function unescaped(text: string): string {
  return text.includes("\\") ? JSON.parse(`"${text}"`) : text;
}
