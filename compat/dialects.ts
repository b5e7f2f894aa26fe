/** The scanner, set to accept what each of the older tools' parsers does. */
import { InputError, type Position } from "../runtime/errors.ts";
import { DEFAULT_LIMITS } from "../runtime/recipe/checked.ts";
import { type EventHandler, EventReader, type EventSettings } from "../runtime/xml/events.ts";
import type { RepairKind } from "../runtime/xml/handler.ts";
import { TagSoup } from "./tag_soup.ts";

/** None of them limits nesting, and none has an option to raise a limit with. */
const limits = { ...DEFAULT_LIMITS, depth: Infinity };
const LENIENT: EventSettings = { limits, mode: "repair", verbatim: true, ignoreDtd: true };

/** Well-formed XML, in which a colon is a letter like any other. */
export function expatReader(handler: EventHandler, source?: string): EventReader {
  return new EventReader(handler, { source, limits, mode: "strict", ignoreNamespaces: true });
}

const EXCUSED_BY_SAX: RepairKind[] = [
  "less-than-in-attribute",
  "cdata-end-in-text",
  "repeated-attribute",
  "misplaced-declaration",
];

/** The strict mode of sax: HTML's entities but no DTD, and blanks as written. */
export function saxReader(handler: EventHandler): EventReader {
  return new EventReader(handler, excusing((kind) => EXCUSED_BY_SAX.includes(kind)));
}

/** Haskell's tagsoup, except that tags must nest and the input must be whole. */
export function nestedSoupReader(handler: EventHandler, source: string): EventReader {
  const settings = excusing((kind) => kind !== "cut-off" && kind !== "encoding");
  return new EventReader(handler, { ...settings, source, bareAttributes: true });
}

/** Anything. An end tag that closes nothing is text or is dropped. */
export function soupReader(handler: EventHandler, strayEndTags: "text" | "drop", source?: string): EventReader {
  const structure: EventSettings["structure"] = (scanner) => new TagSoup(scanner, strayEndTags);
  return new EventReader(handler, { ...LENIENT, source, bareAttributes: true, structure });
}

/** Makes only some repairs, and none to the nesting. */
function excusing(excuses: (kind: RepairKind) => boolean): EventSettings {
  return {
    ...LENIENT,
    structure: (scanner) => scanner.nesting,
    onRepair({ kind, reason, at }) {
      if (!excuses(kind)) throw new InputError(reason.replace(/; repair [^;]*$/, ""), { at });
    },
  };
}

/** Whether the scanner's complaint is that there was no element, which some of the tools take calmly. */
export function isEmptyInput(error: unknown): boolean {
  return error instanceof InputError && error.reason.startsWith("the input is empty");
}

/** The scanner's hints name options of xmladle's own command, which these tools don't have. */
export function withoutHint(error: unknown): unknown {
  if (!(error instanceof InputError) || !/--(mode|encoding|dtd)|in a recipe/.test(error.hint ?? "")) return error;
  return new InputError(error.reason, { at: positionOf(error), cause: error });
}

export function positionOf({ source, line, column, offset }: InputError): Position | undefined {
  return source === undefined ? undefined : { source, line: line!, column: column!, offset: offset! };
}
