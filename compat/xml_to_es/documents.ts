import { formatPosition, InputError, reasonOf, UsageError } from "../../runtime/errors.ts";
import { type EventHandler, EventReader } from "../../runtime/xml/events.ts";
import { isEmptyInput, soupReader } from "../dialects.ts";
import { addMember, attributesOf } from "../members.ts";
import { open, readAll } from "../reading.ts";
import { withDefaults } from "../xml2js/options.ts";
import { TreeBuilder } from "../xml2js/tree.ts";
import type { Config, Document } from "./config.ts";

const SHAPE = withDefaults({ attrkey: "@", charkey: "#", explicitArray: false });
/** Newswires frame their text with these. Tabs and line breaks stay. */
const CONTROL_CHARACTERS = /[^\P{Cc}\t\n\r]/gu;

/** Gives `take` each document of a file. If the file can't be read to its end, it logs why and gives false. */
export async function readDocuments(
  file: string,
  { input, log }: Config,
  take: (document: Document) => Promise<void>,
): Promise<boolean> {
  const documents: Document[] = [];
  const add = (document: unknown) => void documents.push(document as Document);
  const readerFor = (source: string) =>
    input.fmt?.toLowerCase() === "html" ? soupReader(new Pages(add), "drop", source) : new EventReader(elements(add), {
      source,
      mode: "repair",
      verbatim: true,
      onRepair: ({ at, reason }) => log.warn(`${formatPosition(at)}: ${reason}`),
    });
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
  #page: Document | undefined;
  #body = "";
  #inBody = false;
  #depth = 0;

  constructor(onDocument: (document: Document) => void) {
    this.#onDocument = onDocument;
  }

  open(name: string, attributes: string[]): void {
    const tag = name.toLowerCase();
    if (tag === "html") this.#endPage();
    const page = this.#page ??= {};
    this.#depth++;
    if (tag === "body") this.#inBody = true;
    if (tag !== "meta") return;
    const { name: key, content = "" } = attributesOf(attributes.map((text, i) => i % 2 ? text : text.toLowerCase()));
    if (key) addMember(page, key, content, false);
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
