/** Reads records from JSON lines or a JSON array of any length. Keeps one record. */
import { concat } from "../../base/bytes.ts";
import { InputError, type Position, quote, reasonOf } from "../../base/errors.ts";
import type { Value, XmlRecord } from "../../base/value.ts";
import { NEWLINE } from "../core/batches.ts";

/** A string, to be passed over, or a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const VALID_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const MAY_LOSE_DIGITS = /[:,[]\s*-?(\d{16}|\d+[.eE])/;

function parseWithNumbersAsText(text: string): Value {
  return JSON.parse(text.replace(TOKEN, (token) => VALID_NUMBER.test(token) ? `"${token}"` : token));
}

/** An element takes two levels in the shape `tree`, and the XML reader allows 1,024 elements. */
const DEEPEST = 2050;
const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = new TextEncoder().encode('"\\{}[]');

/** What may come next between records, for each thing that may come before. */
const GRAMMAR = {
  top: { expected: "an object or an array of objects", next: { "{": "top", "[": "opened" } },
  opened: { expected: 'an object or "]"', next: { "{": "item", "]": "top" } },
  item: { expected: '"," or "]"', next: { ",": "comma", "]": "top" } },
  comma: { expected: "an object", next: { "{": "item" } },
} as const;

export interface ReadRecord {
  /** Its fractions and long integers are text, as they were written. */
  record: XmlRecord;
  at: Position;
}

/** Finds where each record ends, and leaves the rest to `JSON.parse`. */
export class JsonReader {
  readonly #here: Position;
  readonly #decoder = new TextDecoder("utf-8", { fatal: true });
  #state: keyof typeof GRAMMAR = "top";
  /** Of the record being read. */
  #start?: Position;
  #pieces: Uint8Array[] = [];
  #depth = 0;
  #inString = false;
  #escaped = false;

  constructor(source: string) {
    this.#here = { source, line: 1, column: 1, offset: 0 };
  }

  *push(chunk: Uint8Array): Generator<ReadRecord> {
    for (let at = 0; at < chunk.length;) {
      if (!this.#start) this.#between(chunk[at]);
      const end = this.#start ? this.#scan(chunk, at) : at + 1;
      const piece = chunk.subarray(at, end);
      this.#advance(piece);
      at = end;
      if (this.#start && this.#depth > 0) this.#pieces.push(new Uint8Array(piece));
      else if (this.#start) yield this.#parse(piece, this.#start);
    }
  }

  end(): void {
    if (!this.#start && this.#state === "top") return;
    const what = this.#start ? "record" : "array";
    throw new InputError(`the JSON ends inside ${this.#start ? "this" : "an"} ${what}`, {
      at: this.#start ?? this.#here,
    });
  }

  #between(byte: number): void {
    const character = String.fromCharCode(byte);
    const inByteOrderMark = byte === [0xef, 0xbb, 0xbf][this.#here.offset];
    if (" \t\r\n".includes(character) || inByteOrderMark) return;
    const { expected, next } = GRAMMAR[this.#state];
    const state = (next as Record<string, keyof typeof GRAMMAR>)[character];
    if (!state) {
      const hint = character === "<" ? "this looks like XML already" : undefined;
      throw new InputError(`not valid JSON records: found ${quote(character)}, expected ${expected}`, {
        at: this.#here,
        hint,
      });
    }
    this.#state = state;
    if (byte === OPEN_OBJECT) this.#start = { ...this.#here };
  }

  /** Goes to the end of the record, or of the chunk. */
  #scan(chunk: Uint8Array, from: number): number {
    let [depth, inString, escaped, at] = [this.#depth, this.#inString, this.#escaped, from];
    while (at < chunk.length) {
      const byte = chunk[at++];
      if (escaped) escaped = false;
      else if (inString) {
        if (byte === BACKSLASH) escaped = true;
        else if (byte === QUOTE) inString = false;
        else if (byte === NEWLINE) throw new InputError("not valid JSON: a string is not closed", { at: this.#start });
      } else if (byte === QUOTE) inString = true;
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
      else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --depth === 0) break;
      if (depth > DEEPEST) {
        throw new InputError(`the record is nested deeper than ${DEEPEST}`, {
          code: "limit-exceeded",
          at: this.#start,
        });
      }
    }
    [this.#depth, this.#inString, this.#escaped] = [depth, inString, escaped];
    return at;
  }

  #advance(bytes: Uint8Array): void {
    let { line, column } = this.#here;
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] === NEWLINE) {
        line++;
        column = 1;
      } else if ((bytes[at] & 0xc0) !== 0x80) column++;
    }
    Object.assign(this.#here, { line, column, offset: this.#here.offset + bytes.length });
  }

  #parse(last: Uint8Array, at: Position): ReadRecord {
    const bytes = this.#pieces.length > 0 ? concat([...this.#pieces, last]) : last;
    this.#pieces = [];
    this.#start = undefined;
    try {
      const text = this.#decoder.decode(bytes);
      const record = JSON.parse(text);
      return { record: MAY_LOSE_DIGITS.test(text) ? parseWithNumbersAsText(text) : record, at };
    } catch (cause) {
      throw new InputError(`not valid JSON: ${reasonOf(cause)}`, { at, cause });
    }
  }
}
