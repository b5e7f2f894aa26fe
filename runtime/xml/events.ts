/** The scanner's events as strings, for code that builds its own kind of result. */
import { Buffer } from "node:buffer";
import { InputError, type Position } from "../base/errors.ts";
import * as P from "../kernels/protocol.ts";
import { Workspace } from "../kernels/workspace.ts";
import "../platform/html_packages_imported.ts";
import type { Handler } from "./handler.ts";
import { Scanner, type ScannerOptions } from "./scanner.ts";
import { DEFAULT_LIMITS } from "./settings.ts";

type Aside = Parameters<NonNullable<Handler["aside"]>>[0];

export interface EventHandler {
  /** Attributes come as name, value, name, value. */
  open(name: string, attributes: string[]): void;
  /** Text is joined up to the next markup. */
  text(text: string, isCdata: boolean): void;
  close(name: string): void;
  /** Markup that holds no content, or a piece of the space outside the root. */
  aside?(kind: Aside): void;
}

export type EventSettings = Partial<Omit<ScannerOptions, "escapeJson">>;

/** How many UTF-16 units of a string are encoded at once. Each takes at most three bytes. */
const TEXT_CHUNK = 256 * 1024;
/** How many bytes of text become one string. A slice keeps it alive, so it is small. */
const WINDOW = 16 * 1024;

const encoder = new TextEncoder();
let encoded: Buffer | undefined;

/**
 * Reads UTF-8 that may be cut anywhere. It buffers one run of text, and throws a positioned `InputError`.
 * After `end`, or once anything has been thrown through it, it is spent.
 */
export class EventReader {
  readonly #scanner: Scanner;
  #isSpent = false;

  constructor(handler: EventHandler, settings: EventSettings = {}) {
    const space = Workspace.acquire();
    this.#scanner = new Scanner(space, new Strings(space, handler), {
      ...settings,
      source: settings.source ?? "input",
      mode: settings.mode ?? "tolerant",
      limits: settings.limits ?? DEFAULT_LIMITS,
    });
  }

  push(bytes: Uint8Array): void {
    try {
      this.#scanner.push(bytes);
      this.#scanner.forgetNames(0);
    } catch (error) {
      this.#release();
      throw error;
    }
  }

  /** Like `push`, for a string that ends in a whole character. */
  pushText(text: string): void {
    try {
      for (let at = 0; at < text.length;) {
        const part = text.slice(at, at + TEXT_CHUNK + Number(text.codePointAt(at + TEXT_CHUNK - 1)! > 0xffff));
        this.#scanner.push(encode(part), true);
        this.#scanner.forgetNames(0);
        at += part.length;
      }
    } catch (error) {
      this.#release();
      throw error;
    }
  }

  end(): void {
    try {
      this.#scanner.end();
    } finally {
      this.#release();
    }
  }

  /** For input that breaks off: gives the events of all that was pushed, and tells where it ends. */
  interrupt(): Position {
    return this.#scanner.interrupt();
  }

  /** For a handler: where the tag that it is hearing of ends. */
  locate(): Position {
    const { input } = this.#scanner;
    return input.locate(Math.max(input.tokenFrom, input.tokenTo));
  }

  #release(): void {
    if (!this.#isSpent) this.#scanner.space.release();
    this.#isSpent = true;
  }
}

/** The result is valid until the next call. Half a surrogate pair is refused, since it would become U+FFFD. */
function encode(text: string): Uint8Array {
  const { written } = encoder.encodeInto(text, encoded ??= Buffer.alloc(3 * (TEXT_CHUNK + 1)));
  const bytes = encoded.subarray(0, written);
  // U+FFFD starts with 0xEF, and Node 20 finds that ten times as fast as it checks the string.
  if (written === text.length || bytes.indexOf(0xef) < 0 || text.isWellFormed()) return bytes;
  throw new InputError("the text holds half of a surrogate pair", {
    code: "invalid-encoding",
    hint: "toWellFormed() replaces such halves",
  });
}

class Strings implements Handler {
  readonly #space: Workspace;
  readonly #handler: EventHandler;
  readonly #texts: TextWindow;
  #text = "";
  #isCdata = false;

  constructor(space: Workspace, handler: EventHandler) {
    this.#space = space;
    this.#handler = handler;
    this.#texts = new TextWindow(space);
  }

  open(name: number, from: number, to: number): void {
    this.#flush();
    const { attributes: { ints }, names: { byId } } = this.#space;
    const attributes = new Array<string>(2 * (to - from) / P.ATTRIBUTE_SIZE);
    for (let at = from, index = 0; at < to; at += P.ATTRIBUTE_SIZE) {
      attributes[index++] = byId[ints[at + P.ATTRIBUTE_NAME]].text;
      attributes[index++] = this.#texts.read(ints[at + P.VALUE_FROM], ints[at + P.VALUE_TO]);
    }
    this.#handler.open(byId[name].text, attributes);
  }

  text(from: number, to: number, isCdata: boolean): void {
    if (isCdata !== this.#isCdata) this.#flush();
    this.#isCdata = isCdata;
    this.#text += this.#texts.read(from, to);
  }

  close(name: number): void {
    this.#flush();
    this.#handler.close(this.#space.names.byId[name].text);
  }

  aside(kind: Aside): void {
    this.#flush();
    this.#handler.aside?.(kind);
  }

  releaseText(): number {
    this.#space.clearText();
    this.#texts.forget();
    return Infinity;
  }

  #flush(): void {
    if (this.#text === "") return;
    this.#handler.text(this.#text, this.#isCdata);
    this.#text = "";
  }
}

/** Makes strings of the text region. A call into the runtime costs far more than a slice, so ASCII spans share one. */
class TextWindow {
  readonly #space: Workspace;
  #bytes: Buffer | undefined;
  #latin1 = "";
  #start = 0;
  /** The bytes between these two are known to be ASCII, and lie in the window. */
  #asciiFrom = 0;
  #asciiTo = 0;

  constructor(space: Workspace) {
    this.#space = space;
  }

  read(from: number, to: number): string {
    if (from < this.#asciiFrom || to > this.#asciiTo) {
      if (from === to) return "";
      if (to - from > WINDOW / 8) return this.#space.text.read(from, to);
      if (from < this.#start || to > this.#start + this.#latin1.length) {
        this.#start = from;
        this.#latin1 = this.#readLatin1(from, Math.min(from + WINDOW, this.#space.registers[P.TEXT_TOP]));
      }
      this.#asciiFrom = from;
      this.#asciiTo = this.#endOfAscii(from, this.#start + this.#latin1.length);
      if (to > this.#asciiTo) return this.#space.text.read(from, to);
    }
    return this.#latin1.slice(from - this.#start, to - this.#start);
  }

  forget(): void {
    this.#latin1 = "";
    this.#start = this.#asciiFrom = this.#asciiTo = 0;
  }

  #endOfAscii(at: number, end: number): number {
    const { bytes, ints } = this.#space.text;
    while (at < end && at & 3 && bytes[at] < 0x80) at++;
    if (!(at & 3)) { while (at + 4 <= end && !(ints[at >> 2] & 0x80808080)) at += 4; }
    while (at < end && bytes[at] < 0x80) at++;
    return at;
  }

  #readLatin1(from: number, to: number): string {
    const { buffer, byteOffset } = this.#space.text.bytes;
    if (this.#bytes?.buffer !== buffer) this.#bytes = Buffer.from(buffer);
    return this.#bytes.toString("latin1", byteOffset + from, byteOffset + to);
  }
}
