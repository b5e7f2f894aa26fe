// deno-lint-ignore-file no-explicit-any -- the result's shape follows the document.
import { isBytes } from "../../runtime/base/bytes.ts";
import { InputError } from "../../runtime/base/errors.ts";
import { type FaultKind, XmlError } from "../../runtime/xml/xml_error.ts";
import { expatReader, positionOf } from "../common/dialects.ts";
import { checkOptions, type ToJsonOptions } from "./options.ts";
import { TreeBuilder } from "./tree.ts";

/** What expat says of each kind of fault. Callers test for these words. */
const EXPAT_REASONS: Partial<Record<FaultKind, string>> = {
  "mismatched-tag": "mismatched tag",
  "unknown-entity": "undefined entity",
  "missing-dtd": "undefined entity",
  "recursive-entity": "recursive entity reference",
  "repeated-attribute": "duplicate attribute",
  "character-reference": "reference to invalid character number",
  "misplaced-declaration": "XML or text declaration not at start of entity",
  "malformed-declaration": "XML declaration not well-formed",
  "cut-off-markup": "unclosed token",
  "cut-off": "no element found",
  "empty": "no element found",
};

/** Converts XML to an object. Throws on bad XML or options. */
export function toJson(xml: string | Uint8Array, options: ToJsonOptions & { object: true }): Record<string, any>;
/** Converts XML to JSON text. Throws on bad XML or options. */
export function toJson(xml: string | Uint8Array, options?: (ToJsonOptions & { object?: false }) | null): string;
/** Converts XML to JSON text, or with `object` to an object. */
export function toJson(xml: string | Uint8Array, options: ToJsonOptions): string | Record<string, any>;
export function toJson(xml: string | Uint8Array, given?: ToJsonOptions | null): string | Record<string, any> {
  const options = checkOptions(given);
  if (typeof xml !== "string" && !isBytes(xml)) {
    throw new TypeError("the XML must be a string or Buffer");
  }
  const tree = new TreeBuilder(options);
  const input = typeof xml === "string" ? xml : unlessUtf16(xml);
  const reader = expatReader(tree);
  try {
    if (typeof input === "string") reader.pushText(input);
    else reader.push(input);
    reader.end();
  } catch (error) {
    throw inExpatsWords(error, Object.keys(tree.result).length > 0);
  }
  return options.object ? tree.result : stringify(tree.result);
}

/** Bytes are UTF-8 whatever they declare, unless a byte-order mark says otherwise. */
function unlessUtf16(bytes: Uint8Array): string | Uint8Array {
  const mark = bytes[0] << 8 | bytes[1];
  if (mark !== 0xfffe && mark !== 0xfeff) return bytes;
  return new TextDecoder(mark === 0xfffe ? "utf-16le" : "utf-16be", { fatal: true }).decode(bytes);
}

/** JSON that is also valid in older JavaScript. */
export function stringify(value: object): string {
  return JSON.stringify(value).replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);
}

/** The message is the real package's. The scanner's own is its `cause`, and the position is in its fields. */
function inExpatsWords(cause: unknown, hasRoot: boolean): unknown {
  if (!(cause instanceof InputError)) return cause;
  const kind = cause instanceof XmlError ? cause.kind : "syntax";
  const reason = kind === "outside-root" && hasRoot
    ? "junk after document element"
    : EXPAT_REASONS[kind] ?? "not well-formed (invalid token)";
  return Object.assign(new Error(`There are errors in your xml file: ${reason}`, { cause }), positionOf(cause));
}
