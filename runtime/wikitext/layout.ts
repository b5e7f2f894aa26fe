/** The last pass: takes out the tables, and makes paragraphs, headings and lists of the lines. */
import { plainLine, replaceTags } from "./inline.ts";
import { GAP, type Page } from "./page.ts";

/** Each matches a table's start, which is its first group, or its end. */
const WIKI_TABLE = new RegExp(String.raw`^[ \t:${GAP}]*(\{\|)|^[ \t${GAP}]*\|\}`, "gm");
const HTML_TABLE = /(<table\b)[^<>]*>|<\/table\s*>/gi;
/** The rows of a table that a template opens or closes. */
const LOOSE_ROWS = /^(?:\{\||\|[-+}]|\| ?[a-z]+=|[|!].*\n\|[-}]).*(?:\n[|!].*)*/gm;
const HEADING = new RegExp(String.raw`^(={1,6})(.+)\1[\s${GAP}]*$`);

export function layOut(wikitext: string, page: Page): string {
  const text = withoutTables(withoutTables(wikitext, WIKI_TABLE, page), HTML_TABLE, page)
    .replace(LOOSE_ROWS, () => page.omit("tables"));
  let result = "";
  // Headings wait for some text, since sections such as "References" have none.
  let headings: { level: number; title: string }[] = [];
  let last: "prose" | "item" | "blank" = "blank";
  let numbers: number[] = [];
  for (const line of replaceTags(text).split("\n")) {
    const heading = HEADING.exec(line);
    const [marker] = /^(?:[*#:;]+|-{4,})?/.exec(line)!;
    const content = heading ? "" : plainLine(line.slice(marker.length));
    numbers = [...marker].map((mark, depth) => mark === "#" ? numbers[depth] ?? 0 : 0);
    if (marker.endsWith("#")) numbers[numbers.length - 1]++;
    if (heading) {
      const level = heading[1].length;
      headings = [...headings.filter((outer) => outer.level < level), { level, title: plainLine(heading[2]) }];
    }
    const isItem = /^[*#:;]/.test(marker);
    if (!content) {
      if (!isItem) last = "blank";
      continue;
    }
    for (const { title } of headings.splice(0)) if (title) result += `\n\n${title}`;
    // A line that starts with a space keeps its line breaks.
    const kind = isItem || line.startsWith(" ") ? "item" : "prose";
    const bullet = marker.endsWith("*") ? "* " : marker.endsWith("#") ? `${numbers.at(-1)}) ` : "";
    result += (last === "blank" ? "\n\n" : last === "prose" && kind === "prose" ? " " : "\n") + bullet + content;
    last = kind;
  }
  return result.trim();
}

/** Tables nest. One that never ends is left, so that it doesn't take the rest of the page with it. */
function withoutTables(text: string, pattern: RegExp, page: Page): string {
  const starts: number[] = [];
  const outermost: [from: number, to: number][] = [];
  for (const match of text.matchAll(pattern)) {
    if (match[1]) starts.push(match.index);
    else if (starts.length > 0) {
      const from = starts.pop()!;
      while (outermost.length > 0 && outermost.at(-1)![0] > from) outermost.pop();
      outermost.push([from, match.index + match[0].length]);
    }
  }
  const before = outermost.map(([from], index) => text.slice(outermost[index - 1]?.[1], from) + page.omit("tables"));
  return before.join("") + text.slice(outermost.at(-1)?.[1]);
}
