import { toJson } from "../json.ts";
import { Workspace } from "../kernels/workspace.ts";
import { setKey, type XmlRecord } from "../value.ts";

/** From this many characters on, the kernel escapes a string faster than `JSON.stringify` does. */
const LONG_STRING = 2048;
/** Bytes that fit the text region even if each becomes six. */
const SLICE = 64 * 1024;
/** Short lines are joined up to this many characters, since each call of the encoder costs. */
const JOINED = 512;

const encoder = new TextEncoder();

function isLong(value: unknown): value is string {
  return typeof value === "string" && value.length >= LONG_STRING && value.isWellFormed();
}

function hasLongString(record: XmlRecord): boolean {
  for (const key in record) if (isLong(record[key])) return typeof record.toJSON !== "function";
  return false;
}

/** Makes JSON lines of objects, byte for byte as `toJson` would. */
export class LineEncoder {
  #bytes: Uint8Array;
  #length = 0;
  #pending = "";

  constructor(expectedLength: number) {
    this.#bytes = new Uint8Array(expectedLength + 1024);
  }

  /** Adds all of the records, or throws a `Misfit` and adds none. */
  add(records: XmlRecord[], first: number): void {
    const length = this.#length;
    const pending = this.#pending;
    try {
      for (let index = first; index < records.length; index++) this.#addLine(records[index]);
    } catch (error) {
      this.#length = length;
      this.#pending = pending;
      throw error;
    }
  }

  finish(): Uint8Array {
    this.#flush();
    return this.#bytes.subarray(0, this.#length);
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
    for (const [key, value] of Object.entries(record)) {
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
    while (text) {
      const { read, written } = encoder.encodeInto(text, space.input.bytes.subarray(0, SLICE));
      const length = space.kernels.escapeJson(written);
      this.#reserve(length);
      this.#bytes.set(space.text.bytes.subarray(0, length), this.#length);
      this.#length += length;
      text = text.slice(read);
    }
    space.release();
  }

  #flush(): void {
    this.#write(this.#pending);
    this.#pending = "";
  }

  #write(text: string): void {
    while (text) {
      this.#reserve(text.length + 4);
      const { read, written } = encoder.encodeInto(text, this.#bytes.subarray(this.#length));
      this.#length += written;
      text = text.slice(read);
    }
  }

  #reserve(length: number): void {
    if (this.#length + length <= this.#bytes.length) return;
    const larger = new Uint8Array(Math.ceil(1.5 * (this.#length + length)));
    larger.set(this.#bytes.subarray(0, this.#length));
    this.#bytes = larger;
  }
}
