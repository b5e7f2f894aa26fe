/** Tells a document's encoding and turns it into UTF-8. */
import { concat } from "../base/bytes.ts";
import { InputError, quote, reasonOf, UsageError } from "../base/errors.ts";
import { loadWebDecoder } from "../platform/web_decoder.ts";
import { canonicalName, createDecoder, type Decoder, ENCODING_HINT } from "./decoders.ts";
import type { ByteReader } from "./io/byte_reader.ts";
import type { SourceSettings } from "./source.ts";

export interface EncodingSettings extends Pick<SourceSettings, "mode" | "encoding"> {
  /** What a server says that the document is in. */
  charset?: string;
  /** Told where `charset` is in doubt. */
  warn?(message: string): void;
}

/** How far into a document its declaration may end. */
const LONGEST_HEAD = 64 * 1024;
const DECLARED = /^<\?xml\s(?:[^>]*?\s)?encoding\s*=\s*["']([^"'>]+)["']/i;

/** What the first bytes say by themselves. `unit` is the bytes in a code unit and `low` the place of the lowest. */
interface Evidence {
  encoding?: string;
  markLength: number;
  unit: number;
  low: number;
}

function readEvidence([a, b, c, d]: Uint8Array): Evidence {
  const opens = (byte: number) => byte === 0x3c || byte === 0x20 || byte === 9 || byte === 10 || byte === 13;
  const wide = (unit: number, order: "le" | "be", marked: boolean) => (
    { encoding: `utf-${unit * 8}${order}`, markLength: marked ? unit : 0, unit, low: order === "le" ? 0 : unit - 1 }
  );
  const little = a === 0xff && b === 0xfe;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { encoding: "utf-8", markLength: 3, unit: 1, low: 0 };
  if (little || (opens(a) && b === 0)) return wide(c === 0 && d === 0 ? 4 : 2, "le", little);
  if ((a === 0xfe && b === 0xff) || (a === 0 && opens(b))) return wide(2, "be", a !== 0);
  if (a === 0 && b === 0 && ((c === 0xfe && d === 0xff) || (c === 0 && opens(d)))) return wide(4, "be", c !== 0);
  return { markLength: 0, unit: 1, low: 0 };
}

/** A document's text from its first non-blank to its first `>`, readable as far as it is ASCII. */
export function openingText(head: Uint8Array): string {
  const { markLength, unit, low } = readEvidence(head);
  const end = Math.min(head.length, LONGEST_HEAD);
  let text = "";
  for (let at = markLength + low; at < end; at += unit) {
    if (text !== "" || head[at] === 0 || head[at] > 0x20) text += String.fromCharCode(head[at]);
    if (head[at] === 0x3e) break;
  }
  return text;
}

/** Whether more bytes could change which encoding a document that starts so is in. */
function isUndecided(head: Uint8Array): boolean {
  if (head.length < 4) return true;
  if (head.length >= LONGEST_HEAD) return false;
  const text = openingText(head);
  return "<?xml".startsWith(text.slice(0, 5).toLowerCase()) && !text.endsWith(">");
}

/** Whether a name allows what the first bytes show: `utf-16` allows `utf-16le`, and no evidence any 8-bit encoding. */
function allows(name: string, evident: string | undefined): boolean {
  return evident ? evident.startsWith(name) : !/^utf-(16|32)/.test(name);
}

/** The canonical name of the encoding of a document that starts with `head`. */
function chooseEncoding(head: Uint8Array, { mode, encoding, charset }: EncodingSettings): string {
  const { encoding: evident, markLength } = readEvidence(head);
  if (encoding !== undefined) {
    const name = checkEncoding(encoding);
    if (evident && allows(name, evident)) return evident;
    if (markLength === 0) return name;
    throw new InputError(`found the byte-order mark of ${evident!.toUpperCase()}, expected ${encoding}`, {
      code: "invalid-encoding",
      hint: `read it with --encoding ${evident}`,
    });
  }
  const declared = DECLARED.exec(openingText(head))?.[1];
  if (declared === undefined) return undeclaredEncoding(head, charset);
  const name = canonicalName(declared);
  if (name !== undefined && allows(name, evident)) return evident ?? name;
  if (name === undefined && (mode === "strict" || !evident)) {
    throw new InputError(`the declaration names the unknown encoding ${quote(declared)}`, {
      code: "invalid-encoding",
      hint: ENCODING_HINT,
    });
  }
  if (mode !== "strict") return evident ?? "utf-8";
  const found = evident?.toUpperCase() ?? "of an 8-bit encoding";
  throw new InputError(`the declaration names the encoding ${quote(declared)}, but the first bytes are ${found}`, {
    code: "invalid-encoding",
    hint: "--mode tolerant goes by the first bytes, and --encoding overrides both",
  });
}

/** What a document that starts with `head` is read as, if it declares no encoding. */
export function undeclaredEncoding(head: Uint8Array, charset: string | undefined): string {
  const served = charset === undefined ? undefined : canonicalName(charset);
  return readEvidence(head).encoding ?? (served !== undefined && allows(served, undefined) ? served : "utf-8");
}

/** The canonical name of an encoding that the user gave. Throws a `UsageError` if there is no such encoding. */
export function checkEncoding(label: string): string {
  const name = canonicalName(label);
  if (name !== undefined) return name;
  throw new UsageError(`unknown encoding ${quote(label)}`, {
    hint: "--encoding takes names such as utf-8, utf-16, iso-8859-1, windows-1252, shift_jis and gb18030",
  });
}

/** Loads what a `Transcoder` will need for the document in `reader`. */
export async function loadDecoder(reader: ByteReader, settings: EncodingSettings): Promise<void> {
  let head = await reader.peek(1);
  for (let seen = 0; head.length > seen && isUndecided(head); head = await reader.peek(seen + 1)) seen = head.length;
  const name = decidedEncoding(head, settings);
  if (name !== undefined) await loadWebDecoder(name);
}

/** Whether a `Transcoder` is sure to pass on unchanged a document that starts with `head`. */
export function passesUnchanged(head: Uint8Array, settings: EncodingSettings): boolean {
  return decidedEncoding(head, settings) === "utf-8";
}

/** The encoding that a `Transcoder` will choose, if `head` is enough to tell and is not in error. */
function decidedEncoding(head: Uint8Array, settings: EncodingSettings): string | undefined {
  try {
    return isUndecided(head) ? undefined : chooseEncoding(head, settings);
  } catch (error) {
    // The Transcoder raises it again, where it gets a position.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/**
 * Turns one document into UTF-8, chunk by chunk. UTF-8 passes through unchecked and uncopied; a byte-order mark stays,
 * as U+FEFF. Only the declaration and a cut character are held back. At a byte that doesn't fit, the text before it is
 * yielded and an `InputError` thrown. A yielded chunk is valid until the next is asked for.
 */
export class Transcoder {
  readonly #settings: EncodingSettings;
  #head: Uint8Array = new Uint8Array(0);
  #decoder?: Decoder;
  /** Set while a server's charset alone stands against UTF-8, and all bytes so far were ASCII. */
  #asUtf8?: TextDecoder;

  constructor(settings: EncodingSettings) {
    this.#settings = settings;
  }

  push(bytes: Uint8Array): Iterable<Uint8Array> {
    if (this.#decoder) return this.#decode(bytes);
    const head = this.#head.length === 0 ? bytes : concat([this.#head, bytes]);
    if (!isUndecided(head)) return this.#start(head);
    this.#head = concat([head]);
    return [];
  }

  *end(): Iterable<Uint8Array> {
    if (!this.#decoder && this.#head.length > 0) yield* this.#start(this.#head);
    this.#decoder?.end();
  }

  #start(head: Uint8Array): Iterable<Uint8Array> {
    const { charset, encoding, warn } = this.#settings;
    const name = chooseEncoding(head, this.#settings);
    if (charset !== undefined && encoding === undefined) {
      const served = canonicalName(charset);
      if (served === undefined || !(name === served || name.replace(/[lb]e$/, "") === served)) {
        const doubt = served === undefined ? "is unknown" : "contradicts the document";
        warn?.(`the server's charset ${quote(charset)} ${doubt}; reading it as ${name.toUpperCase()}`);
      } else if (!name.startsWith("utf-") && !DECLARED.test(openingText(head))) this.#asUtf8 = new TextDecoder();
    }
    this.#decoder = createDecoder(name);
    return this.#decode(head);
  }

  #decode(bytes: Uint8Array): Iterable<Uint8Array> {
    // Some servers name ISO-8859-1 for every file, and UTF-8 is garbled by that without an error.
    const beyondAscii = this.#asUtf8?.decode(bytes, { stream: true }).match(/[^\0-\x7f]/g);
    if (beyondAscii) {
      this.#asUtf8 = undefined;
      if (!beyondAscii.includes("\ufffd")) {
        const read = `reading it by the server's charset ${quote(this.#settings.charset!)}`;
        this.#settings.warn?.(`${read}, but it looks like UTF-8; if so, give --encoding utf-8`);
      }
    }
    return this.#decoder!.push(bytes);
  }
}

/** The encoding of text that is not a document: UTF-16 shows in the zero half of its first character. */
function textEncoding(bytes: Uint8Array): string | undefined {
  const { encoding } = readEvidence(bytes);
  if (encoding !== undefined) return encoding;
  return bytes[0] === 0 ? "utf-16be" : bytes[1] === 0 ? "utf-16le" : undefined;
}

/**
 * A whole small file, such as a recipe or a DTD, as text without its byte-order mark. It may be UTF-8, UTF-16 or what
 * an XML declaration names. Anything else is a `UsageError` with its line, since a code page can't be told.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const utf8 = new TextDecoder("utf-8", { fatal: true });
  let text = "";
  try {
    const decoder = createDecoder(textEncoding(bytes) ?? chooseEncoding(bytes, { mode: "tolerant" }));
    for (const chunk of decoder.push(bytes)) text += utf8.decode(chunk, { stream: true });
    decoder.end();
    return text + utf8.decode();
  } catch (cause) {
    const unfit = cause instanceof InputError;
    const before = unfit ? text : new TextDecoder().decode(bytes).split("\ufffd")[0];
    const lines = before.split(/\r\n?|\n/);
    const offset = new TextEncoder().encode(before).length;
    throw new UsageError(unfit ? reasonOf(cause) : "found bytes that are not UTF-8", {
      at: { source: name, line: lines.length, column: [...lines.at(-1)!].length + 1, offset },
      hint: "save the file as UTF-8",
      cause,
    });
  }
}
