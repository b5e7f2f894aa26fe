/** Parses the part of XPath that streams. */
import { quote, ValueError } from "../base/errors.ts";
import { NAME } from "../kernels/names.ts";

export type Predicate = { position: number } | { attribute: string; value?: string; isNegated: boolean };

export interface Step {
  /** As written: `a`, `p:a`, `*`, `*:a` or `p:*`. */
  name: string;
  /** True after `//`. */
  isDescendant: boolean;
  predicates: Predicate[];
}

export interface Path {
  /** How many `..` it starts with. Infinity starts at the document. */
  up: number;
  steps: Step[];
  /** What is taken from the element that the steps lead to. */
  take: "element" | "name" | "attribute";
  attribute?: string;
}

const PLAIN_NAME = NAME.replaceAll(":", "");
const NAME_TEST = new RegExp(`(?:\\*|${PLAIN_NAME})(?::(?:\\*|${PLAIN_NAME}))?`, "uy");
const FILTER = "select more, and keep what you want with a filter rule";

/** What to use in place of XPath that doesn't stream. */
const INSTEAD: [found: RegExp, hint: string][] = [
  [/text\s*\(|string\s*\(|node\s*\(/, "a value is the element's whole text, so name the element, or . for this one"],
  [/last\s*\(/, "the last of a kind is known too late; take them all with list: true, or one by number, as in [1]"],
  [/position\s*\(/, "write the number alone, as in [2]"],
  [/local-name\s*\(/, "*:name matches under any prefix, and name() gives the name as written"],
  [/::/, "write a/b for children, .//b for descendants, ../x for ancestors and @k for attributes"],
  [/!=/, "write [not(@k='v')]"],
  [/\sand\s/, "write one test after the other, as in [@a][@b]"],
  [/\sor\s|(^|\/)\s*\(/, "write each path in full, with | between them"],
  [/\[[^\]]*\w\s*\(|\[\s*[^@\d\s]|[<>]/, `the tests are [@k], [@k='v'], [not(@k)] and [2]; otherwise ${FILTER}`],
];

class PathParser {
  #at = 0;
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  union(): Path[] {
    const paths: Path[] = [];
    do paths.push(...this.#path()); while (this.#take(/\|/y));
    this.#expect(/$/y, "its end");
    return paths;
  }

  #path(): Path[] {
    let separator = this.#take(/\/\/?/y);
    const path: Path = { up: separator ? Infinity : 0, steps: [], take: "element" };
    let isDescendant = false;
    do {
      isDescendant ||= separator === "//";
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
      } else if (!isDescendant && this.#take(/name\s*\(\s*\.?\s*\)/y)) return [{ ...path, take: "name" }];
      else if (!this.#take(/\./y)) {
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
      predicates.push(position ? { position: Number(position) } : this.#attributeTest());
      this.#expect(/\]/y, '"]"');
    }
    return predicates;
  }

  #attributeTest(): Predicate {
    const isNegated = this.#take(/not\s*\(/y) !== undefined;
    this.#expect(/@/y, "@name, not(@name) or a number from 1");
    const attribute = this.#expect(NAME_TEST, "an attribute's name");
    const value = this.#take(/=/y) && this.#expect(/"[^"]*"|'[^']*'/y, "a value in quotes").slice(1, -1);
    if (isNegated) this.#expect(/\)/y, '")"');
    return { attribute, value, isNegated };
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
    const hint = INSTEAD.find(([found]) => found.test(text.replace(/not\s*\(|"[^"]*"|'[^']*'/g, "")))?.[1];
    if (hint) throw new ValueError(`the path ${quote(text)} is XPath that xmladle doesn't stream`, { hint });
    const found = this.#at < text.length ? quote(text.slice(this.#at)) : "its end";
    throw new ValueError(`in the path ${quote(text)}: expected ${what}, found ${found}`);
  }
}

/** The alternatives of a `select`, each as steps from the document. */
export function parseSelect(text: string): Step[][] {
  return new PathParser(text).union().map(({ up, steps: [first, ...rest], take }) => {
    if (take !== "element" || !first || (up > 0 && up < Infinity)) {
      const hint = "select the element, and take its attributes or ancestors with fields";
      throw new ValueError(`select must lead down to elements, found ${quote(text)}`, { hint });
    }
    return [{ ...first, isDescendant: first.isDescendant || up === 0 }, ...rest];
  });
}

/** How far below the record the matches of the fields around a field lie. */
export interface Surroundings {
  leastDepth: number;
  /** False if they may lie deeper, or if they are outside the record, so that no path may leave them. */
  isExact: boolean;
}

export const AT_RECORD: Surroundings = { leastDepth: 0, isExact: true };

/** As much of a field as bears on its path. */
export interface PathUse {
  path: string;
  /** What is taken from a match. With nested `fields` it is unused. */
  take: "text" | "exists" | "xml" | "object";
  fields?: PathUse[];
}

export interface FieldPaths {
  /** The alternatives that stay within the record. */
  inside: Path[];
  /** Those that start at an ancestor, with `up` counted from the record. */
  outside: Path[];
  /** For nested fields. */
  below: Surroundings;
}

export function parseField({ path: text, take }: PathUse, { leastDepth, isExact }: Surroundings): FieldPaths {
  const paths = new PathParser(text).union();
  const inside = paths.filter(({ up }) => up <= leastDepth);
  const outside = paths.filter(({ up }) => up > leastDepth).map((path) => ({ ...path, up: path.up - leastDepth }));
  if (!isExact && outside.some(({ up }) => up < Infinity)) {
    const hint = "write it from the root, as in /a/x, or as a field of the record itself";
    throw new ValueError(`${quote(text)} leads up from a match whose depth isn't known`, { hint });
  }
  if (take !== "exists" && outside.some((path) => path.take === "element" && path.steps.length === 0)) {
    const hint = "name one of its attributes or earlier children, as in ../@id or ../title";
    throw new ValueError(`${quote(text)} is an ancestor, which has not ended when the record does`, { hint });
  }
  const anywhere = outside.find(({ up, steps, take }) =>
    up === Infinity && take === "element" && steps.length === 1 && steps[0].isDescendant
  );
  if (anywhere) {
    const { name } = anywhere.steps[0];
    const hint = `write .//${name} for one inside the record, or ../${name} or its whole path for one before it`;
    throw new ValueError(`${quote(text)} would match anywhere before the record, in earlier records too`, { hint });
  }
  const depths = [...inside.map(({ up, steps }) => leastDepth - up + steps.length), ...outside.map(() => 0)];
  const isFixed = inside.every(({ steps }) => steps.every((step) => !step.isDescendant)) && new Set(depths).size === 1;
  const below = { leastDepth: Math.min(...depths), isExact: isExact && isFixed && outside.length === 0 };
  return { inside, outside, below };
}

/** Throws a `ValueError` if the path can't be a `select`. */
export function checkSelect(text: string): void {
  parseSelect(text);
}

/** Throws a `ValueError` if the path of a field, or of one nested in it, is wrong. */
export function checkField(field: PathUse, surroundings: Surroundings = AT_RECORD): void {
  const { inside, outside, below } = parseField(field, surroundings);
  if (field.fields && [...inside, ...outside].some(({ take }) => take !== "element")) {
    throw new ValueError(`nested fields need a path to elements, found ${quote(field.path)}`);
  }
  for (const nested of field.fields ?? []) checkField(nested, below);
}
