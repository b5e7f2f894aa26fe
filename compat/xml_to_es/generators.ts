import { escapeUTF8 } from "entities/escape";
import { toJson } from "../../runtime/base/json.ts";
import { isObject } from "../../runtime/base/value.ts";
import type { Document, FileGenerator, InputConfig } from "./config.ts";

/** The output formats. */
export class Generators {
  /** Writes a page with a `<META>` for each field, and the `bodyKey` field as its body. */
  generateHtml: FileGenerator;
  /** Writes compact JSON, with no line end. */
  generateJson: FileGenerator;
  /** Writes the title and the `bodyKey` field. */
  generateTextOnly: FileGenerator;
  /** The formats by name. */
  generatorMap: Record<string, { fn: FileGenerator }>;

  /** Uses `input.bodyKey` and `input.textParaRegex`. */
  constructor({ input = {} }: { input?: InputConfig }) {
    this.generateHtml = writing((document) => pageOf(document, input));
    this.generateJson = writing(toJson);
    this.generateTextOnly = writing((document) => plainTextOf(document, input));
    this.generatorMap = {
      html: { fn: this.generateHtml },
      json: { fn: this.generateJson },
      text: { fn: this.generateTextOnly },
    };
  }

  /** Adds a format, or replaces one. */
  setGenerator(type: string, fn: FileGenerator): void {
    this.generatorMap[type] = { fn };
  }
}

function writing(render: (document: Document) => string): FileGenerator {
  return (stream, document, done) => void stream.write(render(document), (error) => done?.(error ?? undefined));
}

/** Lists join with commas, and objects are JSON. */
export function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(",");
  return isObject(value) ? toJson(value) : String(value ?? "");
}

function plainTextOf(document: Document, { bodyKey, textParaRegex }: InputConfig): string {
  const title = document.title ? `${textOf(document.title)}\n` : "";
  const body = bodyKey ? textOf(document[bodyKey]) : "";
  if (body === "") return title;
  if (!textParaRegex) return `${title}${body}\n`;
  // A group of the expression that took no part in a match gives undefined.
  const paragraphs = body.split(textParaRegex).map((piece = "") => piece.replace(/[\n\r]+/g, " ").trim());
  return title + paragraphs.filter((paragraph) => paragraph !== "").map((paragraph) => `${paragraph}\n    `).join("");
}

function pageOf(document: Document, { bodyKey }: InputConfig): string {
  let head = `<title>${escapeUTF8(textOf(document.title || document.id))}</title>\n`;
  for (const [key, value] of Object.entries(document)) {
    if (key === bodyKey) continue;
    if (isObject(value)) {
      for (const [member, inner] of Object.entries(value)) {
        head += metaOf(`${key}.${member}`, typeof inner === "object" ? toJson(inner) : String(inner));
      }
    } else if (textOf(value) !== "") head += metaOf(key, textOf(value));
  }
  const body = bodyKey ? textOf(document[bodyKey]) : "";
  return `<HTML>\n<head>${head}</head>\n<body>\n${escapeUTF8(body)}\n</body>\n</HTML>\n`;
}

function metaOf(name: string, content: string): string {
  return `<META name="${escapeUTF8(name)}" content="${escapeUTF8(content.replace(/[\n\f\r]/g, " "))}">\n`;
}
