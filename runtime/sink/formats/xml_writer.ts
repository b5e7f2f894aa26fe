/** Records as XML, from the shape `compact` or `tree`. What XML can't hold throws a `ValueError`. */
import { quote, UsageError, ValueError } from "../../base/errors.ts";
import { isObject, type Value, type XmlRecord } from "../../base/value.ts";
import { inField, show, textOf } from "../core/cells.ts";
import { removeHint } from "../core/hints.ts";

/** The names of the elements that JSON has no name for. */
export interface ToXmlOptions {
  /** The root element. Default: `records`, or none around a lone `tree` record. */
  root?: string;
  /** Each record's element, unless the record is a `tree`. Default: `record`. */
  record?: string;
}

const NAME_START =
  ":A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C\\u200D\\u2070-\\u218F" +
  "\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";
const NAME = new RegExp(`^[${NAME_START}][${NAME_START}\\-.0-9\\xB7\\u0300-\\u036F\\u203F\\u2040]*$`, "u");
const FORBIDDEN = /[^\t\n\r -\uFFFD]/;
const ESCAPES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\t": "&#9;",
  "\n": "&#10;",
  "\r": "&#13;",
};
// Whitespace that a reader would normalise is written by reference.
const IN_TEXT = /[&<>\r]/g;
const IN_ATTRIBUTE = /[&<>"\t\n\r]/g;
const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

function checkName(name: string, key = name): string {
  if (NAME.test(name)) return name;
  throw new ValueError(`the key ${quote(key)} is no XML name`, {
    hint: "rename it to a letter or _, then letters, digits, - . _",
  });
}

function escape(value: Value, special: RegExp, key: string): string {
  try {
    if (typeof value === "object") throw new ValueError(`expected text or a number, found ${show(value)}`);
    const text = textOf(value);
    const code = FORBIDDEN.exec(text)?.[0].charCodeAt(0);
    if (code === undefined) return text.replace(special, (character) => ESCAPES[character]);
    throw new ValueError(`XML can't hold the character U+${code.toString(16).toUpperCase().padStart(4, "0")}`, {
      hint: removeHint(code),
    });
  } catch (error) {
    throw inField(key, error);
  }
}

function attribute(name: string, value: Value, key: string): string {
  return ` ${checkName(name, key)}="${escape(value, IN_ATTRIBUTE, key)}"`;
}

function element(name: string, attributes: string, content: string): string {
  checkName(name);
  return content === "" ? `<${name}${attributes}/>` : `<${name}${attributes}>${content}</${name}>`;
}

interface Tree extends XmlRecord {
  tagName: string;
  attributes: XmlRecord;
  children: Value[];
}

function isTree(value: Value): value is Tree {
  return isObject(value) && typeof value.tagName === "string" && isObject(value.attributes) &&
    Array.isArray(value.children) &&
    Object.keys(value).length === (Object.hasOwn(value, "_table") ? 4 : 3);
}

function treeElement({ tagName, attributes, children, _table }: Tree): string {
  let start = _table === undefined ? "" : attribute("_table", _table, "_table");
  for (const name in attributes) start += attribute(name, attributes[name] ?? "", name);
  let content = "";
  for (const child of children) content += isTree(child) ? treeElement(child) : escape(child, IN_TEXT, tagName);
  return element(tagName, start, content);
}

/** A child that is yet to be written, or markup. */
type Content = string | { name: string; value: Value };

/** Keeps what is yet to be written in a list, since a record may nest deeper than the stack allows. */
function compactElement(name: string, value: Value): string {
  let xml = "";
  const pending: Content[] = [{ name, value }];
  for (let next; (next = pending.pop()) !== undefined;) {
    if (typeof next === "string") {
      xml += next;
      continue;
    }
    const { attributes, content } = partsOf(next.name, next.value);
    const isEmpty = content.every((part) => part === "");
    xml += `<${checkName(next.name)}${attributes}${isEmpty ? "/>" : ">"}`;
    if (!isEmpty) pending.push(`</${next.name}>`);
    for (let index = content.length - 1; index >= 0; index--) pending.push(content[index]);
  }
  return xml;
}

function partsOf(name: string, value: Value): { attributes: string; content: Content[] } {
  let attributes = "";
  if (value === null) return { attributes, content: [] };
  if (Array.isArray(value)) return { attributes, content: value.map((item) => ({ name, value: item })) };
  if (!isObject(value)) return { attributes, content: [escape(value, IN_TEXT, name)] };
  if (isTree(value)) return { attributes, content: [treeElement(value)] };
  const groups: Group[] = [];
  for (const [key, item] of Object.entries(value as XmlRecord)) {
    if (item === null || key === "#text") continue;
    if (key[0] === "@") attributes += attribute(key.slice(1), item, key);
    else groups.push({ name: checkName(key), items: Array.isArray(item) ? item : [item] });
  }
  const text = value["#text"] ?? "";
  const mixed = typeof text === "string" && text !== "" && groups.length > 0 ? interleave(text, groups) : undefined;
  if (mixed) return { attributes, content: mixed };
  const content: Content[] = [escape(text, IN_TEXT, "#text")];
  for (const group of groups) for (const item of group.items) content.push({ name: group.name, value: item });
  return { attributes, content };
}

/** The children of one name, in their order. */
interface Group {
  name: string;
  items: Value[];
}

/**
 * The `#text` of mixed content includes its children's text, so each child goes where its text is next found.
 * Undefined if one has no such place.
 */
function interleave(text: string, groups: Group[]): Content[] | undefined {
  const queues = groups.map((group) => ({ ...group, texts: group.items.map(innerText), next: 0, found: -1 }));
  const content: Content[] = [];
  for (let at = 0;;) {
    let first: typeof queues[number] | undefined;
    for (const queue of queues) {
      if (queue.next === queue.items.length) continue;
      if (queue.found < at) queue.found = text.indexOf(queue.texts[queue.next], at);
      if (queue.found < 0) return undefined;
      if (!first || queue.found < first.found) first = queue;
    }
    content.push(escape(text.slice(at, first?.found), IN_TEXT, "#text"));
    if (!first) return content;
    content.push({ name: first.name, value: first.items[first.next] });
    at = first.found + first.texts[first.next++].length;
    first.found = -1;
  }
}

function innerText(value: Value): string {
  if (typeof value !== "object" || value === null) return String(value ?? "");
  if (isObject(value) && value["#text"] !== undefined) return innerText(value["#text"]);
  let text = "";
  for (const key in value) if (key[0] !== "@") text += innerText((value as XmlRecord)[key]);
  return text;
}

export interface XmlWriterState {
  started: boolean;
  /** The first record, while it may still be the whole document. */
  held?: string;
}

/** Makes one document, a record to a line and nothing indented, since added whitespace would be text. */
export class XmlWriter {
  state: XmlWriterState;
  readonly #options: ToXmlOptions;
  readonly #root: string;

  constructor(options: ToXmlOptions, state: XmlWriterState = { started: false }) {
    for (const option of ["root", "record"] as const) {
      const name = options[option];
      if (name !== undefined && !NAME.test(name)) throw new UsageError(`the ${option} ${quote(name)} is no XML name`);
    }
    this.state = state;
    this.#options = options;
    this.#root = options.root ?? "records";
  }

  /** The text to write now. */
  add(record: XmlRecord): string {
    if (!isObject(record)) throw new ValueError(`expected an object as a record, found ${show(record)}`);
    const tree = isTree(record);
    const line = `${tree ? treeElement(record) : compactElement(this.#options.record ?? "record", record)}\n`;
    const { started, held } = this.state;
    if (started || held || !tree || this.#options.root !== undefined) return this.flush() + line;
    this.state = { started, held: line };
    return "";
  }

  /** Opens the root, unless it is open, and gives up the record held. */
  flush(): string {
    const { started, held = "" } = this.state;
    if (started) return "";
    this.state = { started: true };
    return `${DECLARATION}<${this.#root}>\n${held}`;
  }

  end(): string {
    return this.state.held ? DECLARATION + this.state.held : `${this.flush()}</${this.#root}>\n`;
  }
}
