/** Turns records that are objects back into JSON lines. */
import { toJson } from "../base/json.ts";
import { keysOf, setKey, type XmlRecord } from "../base/value.ts";
import { Workspace } from "../kernels/workspace.ts";

/** From this many characters on, the kernel escapes a string faster than `JSON.stringify` does. */
const LONG_STRING = 2048;
/** Characters that fit the input region as UTF-8, and the text region even if each becomes six bytes. */
const SLICE = 128 * 1024;
/** Short lines are joined up to this many characters, since each call of the encoder costs. */
const JOINED = 512;

const encoder = new TextEncoder();

function isLong(value: unknown): value is string {
  return typeof value === "string" && value.length >= LONG_STRING && value.isWellFormed();
}

function hasLongString(record: XmlRecord): boolean {
  for (const key in record) if (isLong(record[key])) return true;
  return false;
}

/** Makes JSON lines of objects, byte for byte as `toJson` would. */
export class LineEncoder {
  #bytes = new Uint8Array();
  /** The start of the lines that `finish` has not given yet. */
  #start = 0;
  #length = 0;
  #pending = "";

  /** Reuses the memory of all that `finish` has given. */
  clear(): void {
    this.#start = this.#length = 0;
    this.#pending = "";
  }

  /** Adds a record and tells about how long it is, or throws and adds none of it. */
  add(record: XmlRecord): number {
    const length = this.#length;
    const pending = this.#pending;
    try {
      this.#addLine(record);
      return this.#length + this.#pending.length - length - pending.length;
    } catch (error) {
      this.#length = length;
      this.#pending = pending;
      throw error;
    }
  }

  /** The lines added since the last call. */
  finish(): Uint8Array {
    this.#flush();
    return this.#bytes.subarray(this.#start, this.#start = this.#length);
  }

  #addLine(record: XmlRecord): void {
    if (hasLongString(record)) this.#addMembers(record);
    else {
      const line = toJson(record);
      if (line.length < JOINED) this.#pending += line;
      else {
        this.#flush();
        this.#write(line);
      }
    }
    this.#pending += "\n";
    if (this.#pending.length > 16 * JOINED) this.#flush();
  }

  /** Writes the long strings one by one, and each run of other members in one go. */
  #addMembers(record: XmlRecord): void {
    let separator = "{";
    let short: XmlRecord = {};
    const addShort = (): void => {
      const members = toJson(short).slice(1, -1);
      short = {};
      if (!members) return;
      this.#pending += separator + members;
      separator = ",";
    };
    for (const key of keysOf(record)) {
      const value = record[key];
      if (!isLong(value)) {
        setKey(short, key, value);
        continue;
      }
      addShort();
      this.#pending += `${separator}${JSON.stringify(key)}:"`;
      this.#flush();
      this.#writeEscaped(value);
      this.#pending = '"';
      separator = ",";
    }
    addShort();
    this.#pending += "}";
  }

  #writeEscaped(text: string): void {
    const space = Workspace.acquire();
    for (let at = 0; at < text.length;) {
      // Bun encodes ten times as fast if it is sure of the room. No slice ends inside a character.
      const slice = text.slice(at, at += SLICE + Number(text.codePointAt(at + SLICE - 1)! > 0xffff));
      const length = space.kernels.escapeJson(encoder.encodeInto(slice, space.input.bytes).written);
      this.#reserve(length);
      this.#bytes.set(space.text.bytes.subarray(0, length), this.#length);
      this.#length += length;
    }
    space.release();
  }

  #flush(): void {
    this.#write(this.#pending);
    this.#pending = "";
  }

  #write(text: string): void {
    this.#reserve(3 * text.length);
    this.#length += encoder.encodeInto(text, this.#bytes.subarray(this.#length)).written;
  }

  #reserve(length: number): void {
    if (this.#length + length <= this.#bytes.length) return;
    const larger = new Uint8Array(Math.ceil(1.5 * (this.#length + length)));
    larger.set(this.#bytes.subarray(0, this.#length));
    this.#bytes = larger;
  }
}
