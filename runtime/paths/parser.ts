/** Parses the part of XPath that streams. */
import { quote, ValueError } from "../base/errors.ts";
import { NAME } from "../kernels/names.ts";

/** The tests that a start tag decides. */
export type TagPredicate = { position: number } | { attribute: string; value?: string; isNegated: boolean };

/** Holds if a path from the element matches, and if a `value` is given, with a text that is or isn't equal to it. */
export interface ContentPredicate {
  paths: Path[];
  value?: string;
  isUnequal: boolean;
  isNegated: boolean;
}

export type Predicate = TagPredicate | ContentPredicate | { isLast: true };

export interface Step {
  /** As written: `a`, `p:a`, `*`, `*:a` or `p:*`. */
  name: string;
  /** True after `//`. */
  isDescendant: boolean;
  predicates: Predicate[];
  /** Set by the plan where some field needs the `position()` of the elements that this step names. */
  isCounted?: boolean;
}

export interface Path {
  /** How many `..` it starts with. Infinity starts at the document. */
  up: number;
  steps: Step[];
  /** What is taken from the element that the steps lead to. */
  take: "element" | "attribute" | "name" | "position" | "generate-id" | "source";
  attribute?: string;
  /** Which of the alternatives between `|` it comes from. One alternative may need two paths. */
  alternative: number;
}

export function isTagPredicate(predicate: Predicate): predicate is TagPredicate {
  return "position" in predicate || "attribute" in predicate;
}

const PLAIN_NAME = NAME.replaceAll(":", "");
const NAME_TEST = new RegExp(`(?:\\*|${PLAIN_NAME})(?::(?:\\*|${PLAIN_NAME}))?`, "uy");
const FUNCTION = /(?:name|position|generate-id|source)\s*\(\s*\.?\s*\)/y;

/** What to use in place of the XPath that xmladle doesn't have. */
const INSTEAD: [found: RegExp, hint: string][] = [
  [/text\s*\(|string\s*\(|node\s*\(/, "a value is the element's whole text, so name the element, or . for this one"],
  [/\[[^\]]*position\s*\(/, "write the number alone, as in [2]"],
  [/\[[^\]]*last\s*\(\s*\)\s*[^\]\s]/, "[last()] stands alone; for any other, take them all with list: true"],
  [/local-name\s*\(/, "*:name matches under any prefix, and name() gives the name as written"],
  [/(name|position|generate-id)\s*\(\s*[^\s)]/, "put the path before the function, as in ../name()"],
  [/count\s*\(/, "take the matches with list: true, or ask whether there is one with type: exists"],
  [/following-sibling/, 'only the "value" beside a field\'s "key" may be following-sibling::*[1]'],
  [/::/, "write a/b for children, .//b for descendants, ../x for ancestors and @k for attributes"],
  [/\sand\s/, "write one test after the other, as in [@a][@b]"],
  [/\sor\s|(^|\/)\s*\(/, "write each path in full, with | between them"],
  [
    /\[[^\]]*\w\s*\(|[<>]/,
    "the tests are [a], [a='v'], [a!='v'], [not(a)], [2] and [last()]; otherwise keep what you want with a filter rule",
  ],
  [
    /\w\s*\(/,
    "the functions are name(), position(), generate-id() and source(); for text, use the rules set or replace",
  ],
];

class PathParser {
  #at = 0;
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  whole(): Path[] {
    const paths = this.#union();
    this.#expect(/$/y, "its end");
    return paths;
  }

  #union(): Path[] {
    const alternatives: Path[][] = [];
    do alternatives.push(this.#path(alternatives.length)); while (this.#take(/\|/y));
    return alternatives.flat();
  }

  #path(alternative: number): Path[] {
    let separator = this.#take(/\/\/?/y);
    const path: Path = { up: separator ? Infinity : 0, steps: [], take: "element", alternative };
    let isDescendant = false;
    do {
      isDescendant ||= separator === "//";
      const call = isDescendant ? undefined : this.#take(FUNCTION);
      if (call) return [{ ...path, take: /^[\w-]+/.exec(call)![0] as Path["take"] }];
      if (this.#take(/\.\./y)) {
        if (path.steps.length > 0 || isDescendant || path.up === Infinity) {
          throw new ValueError(`".." may only begin a path, found ${quote(this.#text)}`, {
            hint: "write ../x or /a/x",
          });
        }
        path.up++;
      } else if (this.#take(/@/y)) {
        const last: Path = { ...path, take: "attribute", attribute: this.#expect(NAME_TEST, "an attribute's name") };
        const below: Step = { name: "*", isDescendant, predicates: [] };
        return isDescendant ? [last, { ...last, steps: [...path.steps, below] }] : [last];
      } else if (!this.#take(/\./y)) {
        path.steps.push({ name: this.#expect(NAME_TEST, "a name"), isDescendant, predicates: this.#predicates() });
        isDescendant = false;
      }
    } while ((separator = this.#take(/\/\/?/y)));
    if (isDescendant) this.#expect(NAME_TEST, "a name");
    return [path];
  }

  #predicates(): Predicate[] {
    const predicates: Predicate[] = [];
    while (this.#take(/\[/y)) {
      const position = this.#take(/[1-9]\d*/y);
      const isLast = !position && this.#take(/last\s*\(\s*\)/y);
      predicates.push(position ? { position: Number(position) } : isLast ? { isLast: true } : this.#test());
      this.#expect(/\]/y, '"]"');
    }
    return predicates;
  }

  #test(): Predicate {
    const isNegated = this.#take(/not\s*\(/y) !== undefined;
    if (this.#take(/(?=[\d\]])/y) !== undefined) this.#expect(NAME_TEST, "a test, or a number from 1");
    const paths = this.#union();
    const operator = this.#take(/!?=/y);
    const value = operator && this.#expect(/"[^"]*"|'[^']*'/y, "a value in quotes").slice(1, -1);
    if (isNegated) this.#expect(/\)/y, '")"');
    if (paths.some(({ up, take }) => up > 0 || !["element", "attribute", "name"].includes(take))) {
      const hint = INSTEAD.find(([found]) => found.test(this.#text))?.[1] ??
        "take the value as a field, and filter on it";
      throw new ValueError(`a test may only look into its own element, found ${quote(this.#text)}`, { hint });
    }
    const [{ steps, attribute }] = paths;
    const isOwnAttribute = paths.length === 1 && steps.length === 0 && attribute !== undefined && operator !== "!=";
    return isOwnAttribute ? { attribute, value, isNegated } : { paths, value, isUnequal: operator === "!=", isNegated };
  }

  #take(pattern: RegExp): string | undefined {
    while (/\s/.test(this.#text.charAt(this.#at))) this.#at++;
    pattern.lastIndex = this.#at;
    return pattern.test(this.#text) ? this.#text.slice(this.#at, this.#at = pattern.lastIndex) : undefined;
  }

  #expect(pattern: RegExp, what: string): string {
    const taken = this.#take(pattern);
    if (taken !== undefined) return taken;
    const text = this.#text;
    const bare = text.replace(/not\s*\(|\[\s*last\s*\(\s*\)\s*\]|"[^"]*"|'[^']*'/g, "");
    const hint = INSTEAD.find(([found]) => found.test(bare))?.[1];
    if (hint) throw new ValueError(`the path ${quote(text)} is XPath that xmladle doesn't stream`, { hint });
    const found = this.#at < text.length ? quote(text.slice(this.#at)) : "its end";
    throw new ValueError(`in the path ${quote(text)}: expected ${what}, found ${found}`);
  }
}

export function parsePaths(text: string): Path[] {
  return new PathParser(text).whole();
}
