/** Mends tags that don't nest, in `repair` mode. */
import { type Position, quote } from "../base/errors.ts";
import { nearest } from "../base/nearest.ts";
import { isName } from "../kernels/names.ts";
import type { ScanContext } from "./context.ts";
import type { Structure } from "./handler.ts";
import { MADE_UP } from "./input_buffer.ts";
import type { Nesting } from "./nesting.ts";
import type { Attribute } from "./text_store.ts";

interface RepairContext extends ScanContext {
  readonly nesting: Nesting;
}

/** What repair has to know about records. */
export interface RecordGuide {
  /** Their names, as far as they are known ahead. */
  names: string[];
  /** Whether the element that has just been opened is one. */
  isRecord(): boolean;
}

type Start = { kind: "start"; name: string; attributes: Attribute[]; at: Position };
type Text = { kind: "text"; text: string; isCdata: boolean; at: Position };
type Held = Start | Text | { kind: "end"; at: Position };

/** How much may wait to see whether it belongs to a record, counting 100 for each event beside its text. */
const MOST_HELD = 2 ** 23;
/** How far back from a `>` the rest of a start tag is looked for. */
const LONGEST_LOST_TAG = 4096;

const isBlank = (text: string): boolean => !/[^\0- \ufeff]/.test(text);
const resembles = (a: string, b: string): boolean =>
  b.length < 100 && nearest(a, [b], Math.min(2, Math.floor(b.length / 3))) !== undefined;

/**
 * Mends missing and misspelt tags, and reports each repair.
 *
 * What lies between records is held back, because a record's end tag may yet show it to be a record. So is the text
 * directly inside a record, which may turn out to be the rest of the next one's start tag.
 */
export class TagRepairer implements Structure {
  readonly #scanner: RepairContext;
  readonly #nesting: Nesting;
  readonly #guide: RecordGuide;
  readonly #recordNames: Set<string>;
  #recordName: string | undefined;
  /** The depth of the latest record, or 0. */
  #recordDepth = 0;
  #isInRecord = false;
  #held: Held[] = [];
  #heldSize = 0;
  /** The held start tags that are still open. */
  #heldOpen: Start[] = [];
  /** An end tag directly inside a record, which is the record's own or a stray one: what follows will tell. */
  #doubtful: { name: string; at: Position } | undefined;
  /** The last element that was closed without its own end tag, which may still come. */
  #closedEarly: string | undefined;
  /** The depth of the innermost open element that holds one with a record's name which was not taken as a record. */
  #hidingDepth = 0;

  constructor(scanner: RepairContext, guide?: RecordGuide) {
    this.#scanner = scanner;
    this.#nesting = scanner.nesting;
    this.#guide = guide ?? { names: [], isRecord: () => scanner.nesting.depth === 1 };
    this.#recordNames = new Set(this.#guide.names);
    this.#recordName = this.#guide.names[0];
  }

  get records(): { names: ReadonlySet<string>; isOpen: boolean } {
    return { names: this.#recordNames, isOpen: this.#isInRecord };
  }

  open(id: number, from: number, to: number): void {
    if (this.#isDeepInRecord) return this.#open(id, from, to);
    const name = this.#nameOf(id);
    const mayBeRecord = this.#recordNames.size === 0 || this.#recordNames.has(name);
    if (!this.#isInRecord && !mayBeRecord) {
      const attributes = this.#scanner.store.readAttributes(from, to);
      const start: Start = { kind: "start", name, attributes, at: this.#here() };
      this.#heldOpen.push(start);
      return this.#hold(start, attributes.reduce((size, [, value]) => size + value.length, 0));
    }
    if (this.#doubtful) this.#decide(mayBeRecord || resembles(this.#doubtful.name, this.#recordName!));
    this.#release();
    if (this.#isDirectlyInRecord && name === this.#recordName) this.#closeEarly(`found <${name}>`);
    this.#open(id, from, to);
  }

  text(from: number, to: number, isCdata: boolean): void {
    if (this.#isDeepInRecord) return this.#nesting.text(from, to, isCdata);
    const text = this.#scanner.store.read(from, to);
    const last = this.#held.at(-1);
    if (last?.kind !== "text" || last.isCdata !== isCdata) {
      return this.#hold({ kind: "text", text, isCdata, at: this.#here() }, text.length);
    }
    last.text += text;
    this.#hold(undefined, text.length);
  }

  close(id: number): void {
    const nesting = this.#nesting;
    if (this.#isDeepInRecord && nesting.names[nesting.depth - 1] === id) return this.#close();
    const name = this.#nameOf(id);
    if (this.#heldOpen.at(-1)?.name === name) {
      this.#heldOpen.pop();
      return this.#hold({ kind: "end", at: this.#here() }, 0);
    }
    const isOpen = this.#heldOpen.some((start) => start.name === name) ||
      (nesting.depth > 0 && nesting.names.lastIndexOf(id, nesting.depth - 1) >= 0);
    if (this.#doubtful) this.#decide(isOpen && name !== this.#recordName);
    if (!isOpen && !this.#isInRecord && this.#recordNames.has(name)) return this.#closeRecordWithoutStart(name, id);
    this.#release();
    if (isOpen) this.#closeUpTo(id);
    else this.#closeUnknown(name);
  }

  /** Takes text like `A="1" B="2">` for a record's start tag. */
  bracket(): void {
    const last = this.#held.at(-1);
    const name = this.#recordName;
    if (last?.kind !== "text" || !(this.#isDirectlyInRecord || this.#isBetweenRecords)) return;
    const tag = lostStartTag(last.text.slice(-LONGEST_LOST_TAG), name ?? "");
    if (!tag) return;
    const found = `found ${quote(tag.written.trim())}, a start tag without a name`;
    if (!name) return this.#report(found, "knows no record's name yet, so a record that starts here is lost");
    last.text = last.text.slice(0, -tag.written.length);
    if (this.#doubtful) this.#decide(true);
    this.#release();
    if (this.#isDirectlyInRecord) this.#closeEarly("found the rest of a start tag");
    this.#report(found, `opens <${name}> with it`);
    this.#replay({ kind: "start", name, attributes: tag.attributes, at: this.#here() });
    if (tag.written.endsWith("/>")) this.#close();
  }

  end(): void {
    if (this.#doubtful) this.#decide(true);
    this.#release();
    this.#nesting.end();
  }

  get #isDeepInRecord(): boolean {
    return this.#isInRecord && this.#nesting.depth > this.#recordDepth;
  }

  get #isDirectlyInRecord(): boolean {
    return this.#isInRecord && this.#nesting.depth === this.#recordDepth;
  }

  get #isBetweenRecords(): boolean {
    const depth = this.#nesting.depth + this.#heldOpen.length;
    return !this.#isInRecord && (this.#recordDepth === 0 || depth === this.#recordDepth - 1);
  }

  #open(id: number, from: number, to: number): void {
    this.#nesting.open(id, from, to);
    if (this.#isInRecord || !this.#guide.isRecord()) {
      if (this.#nameOf(id) === this.#recordName) this.#hidingDepth = this.#nesting.depth - 1;
      return;
    }
    this.#isInRecord = true;
    this.#recordDepth = this.#nesting.depth;
    this.#recordNames.add(this.#recordName = this.#nameOf(id));
    this.#closedEarly = undefined;
  }

  #close(): void {
    const nesting = this.#nesting;
    if (nesting.depth === this.#recordDepth) this.#isInRecord = false;
    if (nesting.depth === this.#hidingDepth) this.#hidingDepth = 0;
    nesting.close(nesting.names[nesting.depth - 1]);
  }

  #closeEarly(found: string, at?: Position): void {
    const hides = this.#nesting.depth === this.#hidingDepth;
    const loss = hides ? `, so each <${this.#recordName}> inside it is lost as a record` : "";
    this.#report(`${found}, expected ${this.#nesting.expectedEndTag()}`, `closes that element${loss}`, at);
    this.#closedEarly = this.#nesting.nameAt(this.#nesting.depth);
    this.#close();
  }

  #closeUpTo(id: number): void {
    const nesting = this.#nesting;
    while (nesting.names[nesting.depth - 1] !== id) this.#closeEarly(`found </${this.#nameOf(id)}>`);
    this.#close();
  }

  /** Sees to an end tag that matches no open element. */
  #closeUnknown(name: string): void {
    const { depth } = this.#nesting;
    const holdsRecords = depth === 1 || depth === this.#recordDepth - 1;
    if (depth === 0 || name === this.#closedEarly) this.#passOver(name);
    else if (this.#isDirectlyInRecord) this.#doubtful = { name, at: this.#here() };
    else if (holdsRecords && !resembles(name, this.#nesting.nameAt(depth))) this.#passOver(name);
    else this.#closeEarly(`found </${name}>`);
  }

  #passOver(name: string, at?: Position): void {
    this.#report(`found </${name}>, which closes nothing`, "passes over it", at);
  }

  /** Decides on the doubtful end tag. It can have ended the record only if no text has followed. */
  #decide(mayHaveEndedRecord: boolean): void {
    const { name, at } = this.#doubtful!;
    this.#doubtful = undefined;
    const hasText = this.#held.some((event) => event.kind === "text" && !isBlank(event.text));
    if (mayHaveEndedRecord && !hasText) this.#closeEarly(`found </${name}>`, at);
    else this.#passOver(name, at);
  }

  /** A record's end tag has come outside any record, so its start tag is misspelt or missing among the held events. */
  #closeRecordWithoutStart(name: string, id: number): void {
    const open = this.#heldOpen;
    const place = this.#recordDepth > 0 ? this.#recordDepth - this.#nesting.depth - 1 : this.#likelyPlace(name);
    const misspelt: Start | undefined = open[place];
    if (misspelt) {
      this.#report(`<${misspelt.name}> ends in </${name}>`, `reads it as <${name}>`, misspelt.at);
      misspelt.name = name;
    } else {
      const first = open.length > 0 ? this.#held.indexOf(open.at(-1)!) + 1 : 0;
      const content = this.#held.slice(first).find((event) => event.kind !== "text" || !isBlank(event.text));
      if (!content || place !== open.length) return this.#passOver(name);
      this.#report(`found </${name}> without its start tag`, "opens the record here", content.at);
      this.#held.splice(first, 0, { kind: "start", name, attributes: [], at: content.at });
    }
    this.#release();
    this.#closeUpTo(id);
  }

  /** Before the first record, which of the held open elements is likely to be one, if any. */
  #likelyPlace(name: string): number {
    const open = this.#heldOpen;
    const similar = open.findLastIndex((start) => resembles(start.name, name));
    return similar >= 0 ? similar : open.length - (this.#nesting.depth + open.length > 1 ? 1 : 0);
  }

  #hold(event: Held | undefined, size: number): void {
    if (event) this.#held.push(event);
    this.#heldSize += size + (event ? 100 : 0);
    if (this.#heldSize < MOST_HELD) return;
    if (this.#doubtful) this.#decide(false);
    this.#release();
  }

  #release(): void {
    if (this.#held.length === 0) return;
    const held = this.#held;
    this.#held = [];
    this.#heldOpen = [];
    this.#heldSize = 0;
    for (const event of held) this.#replay(event);
  }

  #replay(event: Held): void {
    const { input, store, space, handler } = this.#scanner;
    const nesting = this.#nesting;
    const { pinned, tokenTo } = input;
    const { mayDeclare } = nesting;
    input.pinned = event.at;
    if (event.kind === "start") {
      nesting.mayDeclare = true;
      input.tokenTo = MADE_UP;
      this.#open(space.names.intern(event.name).id, ...store.addAttributes(event.attributes));
    } else if (event.kind === "end") this.#close();
    else {
      const isStray = nesting.depth === 0 || (!this.#isInRecord && nesting.depth === this.#recordDepth - 1);
      if (isStray && !isBlank(event.text)) {
        this.#scanner.faults.damage("stray-text", startOfText(event), strayReason(event.text), "passes over it");
      } else if (nesting.depth === 0) handler.aside?.("blank");
      else if (event.text) nesting.text(...store.add(event.text), event.isCdata);
    }
    input.pinned = pinned;
    input.tokenTo = tokenTo;
    nesting.mayDeclare = mayDeclare;
  }

  #report(reason: string, mend: string, at: Position = this.#here()): void {
    this.#scanner.faults.damage("nesting", at, reason, mend);
  }

  #here(): Position {
    return this.#scanner.input.locate();
  }

  #nameOf(id: number): string {
    return this.#scanner.space.names.byId[id].text;
  }
}

function strayReason(text: string): string {
  return `found the text ${quote(text.trim())} outside any record`;
}

/** The position of a text's first character that isn't blank. */
function startOfText({ text, at }: Text): Position {
  const lines = /^[ \t\n]*/.exec(text)![0].split("\n");
  const column = (lines.length > 1 ? 1 : at.column) + lines.at(-1)!.length;
  return { ...at, line: at.line + lines.length - 1, column, offset: at.offset + lines.join("\n").length };
}

/** The attributes that a text ends in, before its `>`, if it does. What is left of the name may stand before them. */
function lostStartTag(text: string, name: string): { written: string; attributes: Attribute[] } | undefined {
  const attributes = new Map<string, string>();
  let rest = text.slice(0, text.endsWith("/>") ? -2 : -1).trimEnd();
  while (rest.endsWith('"') || rest.endsWith("'")) {
    const opening = rest.lastIndexOf(rest.at(-1)!, rest.length - 2);
    const before = rest.slice(0, Math.max(opening, 0)).trimEnd();
    const head = before.slice(0, -1).trimEnd();
    const key = lastWord(head);
    if (!before.endsWith("=") || !isName(key) || attributes.has(key)) break;
    attributes.set(key, rest.slice(opening + 1, -1).replace(/[\t\n]/g, " "));
    rest = head.slice(0, -key.length).trimEnd();
  }
  const remnant = lastWord(rest);
  if (remnant && resembles(remnant.replace("<", ""), name)) rest = rest.slice(0, -remnant.length).trimEnd();
  // After a bare `<` the attributes belong to some other tag that is broken.
  if (attributes.size === 0 || /<[^\s<>][^<>\n]*$/.test(rest.slice(-200))) return;
  return { written: text.slice(rest.length), attributes: [...attributes].reverse() };
}

function lastWord(text: string): string {
  let start = text.length;
  while (start > 0 && text[start - 1] > " ") start--;
  return text.slice(start);
}
