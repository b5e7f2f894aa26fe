import { quote, UsageError } from "../../runtime/base/errors.ts";

const CLASSES: Record<string, string> = {
  alnum: "\\p{L}\\d",
  alpha: "\\p{L}",
  blank: " \\t",
  cntrl: "\\p{Cc}",
  digit: "\\d",
  graph: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}",
  lower: "\\p{Ll}",
  print: "\\P{C}",
  punct: "\\p{P}\\p{S}",
  space: "\\s",
  upper: "\\p{Lu}",
  xdigit: "\\da-fA-F",
};

/** An escaped character, or a bracket expression, in which `]` may come first and `\` is plain. */
const SPECIAL = /\\(.)|\[(\^?)(\]?(?:\[:[a-z]+:\]|[^\]])*)\]/gu;

/** Compiles a POSIX extended regular expression. */
export function posixRegex(pattern: string): RegExp {
  const source = pattern.replace(SPECIAL, (whole, escaped?: string, negation?: string, members?: string) => {
    if (escaped) return /\w/.test(escaped) ? whole : `\\u{${escaped.codePointAt(0)!.toString(16)}}`;
    const translate = (token: string, name?: string) => name ? CLASSES[name] ?? `\\p{${name}}` : `\\${token}`;
    return `[${negation}${members!.replace(/\[:([a-z]+):\]|[\\[\]]/g, translate)}]`;
  });
  try {
    return new RegExp(source, "u");
  } catch (cause) {
    throw new UsageError(`${quote(pattern)} is no POSIX extended regular expression`, { cause });
  }
}
