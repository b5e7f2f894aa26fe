import { formatPosition, InputError, quote, reasonOf, UsageError } from "../../runtime/base/errors.ts";
import type { EventHandler } from "../../runtime/xml/events.ts";
import { htmlReader, isEmptyInput, type Reader, sgmlReader, withoutHint } from "../common/dialects.ts";
import { addMember } from "../common/members.ts";
import { open, readAll } from "../common/reading.ts";
import { withDefaults } from "../xml2js/options.ts";
import { TreeBuilder } from "../xml2js/tree.ts";
import type { Config, Document } from "./config.ts";

const SHAPE = withDefaults({ attrkey: "@", charkey: "#", explicitArray: false });
/** Control characters other than tabs and line breaks. Newswires mark the start and end of a text with them. */
const CONTROL_CHARACTERS = /[^\P{Cc}\t\n\r]/gu;

type Format = "html" | "xml";

export function formatOf({ input }: Config): Format {
  return input.fmt?.toLowerCase() === "html" ? "html" : "xml";
}

function readerOf(format: Format, source: string, { log }: Config, documents: Document[]): Reader {
  const add = (document: unknown) => void documents.push(document as Document);
  const warn = (message: string) => log.warn(message);
  if (format === "xml") return sgmlReader(elements(add), source, warn);
  const pages = new Pages(add, (message) => warn(`${formatPosition(reader.locate())}: ${message}`));
  const reader = htmlReader(pages, source, warn);
  return reader;
}

/** The documents in a string. Throws if it can't be read. */
export function parseDocuments(text: string, format: Format, config: Config): Document[] {
  const documents: Document[] = [];
  const reader = readerOf(format, "input", config, documents);
  try {
    reader.pushText(text);
    reader.end();
  } catch (error) {
    if (!isEmptyInput(error)) throw withoutHint(error);
  }
  return documents;
}

/** Gives `take` each document of a file. If the file can't be read to its end, it logs why and gives false. */
export async function readDocuments(
  file: string,
  config: Config,
  take: (document: Document) => Promise<void>,
): Promise<boolean> {
  const { log } = config;
  const documents: Document[] = [];
  const readerFor = (source: string) => readerOf(formatOf(config), source, config, documents);
  const takeAll = async () => {
    for (const document of documents.splice(0)) await take(document);
  };
  const sources = await open([file], "repair", { warn: (message) => log.warn(message) }).catch((error) => {
    if (!(error instanceof UsageError)) throw error;
    log.error(reasonOf(error));
  });
  try {
    if (sources) await readAll(sources, readerFor, takeAll);
    return sources !== undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    log.error(error.message);
    return isEmptyInput(error);
  }
}

function elements(onDocument: (document: unknown) => void): EventHandler {
  const tree = new TreeBuilder(SHAPE, onDocument);
  const clean = (text: string) => text.replace(CONTROL_CHARACTERS, "");
  return {
    open: (name, attributes) => tree.open(name, attributes.map(clean)),
    text: (text, isCdata) => tree.text(clean(text), isCdata),
    close: () => tree.close(),
  };
}

/** Makes a document of each `<html>`: a key for each named `<meta>`, and the text of its body. */
class Pages implements EventHandler {
  #onDocument: (document: Document) => void;
  #warn: (message: string) => void;
  #page: Document | undefined;
  #body = "";
  #inBody = false;
  #depth = 0;

  constructor(onDocument: (document: Document) => void, warn: (message: string) => void) {
    this.#onDocument = onDocument;
    this.#warn = warn;
  }

  open(name: string, attributes: string[]): void {
    const tag = name.toLowerCase();
    if (tag === "html") this.#endPage();
    const page = this.#page ??= {};
    this.#depth++;
    if (tag === "body") this.#inBody = true;
    if (tag === "meta") this.#addMeta(page, attributes);
  }

  #addMeta(page: Document, attributes: string[]): void {
    const found = new Map<string, string>();
    const strays: string[] = [];
    for (let i = 0; i < attributes.length; i += 2) {
      const name = attributes[i].toLowerCase(), value = attributes[i + 1];
      // The words after a stray quote, or after a space in an unquoted value, become attributes without a value.
      if (found.has(name) || (value === "" && name !== "content")) strays.push(`${attributes[i]} ${value}`.trim());
      else found.set(name, value);
    }
    const key = found.get("name");
    if (!key) return;
    addMember(page, key, found.get("content") ?? "", false);
    if (strays.length > 0) {
      this.#warn(`the <meta> named ${quote(key)} is malformed: left out ${quote(strays.join(" "))}`);
    }
    if (key === "body") this.#warn('the text of the body replaces the <meta> named "body"');
  }

  text(text: string): void {
    if (this.#inBody) this.#body += text;
  }

  close(name: string): void {
    if (name.toLowerCase() === "body") this.#inBody = false;
    if (--this.#depth === 0 || name.toLowerCase() === "html") this.#endPage();
  }

  #endPage(): void {
    if (this.#page) this.#onDocument({ ...this.#page, body: this.#body });
    this.#page = undefined;
    this.#body = "";
    this.#inBody = false;
  }
}
