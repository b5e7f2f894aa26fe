/** What the grammars of lenient parsers have in common. */

/** `keepsCase` exempts a name from the upper-casing that follows in xml2js. */
export type Attribute = [name: string, value: string, keepsCase?: boolean];

/** A tag as a lenient parser reads it. References in its values are still as written. */
export interface Tag {
  kind: "start" | "empty" | "end";
  name: string;
  attributes: Attribute[];
  /** The index just after it. */
  end: number;
}

/**
 * What a `<` begins: a tag, markup that the parser ignores, or text. `unchanged` leaves it to the scanner, and
 * `incomplete` asks for more input.
 */
export type Token = Tag | { kind: "ignored" | "unchanged"; end: number } | { kind: "text" } | { kind: "incomplete" };

export interface Grammar {
  /** The elements that hold text alone, such as `script`. */
  rawTextElements: string[];
  /** The elements that `/>` doesn't close. */
  neverEmptyElements: string[];
  /** Reads the markup at a `<`. It is not asked about comments, CDATA or the well-formed tags of other elements. */
  read(text: string, at: number, isFinal: boolean): Token;
}

export const TEXT: Token = { kind: "text" };
export const INCOMPLETE: Token = { kind: "incomplete" };

const QUOTED = `"[^"]*"|'[^']*'`;
const IN_SUBSET = `<!--(?:(?!-->)[^])*-->|<\\?(?:(?!\\?>)[^])*\\?>|<(?!!--|\\?)|${QUOTED}|[^\\]"'<]`;
/** A whole DOCTYPE, with its internal subset. */
export const DOCTYPE: RegExp = new RegExp(`<!DOCTYPE(?:${QUOTED}|\\[(?:${IN_SUBSET})*\\]|[^>["'])*>`, "iy");

/** Matches a sticky expression at an index, or a global one from there on. */
export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** The markup from `at` to the next `terminator`. */
export function upTo(terminator: string, kind: "ignored" | "unchanged", text: string, at: number): Token {
  const index = text.indexOf(terminator, at + 2);
  return index < 0 ? INCOMPLETE : { kind, end: index + terminator.length };
}

/** The DOCTYPE at an index, if one begins there. */
export function doctypeAt(text: string, at: number): Token | undefined {
  if (text.slice(at, at + 9).toUpperCase() !== "<!DOCTYPE") return undefined;
  const match = matchAt(DOCTYPE, text, at);
  return match ? { kind: "unchanged", end: at + match[0].length } : INCOMPLETE;
}
