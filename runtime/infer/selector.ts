/** Follows a `select` through a document's tags, so that a survey can describe its matches apart. */
import type { Predicate, Step, TagPredicate } from "../paths/parser.ts";
import { parseSelect } from "../paths/path.ts";
import type { Attribute } from "../xml/text_store.ts";

/** A step that a child may match, and the steps after it. */
interface Pending {
  step: Step;
  next?: Pending;
}

interface Level {
  pending: Set<Pending>;
  /** How many children have come as far as each test of position. */
  positions: Map<Predicate, number>;
}

function fitsName(test: string, name: string): boolean {
  if (test === "*" || test === name) return true;
  if (test.startsWith("*:")) return test === "*:*" || name.slice(name.indexOf(":") + 1) === test.slice(2);
  return test.endsWith(":*") && name.startsWith(test.slice(0, -1));
}

function holds(predicate: TagPredicate, { positions }: Level, attributes: () => Attribute[]): boolean {
  if ("position" in predicate) {
    positions.set(predicate, (positions.get(predicate) ?? 0) + 1);
    return positions.get(predicate) === predicate.position;
  }
  const { attribute, value, isNegated } = predicate;
  const isFound = attributes().some(([name, text]) => fitsName(attribute, name) && (value ?? text) === text);
  return isFound !== isNegated;
}

export class Selector {
  readonly #first: Pending[];
  #levels: Level[] = [];

  /** Throws a `ValueError` if the text is no `select`. */
  constructor(select: string) {
    const link = ([step, ...rest]: Step[]): Pending => ({ step, next: rest.length > 0 ? link(rest) : undefined });
    this.#first = parseSelect(select).map(link);
  }

  startDocument(): void {
    this.#levels = [{ pending: new Set(this.#first), positions: new Map() }];
  }

  /** Whether the element is a match, and not inside another. */
  open(name: string, attributes: () => Attribute[]): boolean {
    const level = this.#levels.at(-1)!;
    const below = new Set<Pending>();
    let isMatch = false;
    for (const pending of level.pending) {
      const { step, next } = pending;
      if (step.isDescendant) below.add(pending);
      // A select has no other tests than these.
      const tests = step.predicates as TagPredicate[];
      if (!fitsName(step.name, name) || !tests.every((test) => holds(test, level, attributes))) continue;
      if (next) below.add(next);
      else isMatch = true;
    }
    if (isMatch) below.clear();
    this.#levels.push({ pending: below, positions: new Map() });
    return isMatch;
  }

  close(): void {
    this.#levels.pop();
  }
}
