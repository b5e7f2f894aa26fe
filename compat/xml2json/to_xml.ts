import { isBytes } from "../../runtime/base/bytes.ts";
import { InputError } from "../../runtime/base/errors.ts";

/** How JSON becomes XML. */
export interface ToXmlOptions {
  /** Escape text and attributes. Without it they are written as they are. */
  sanitize?: boolean;
  /** Leave out properties that are null, instead of writing empty elements. */
  ignoreNull?: boolean;
}

const TEXT_KEY = "$t";
const REFERENCES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" };

/**
 * Writes an object, or JSON as text or bytes, as XML. Scalars become attributes and `$t` text; objects, nulls,
 * the items of arrays and scalars at the top become elements.
 */
export function toXml(json: string | Uint8Array | object, options?: ToXmlOptions | null): string {
  const value = isBytes(json) ? new TextDecoder().decode(json) : json;
  return markupOf(typeof value === "string" ? parseJson(value) : value, options ?? {}, true).content;
}

function parseJson(text: string): object | null {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new InputError("The JSON structure is invalid", { cause });
  }
}

function markupOf(
  object: object | null,
  options: ToXmlOptions,
  isTop = false,
): { attributes: string; content: string } {
  let attributes = "", text = "", children = "";
  for (const [key, member] of Object.entries(object ?? {})) {
    if (member === undefined || typeof member === "function" || (member === null && options.ignoreNull)) continue;
    if (isScalar(member) && key !== TEXT_KEY && !isTop) {
      attributes += ` ${key}="${escape(member, /[&<>"']/g, options)}"`;
      continue;
    }
    for (const item of Array.isArray(member) ? member : [member]) {
      if (!isScalar(item)) {
        const inner = markupOf(item, options);
        children += `<${key}${inner.attributes}>${inner.content}</${key}>`;
      } else if (key === TEXT_KEY) text += escape(item, /[&<>]/g, options);
      else children += `<${key}>${escape(item, /[&<>]/g, options)}</${key}>`;
    }
  }
  return { attributes, content: text + children };
}

function isScalar(value: unknown): boolean {
  return typeof value !== "object" && value !== undefined;
}

function escape(value: unknown, special: RegExp, { sanitize }: ToXmlOptions): string {
  return sanitize ? String(value).replace(special, (character) => REFERENCES[character]) : String(value);
}
