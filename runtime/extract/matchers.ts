/** The steps of a path, bound to a workspace so that they compare ids and bytes. */
import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";
import type { Predicate, Step } from "../paths/path.ts";
import { type Scope, uriOf } from "../xml/namespaces.ts";

/** What paths are compiled against. */
export interface Vocabulary {
  space: Workspace;
  /** The recipe's: prefix to URI. */
  namespaces: Record<string, string>;
}

export class NameMatcher {
  /** Of the one name that matches, or -1. */
  readonly id: number;
  readonly #space: Workspace;
  readonly #isAttribute: boolean;
  readonly #prefix: string;
  readonly #local: string;
  readonly #uri: string | undefined;

  constructor(test: string, isAttribute: boolean, { space, namespaces }: Vocabulary) {
    const colon = test.indexOf(":");
    this.#space = space;
    this.#isAttribute = isAttribute;
    this.#prefix = colon < 0 ? "*" : test.slice(0, colon);
    this.#local = test.slice(colon + 1);
    this.#uri = colon >= 0 && Object.hasOwn(namespaces, this.#prefix) ? namespaces[this.#prefix] : undefined;
    this.id = test.includes("*") || this.#uri !== undefined ? -1 : space.names.intern(test).id;
  }

  matches(id: number, scope: Scope): boolean {
    if (this.id >= 0) return id === this.id;
    const name = this.#space.names.byId[id];
    if ((this.#local !== "*" && name.local !== this.#local) || (this.#isAttribute && name.declaresNamespace)) {
      return false;
    }
    if (this.#uri === undefined) return this.#prefix === "*" || name.prefix === this.#prefix;
    // The default namespace is for elements only.
    return this.#uri === ((this.#isAttribute && !name.prefix) ? "" : uriOf(name.prefix, scope) ?? "");
  }

  /** The first attribute in a span that matches, or `to`. */
  findAttribute(from: number, to: number, scope: Scope): number {
    const { ints } = this.#space.attributes;
    while (from < to && !this.matches(ints[from + P.ATTRIBUTE_NAME], scope)) from += P.ATTRIBUTE_SIZE;
    return from;
  }
}

class AttributeTest {
  readonly #space: Workspace;
  readonly #name: NameMatcher;
  /** Escaped, as the workspace holds text. */
  readonly #value: Uint8Array | undefined;
  readonly #isNegated: boolean;

  constructor({ attribute, value, isNegated }: Extract<Predicate, { attribute: string }>, vocabulary: Vocabulary) {
    this.#space = vocabulary.space;
    this.#name = new NameMatcher(attribute, true, vocabulary);
    this.#value = value === undefined ? undefined : new TextEncoder().encode(JSON.stringify(value).slice(1, -1));
    this.#isNegated = isNegated;
  }

  holds(from: number, to: number, scope: Scope): boolean {
    for (; (from = this.#name.findAttribute(from, to, scope)) < to; from += P.ATTRIBUTE_SIZE) {
      if (!this.#value || this.#hasValue(from, this.#value)) return !this.#isNegated;
    }
    return this.#isNegated;
  }

  #hasValue(attribute: number, value: Uint8Array): boolean {
    const { attributes: { ints }, text: { bytes } } = this.#space;
    const from = ints[attribute + P.VALUE_FROM];
    if (ints[attribute + P.VALUE_TO] - from !== value.length) return false;
    for (let index = 0; index < value.length; index++) if (bytes[from + index] !== value[index]) return false;
    return true;
  }
}

export class StepMatcher {
  readonly name: NameMatcher;
  readonly isDescendant: boolean;
  /** How many counters `passes` needs: one for each predicate, if any is a position. */
  readonly counterCount: number;
  readonly #tests: (number | AttributeTest)[];

  constructor({ name, isDescendant, predicates }: Step, vocabulary: Vocabulary) {
    this.name = new NameMatcher(name, false, vocabulary);
    this.isDescendant = isDescendant;
    this.#tests = predicates.map((test) => "position" in test ? test.position : new AttributeTest(test, vocabulary));
    this.counterCount = predicates.some((test) => "position" in test) ? predicates.length : 0;
  }

  /** Tests an element whose name matches. `counters`, from `first` on, count its siblings that did. */
  passes(attributesFrom: number, attributesTo: number, scope: Scope, counters: number[], first: number): boolean {
    for (let index = 0; index < this.#tests.length; index++) {
      const test = this.#tests[index];
      if (typeof test !== "number") {
        if (!test.holds(attributesFrom, attributesTo, scope)) return false;
        // A counter stops at its position, so that the state is the same anywhere further on.
      } else if (counters[first + index] === test || ++counters[first + index] !== test) return false;
    }
    return true;
  }
}
