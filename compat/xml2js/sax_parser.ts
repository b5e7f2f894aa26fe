import { type Position, UsageError } from "../../runtime/base/errors.ts";

/** The part of sax's parser that callers of xml2js reach for. */
export interface SaxParser {
  /** Entities by name. Add your own: their text is taken as it is, not as markup. */
  ENTITIES: Record<string, string>;
  /** Gets what stands between `<!DOCTYPE` and its `>`, in time to add entities. */
  ondoctype?: (doctype: string) => void;
  /** For processors and validators: the line on which the current tag ends, counted from 0. */
  readonly line: number;
  /** How many characters of that line have been read. */
  readonly column: number;
}

const UNSUPPORTED_EVENTS = (
  "attribute cdata closecdata closenamespace closetag comment end error opencdata opennamespace opentag " +
  "opentagstart processinginstruction ready script sgmldeclaration text"
).split(" ");

/** Setting a handler that would never be called is an error, since its data would go missing unnoticed. */
const BASE = Object.defineProperties(
  {},
  Object.fromEntries(UNSUPPORTED_EVENTS.map((event) => [`on${event}`, {
    set() {
      throw new UsageError(`saxParser.on${event} is not supported`, {
        hint: "saxParser has ENTITIES, ondoctype, line and column",
      });
    },
  }])),
);

const PREDEFINED = Object.assign(Object.create(null), { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" });

/** `locate` tells where the parser is, while it is reading. */
export function createSaxParser(locate: () => Position | undefined): SaxParser {
  return Object.assign(
    Object.create(BASE, {
      line: { get: () => (locate()?.line ?? 1) - 1 },
      column: { get: () => (locate()?.column ?? 1) - 1 },
    }),
    { ENTITIES: Object.create(PREDEFINED) },
  );
}
