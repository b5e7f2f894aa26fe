/** Reads a start tag that the lexer has refused, so that `repair` keeps its element. */
import { NAME } from "../kernels/names.ts";

export interface DamagedTag {
  name: string;
  /** With their values as written. A word that has no value has the empty one. */
  attributes: [name: string, written: string][];
  isEmpty: boolean;
  /** How much of the text it takes. */
  length: number;
}

/** The source of a regular expression for what stands in the place of an attribute's name. */
const WORD = String.raw`[^\s<>="'/]+`;
/** What shows that a value has ended: the next attribute, the tag's end, or the end of the text. */
const AFTER_VALUE = String.raw`(?:\s+${WORD}){1,8}\s*(?:=|/?>)|\s*(?:/?>|$)`;

const START = new RegExp(`^<(${NAME})(?=\\s)`, "u");
const ATTRIBUTE = new RegExp(
  String.raw`\s+(${WORD})(?:\s*=\s*(?:` +
    // A value may hold its own kind of quote, or lack the closing one.
    String.raw`(["'])([^]*?)(?:\2(?=${AFTER_VALUE})|(?=\s+${WORD}=\2(?!${AFTER_VALUE})|/>\s*$))` +
    String.raw`|([^\s"'>]+?)(?=\s|/?>)))?`,
  "y",
);
const END = /\s*(\/?)>|(?=\s*$)/y;

/**
 * `text` runs from the tag's `<` up to the next one. Gives nothing if it may as well be prose, such as `<b and c>`,
 * unless its name is known to be a record's.
 */
export function readDamagedTag(text: string, recordNames: ReadonlySet<string>): DamagedTag | undefined {
  const start = START.exec(text);
  if (!start) return;
  const attributes: DamagedTag["attributes"] = [];
  let quoted = 0;
  let at = ATTRIBUTE.lastIndex = start[0].length;
  for (let match; (match = ATTRIBUTE.exec(text)); at = ATTRIBUTE.lastIndex) {
    const [, name, quote, inQuotes, bare] = match;
    attributes.push([name, inQuotes ?? bare ?? ""]);
    if (quote) quoted++;
  }
  END.lastIndex = at;
  const end = END.exec(text);
  if (!end) return;
  const name = start[1];
  const isEmpty = end[1] === "/";
  // Without a ">", words that have no value may be the element's text.
  const isTag = end[0] ? quoted > 0 || isEmpty || recordNames.has(name) : quoted > 0 && quoted === attributes.length;
  return isTag ? { name, attributes, isEmpty, length: END.lastIndex } : undefined;
}
