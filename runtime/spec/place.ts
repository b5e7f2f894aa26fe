/** Walks a recipe while it is checked, and gathers what is wrong with it. */
import { formatPosition, UsageError, type ValueError } from "../base/errors.ts";
import { excerpt, getMark, type Mark, positionOf, type Span } from "./marks.ts";

const DEEPEST = 300;

/** One value of a recipe, with the keys that lead to it and its position in the file. */
export class Place {
  /** What the author wrote. */
  readonly value: unknown;
  /** Its key or index in its parent. */
  readonly key: string | number;
  /** The whole recipe's problems so far. */
  readonly problems: UsageError[];
  /** The hint for those problems at this place that have no hint of their own. */
  usage?: () => string;
  readonly #parent?: Place;
  readonly #depth: number;

  /** Without a parent, the place is a whole recipe. */
  constructor(value: unknown, key: string | number = "", parent?: Place) {
    this.value = value;
    this.key = key;
    this.problems = parent?.problems ?? [];
    this.#parent = parent;
    this.#depth = parent ? parent.#depth + 1 : 0;
    if (this.#depth > DEEPEST) {
      throw new UsageError(`the recipe nests more than ${DEEPEST} deep`, {
        code: "invalid-recipe",
        hint: "no part of it may hold itself",
      });
    }
  }

  /** The place of one of this map's or list's entries. */
  child(key: string | number): Place {
    const container = Object(this.value);
    return new Place(Object.hasOwn(container, key) ? container[key] : undefined, key, this);
  }

  /** The place of the whole recipe. */
  get root(): Place {
    return this.#parent?.root ?? this;
  }

  /** Such as `rules[1].rename`. */
  get path(): string {
    const above = this.#parent?.path ?? "";
    return typeof this.key === "number" ? `${above}[${this.key}]` : above ? `${above}.${this.key}` : this.key;
  }

  /** `file:line:column`, if the recipe came from a file. */
  get where(): string | undefined {
    const mark = this.#mark();
    return mark && formatPosition(positionOf(mark.key ?? mark.value));
  }

  /** The value as spelt in its file. */
  get spelling(): string | undefined {
    const span = this.#mark()?.value;
    return span?.file.text.slice(span.start, span.end);
  }

  /** Notes a problem with the value, or with its key. */
  report(reason: string, hint?: string, part: "key" | "value" = "value"): void {
    const mark = this.#mark();
    const span = mark ? mark[part] ?? mark.value : this.#nearestSpan();
    const path = mark || !this.#parent ? "" : `${this.path}: `;
    this.problems.push(problemAt(span, path + reason, hint ?? this.usage?.()));
  }

  /** Runs a check, and notes its `ValueError` as a problem here. */
  attempt<T>(check: () => T, part: "key" | "value" = "value"): T | undefined {
    try {
      return check();
    } catch (error) {
      // By name, since a rule's options may come from another copy of this package. Older copies call it "Misfit".
      const { name, reason, hint } = Object(error) as ValueError;
      if (name !== "ValueError" && name !== "Misfit") throw error;
      this.report(reason, hint, part);
    }
  }

  #mark(): Mark | undefined {
    return this.#parent && getMark(Object(this.#parent.value), this.key);
  }

  #nearestSpan(): Span | undefined {
    const mark = this.#mark();
    return mark ? mark.key ?? mark.value : this.#parent && this.#parent.#nearestSpan();
  }
}

export function problemAt(span: Span | undefined, reason: string, hint?: string): UsageError {
  return new UsageError(reason, {
    code: "invalid-recipe",
    at: span && positionOf(span),
    notes: span && excerpt(span),
    hint,
  });
}

/** Throws the problem that comes first in the file, with the messages of all the problems as its message. */
export function throwProblems(problems: UsageError[]): void {
  if (problems.length === 0) return;
  const sorted = problems.toSorted((a, b) => (a.offset ?? -1) - (b.offset ?? -1));
  sorted[0].message = [...new Set(sorted.map((problem) => problem.message))].join("\n");
  throw sorted[0];
}
