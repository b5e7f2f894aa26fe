/** One decoder to UTF-8 for each family of encodings. None ever puts U+FFFD for a bad byte. */
import { concat } from "../base/bytes.ts";
import { InputError } from "../base/errors.ts";
import { webDecoder } from "../platform/web_decoder.ts";

export interface Decoder {
  /** Yields the good text in `bytes`, then throws if a bad byte follows it. */
  push(bytes: Uint8Array): Iterable<Uint8Array>;
  /** Throws if the input ended inside a character. */
  end(): void;
}

export const ENCODING_HINT = "name the input's real encoding with --encoding, such as utf-8 or windows-1252";

/** Bytes decoded at a time, which bounds the buffers. */
const SLICE = 128 * 1024;
const MULTI_BYTE = ["shift_jis", "euc-jp", "iso-2022-jp", "gbk", "gb18030", "big5", "euc-kr"];

/**
 * Labels without their punctuation. They come before `TextDecoder`'s, which follow the web in reading ASCII and some
 * ISO 8859 parts as Windows code pages, and lack the spellings of Java and Python.
 */
const LABELS: [RegExp, string][] = [
  [/^(utf8(sig|bom)?|cp65001)$/, "utf-8"],
  [/^(?:utf16|(?:iso10646)?ucs2|unicode)(le|be)?$/, "utf-16$1"],
  [/^(?:utf32|(?:iso10646)?ucs4)(le|be)?$/, "utf-32$1"],
  [/^((us)?ascii|ansix341968|iso646us)$/, "us-ascii"],
  [/^(iso88591(1987)?|(csiso|iso)?latin1|l1|isoir100|(cp|ibm)819)$/, "iso-8859-1"],
  [/^(iso88599(1989)?|(csiso)?latin5|l5|isoir148)$/, "iso-8859-9"],
  [/^latin9$/, "iso-8859-15"],
  [/^iso8859(\d\d?)$/, "iso-8859-$1"],
  [/^(?:windows|win|cp|ms)(125\d|874)$/, "windows-$1"],
  [/^(shiftjis|(windows|cp|ms)932)$/, "shift_jis"],
  [/^(euccn|(windows|cp|ms)936)$/, "gbk"],
  [/^(euckr|(windows|cp|ms)949)$/, "euc-kr"],
  [/^(windows|cp|ms)950$/, "big5"],
  [/^eucjp$/, "euc-jp"],
  [/^macroman$/, "macintosh"],
  [/^koi8ru$/, "koi8-ru"],
  [/^xuserdefined$/, "x-user-defined"],
];

/** The web reads KOI8-U as KOI8-RU, which has Belarusian letters in the place of two box-drawing characters. */
const KOI8_U: Record<number, number> = { 0xae: 0x255d, 0xbe: 0x256c };

/** The one name of the encoding that `label` stands for, or undefined if it can't be decoded here. */
export function canonicalName(label: string): string | undefined {
  const bare = label.toLowerCase().replace(/[-_.: ]/g, "");
  const known = LABELS.find(([pattern]) => pattern.test(bare));
  const name = known ? bare.replace(known[0], known[1]) : label;
  // `TextDecoder` takes these for others, or lacks them on some runtime.
  if (known && /^(utf-|us-ascii|koi8-ru|x-user|iso-8859-(1|9|16)$)/.test(name)) return name;
  try {
    return new TextDecoder(name).encoding;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** A decoder for a canonical name. UTF-16 and UTF-32 without a byte order are little-endian. */
export function createDecoder(name: string): Decoder {
  if (name === "utf-8") return { push: (bytes) => [bytes], end() {} };
  if (name.startsWith("utf-")) return wideDecoder(name);
  return MULTI_BYTE.includes(name) ? multiByteDecoder(name) : singleByteDecoder(name);
}

function undecodable(found: string, name: string): InputError {
  return new InputError(`found ${found}, expected text in ${name.toUpperCase()}`, {
    code: "invalid-encoding",
    hint: ENCODING_HINT,
  });
}

function hex(value: number): string {
  return `0x${value.toString(16).toUpperCase()}`;
}

function* slices(bytes: Uint8Array): Iterable<Uint8Array> {
  for (let at = 0; at < bytes.length; at += SLICE) yield bytes.subarray(at, at + SLICE);
}

/** Writes a code point above ASCII as UTF-8 and returns where it ends. */
function putCodePoint(out: Uint8Array, at: number, code: number): number {
  const trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out[at++] = (0xff80 >> trailing) | (code >> (6 * trailing));
  for (let shift = 6 * (trailing - 1); shift >= 0; shift -= 6) out[at++] = 0x80 | ((code >> shift) & 0x3f);
  return at;
}

/** The code point of a byte above ASCII, or 0 where the encoding leaves it unassigned. */
function upperCodePoint(name: string, byte: number): number {
  if (name === "us-ascii") return 0;
  if (name === "iso-8859-1" || (name === "iso-8859-9" && byte < 0xa0)) return byte;
  if (name === "koi8-u" && byte in KOI8_U) return KOI8_U[byte];
  // Without `stream`, some versions of Node read windows-1252 as ISO-8859-1.
  const code = webDecoder(name).decode(Uint8Array.of(byte), { stream: true }).charCodeAt(0);
  // The web fills the holes in Windows code pages with control characters.
  return code === 0xfffd || (name.startsWith("windows-") && code < 0xa0) ? 0 : code;
}

function singleByteDecoder(name: string): Decoder {
  const upper = new Uint16Array(128);
  let out = new Uint8Array(0);
  function convert(bytes: Uint8Array): { length: number; bad?: number } {
    if (out.length < bytes.length * 3) out = new Uint8Array(bytes.length * 3);
    const target = out;
    let length = 0;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte < 0x80) target[length++] = byte;
      else {
        const code = upper[byte - 0x80] ||= upperCodePoint(name, byte);
        if (code === 0) return { length, bad: byte };
        length = putCodePoint(target, length, code);
      }
    }
    return { length };
  }
  return {
    *push(bytes) {
      for (const slice of slices(bytes)) {
        const { length, bad } = convert(slice);
        yield out.subarray(0, length);
        if (bad !== undefined) throw undecodable(`the byte ${hex(bad)}`, name);
      }
    },
    end() {},
  };
}

/** UTF-16 and UTF-32. `TextDecoder` lacks the one, and can't say where the other goes wrong. */
function wideDecoder(name: string): Decoder {
  const unit = name.startsWith("utf-32") ? 4 : 2;
  const little = !name.endsWith("be");
  let held: Uint8Array = new Uint8Array(0);
  let out = new Uint8Array(0);
  function convert(bytes: Uint8Array): { length: number; bad?: number } {
    if (out.length < bytes.length * 2) out = new Uint8Array(bytes.length * 2);
    const target = out;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let length = 0;
    let at = 0;
    for (; at + unit <= bytes.length; at += unit) {
      let code = unit === 2 ? view.getUint16(at, little) : view.getUint32(at, little);
      if (code < 0x80) {
        target[length++] = code;
        continue;
      }
      if (unit === 2 && code >= 0xd800 && code < 0xdc00) {
        if (at + 4 > bytes.length) break;
        const second = view.getUint16(at += 2, little);
        if (second >= 0xdc00 && second < 0xe000) code = 0x10000 + ((code - 0xd800) << 10) + (second - 0xdc00);
      }
      if ((code >= 0xd800 && code < 0xe000) || code > 0x10ffff) return { length, bad: code };
      length = putCodePoint(target, length, code);
    }
    held = concat([bytes.subarray(at)]);
    return { length };
  }
  return {
    *push(bytes) {
      for (const slice of slices(bytes)) {
        const { length, bad } = convert(held.length === 0 ? slice : concat([held, slice]));
        yield out.subarray(0, length);
        if (bad !== undefined) throw undecodable(`the stray code unit ${hex(bad)}`, name);
      }
    },
    end() {
      if (held.length > 0) throw undecodable("the end of the input inside a character", name);
    },
  };
}

function multiByteDecoder(name: string): Decoder {
  // A fatal decoder would keep the good text before a bad byte to itself, so the replacement marks the place.
  const decoder = webDecoder(name);
  // Only GB18030, which the GBK decoder reads too, can spell a real U+FFFD.
  const judge = name.startsWith("gb") ? webDecoder(name, { fatal: true }) : undefined;
  const encoder = new TextEncoder();
  function isSound(bytes: Uint8Array): boolean {
    try {
      return judge?.decode(bytes, { stream: true }) !== undefined;
    } catch (error) {
      if (error instanceof TypeError) return false;
      throw error;
    }
  }
  return {
    *push(bytes) {
      for (const slice of slices(bytes)) {
        const text = decoder.decode(slice, { stream: true });
        const bad = isSound(slice) ? -1 : text.indexOf("\ufffd");
        yield encoder.encode(bad < 0 ? text : text.slice(0, bad));
        if (bad >= 0) throw undecodable("bytes that make no character", name);
      }
    },
    end() {
      if (decoder.decode() !== "") throw undecodable("the end of the input inside a character", name);
    },
  };
}
