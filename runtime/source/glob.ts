/** Globs, for paths and archive members alike: `*`, `**`, `?`, `[a-z]`, `[!a]` and `{a,b}`. */
import { quote, UsageError } from "../base/errors.ts";

const TOKEN = /\*\*\/|\*\*|\[[!^]?\]?[^\]/]*\]|\{[^{}]*,[^{}]*\}|./gsu;
const WILDCARDS: Record<string, string> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };

function translate(glob: string): string {
  return glob.replace(TOKEN, (token) => {
    if (token in WILDCARDS) return WILDCARDS[token];
    if (token.length > 2 && token[0] === "{") return `(?:${token.slice(1, -1).split(",").map(translate).join("|")})`;
    if (token.length > 2) return `[${token.slice(1, -1).replace(/^!/, "^").replace(/[\\[\]]/g, "\\$&")}]`;
    return token.replace(/[\\^$.+()[\]{}|]/g, "\\$&");
  });
}

/** Matches whole paths whose separator is `/`. */
export function globToRegExp(glob: string): RegExp {
  try {
    return new RegExp(`^${translate(glob)}$`, "su");
  } catch (cause) {
    throw new UsageError(`the glob ${quote(glob)} has a range that runs backwards`, { cause });
  }
}
