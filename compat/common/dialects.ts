/** The scanner, set to accept what each of the older tools' parsers does. */
import { formatPosition, InputError, type Position, quote } from "../../runtime/base/errors.ts";
import { type EventHandler, EventReader, type EventSettings } from "../../runtime/xml/events.ts";
import { DEFAULT_LIMITS } from "../../runtime/xml/settings.ts";
import { type RepairKind, XmlError } from "../../runtime/xml/xml_error.ts";
import { HTML, LooseXml } from "../tag_soup/html.ts";
import { unescapingNames } from "../tag_soup/names.ts";
import { LenientNesting } from "../tag_soup/nesting.ts";
import { TagRewriter } from "../tag_soup/rewriter.ts";
import { SAX } from "../tag_soup/sax.ts";

/** Takes a document in pieces, as bytes or as text, and tells its handler what it holds. */
export type Reader = Pick<EventReader, "push" | "pushText" | "end" | "interrupt" | "locate">;

type Warn = (message: string) => void;

/** The older tools don't limit nesting, and have no option that could raise a limit. */
const limits = { ...DEFAULT_LIMITS, depth: Infinity };
const LENIENT: EventSettings = { limits, mode: "repair", verbatim: true, ignoreDtd: true };

/** Well-formed XML, without the rules of namespaces. */
export function expatReader(handler: EventHandler, source?: string): EventReader {
  return new EventReader(handler, { source, limits, mode: "strict", ignoreNamespaces: true });
}

const ALLOWED_BY_SAX: RepairKind[] = [
  "less-than-in-attribute",
  "cdata-end-in-text",
  "repeated-attribute",
  "misplaced-declaration",
  "misplaced-doctype",
];
const CUT_OFF: RepairKind[] = ["cut-off", "cut-off-markup"];

/** The strict mode of sax: HTML's entities but no DTD, and blanks as written. */
export function saxReader(handler: EventHandler, entity: EventSettings["entity"]): Reader {
  return new EventReader(handler, { ...repairingOnly((kind) => ALLOWED_BY_SAX.includes(kind)), entity });
}

/** sax without `strict`. Names are upper-cased, and an end tag that closes nothing is text. */
export function looseSaxReader(handler: EventHandler, entity: EventSettings["entity"]): Reader {
  const structure: EventSettings["structure"] = (scanner) => new LenientNesting(scanner, "text");
  return new TagRewriter(
    new EventReader(upperCasing(unescapingNames(handler)), { ...LENIENT, entity, structure }),
    SAX,
  );
}

/** Of attributes that then share a name, the first is kept, as in sax. */
function upperCasing(handler: EventHandler): EventHandler {
  return {
    ...handler,
    open(name, attributes) {
      const byName = new Map<string, string>();
      for (let i = 0; i < attributes.length; i += 2) {
        const key = attributes[i].toUpperCase();
        if (!byName.has(key)) byName.set(key, attributes[i + 1]);
      }
      handler.open(name.toUpperCase(), [...byName].flat());
    },
  };
}

/** Haskell's tagsoup, except that tags must nest and the input must be whole. */
export function tagsoupReader(handler: EventHandler, source: string): Reader {
  const reader = new EventReader(unescapingNames(handler), {
    ...repairingOnly((kind) => !CUT_OFF.includes(kind) && kind !== "encoding"),
    source,
    bareAttributes: true,
    keepRepeatedAttributes: true,
  });
  return new TagRewriter(reader, new LooseXml());
}

/** Web pages. An end tag that closes nothing is dropped. */
export function htmlReader(handler: EventHandler, source: string, warn: Warn): Reader {
  const reader = new EventReader(unescapingNames(handler), {
    ...LENIENT,
    source,
    keepRepeatedAttributes: true,
    structure: (scanner) => new LenientNesting(scanner, "drop"),
    onRepair({ kind, at, reason }) {
      if (CUT_OFF.includes(kind)) warn(`${formatPosition(at)}: ${reason}`);
    },
  });
  return new TagRewriter(reader, HTML);
}

/** A sequence of XML or SGML documents, with a warning for each repair. */
export function sgmlReader(handler: EventHandler, source: string, warn: Warn): Reader {
  const report = (reason: string, at: Position) => warn(`${formatPosition(at)}: ${reason}`);
  const reader = new EventReader(unescapingNames(handler), {
    source,
    mode: "repair",
    verbatim: true,
    onRepair: ({ reason, at }) => report(reason, at),
  });
  return new TagRewriter(reader, new LooseXml(), (tag, at) => report(`read the malformed ${quote(tag)} as a tag`, at));
}

/** Makes the allowed repairs, and none to the nesting. Other damage is an error. */
function repairingOnly(mayRepair: (kind: RepairKind) => boolean): EventSettings {
  return { ...LENIENT, structure: (scanner) => scanner.nesting, mayRepair };
}

/** Whether the error says that the input has no element. Some of the tools accept such input. */
export function isEmptyInput(error: unknown): boolean {
  return error instanceof InputError && error.code === "empty-input";
}

/** Hints about XML and encodings name options of xmladle's own command, which these tools don't have. */
export function withoutHint(error: unknown): unknown {
  const namesOptions = error instanceof XmlError || (error instanceof InputError && error.code === "invalid-encoding");
  if (!namesOptions || error.hint === undefined) return error;
  return new InputError(error.reason, { code: error.code, at: positionOf(error), cause: error });
}

export function positionOf({ source, line, column, offset }: InputError): Position | undefined {
  return source === undefined ? undefined : { source, line: line!, column: column!, offset: offset! };
}
