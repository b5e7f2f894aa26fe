/** Finds the matches of a field's path in the tree. */
import * as P from "../kernels/protocol.ts";
import type { Path } from "../paths/path.ts";
import { NameMatcher, StepMatcher, type Vocabulary } from "./matchers.ts";
import { END, FROM, NAME, NAMESAKE, NODE_SIZE, PARENT, TEXT, TO, type Tree } from "./tree.ts";

/** What a match takes from its element, unless it is an attribute, which goes by its index. */
export const WHOLE = -1;
export const ITS_NAME = -2;

/** A stack of matches: elements, each with the part taken from it. */
export class Matches {
  readonly nodes: number[] = [];
  readonly parts: number[] = [];
  top = 0;

  push(node: number, part: number): void {
    this.nodes[this.top] = node;
    this.parts[this.top++] = part;
  }

  /** Puts those from `first` on into document order, each once. */
  sort(first: number): void {
    const found = this.nodes.slice(first, this.top).map((node, index) => [node, this.parts[first + index]]);
    found.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    this.top = first;
    found.forEach(([node, part], index) => {
      if (node !== found[index - 1]?.[0] || part !== found[index - 1][1]) this.push(node, part);
    });
  }
}

export class TreePath {
  /** Whether `find` gives its matches in document order, each once. */
  readonly isOrdered: boolean;
  readonly #up: number;
  readonly #steps: StepMatcher[];
  readonly #counters: number[][];
  /** For each step after `//`, the subtree it has last searched, in which there is nothing new to find. */
  readonly #searched: [from: number, to: number][];
  readonly #attribute: NameMatcher | undefined;
  readonly #part: number;

  constructor({ up, steps, take, attribute }: Path, vocabulary: Vocabulary) {
    this.isOrdered = steps.every((step) => !step.isDescendant);
    this.#up = up;
    this.#steps = steps.map((step) => new StepMatcher(step, vocabulary));
    this.#counters = this.#steps.map((step) => new Array(step.counterCount).fill(0));
    this.#searched = steps.map(() => [0, 0]);
    this.#attribute = attribute === undefined ? undefined : new NameMatcher(attribute, true, vocabulary);
    this.#part = take === "name" ? ITS_NAME : WHOLE;
  }

  find(tree: Tree, node: number, matches: Matches): void {
    for (let up = this.#up; up > 0; up--) node = tree.nodes[node + PARENT];
    if (!this.isOrdered) { for (const subtree of this.#searched) subtree.fill(0); }
    this.#follow(tree, node, 0, matches);
  }

  #follow(tree: Tree, node: number, index: number, matches: Matches): void {
    if (index === this.#steps.length) return this.#take(tree, node, matches);
    if (!this.#steps[index].isDescendant) return this.#children(tree, node, index, matches);
    const { nodes } = tree;
    const searched = this.#searched[index];
    if (node >= searched[0] && node < searched[1]) return;
    searched[0] = node;
    searched[1] = nodes[node + END];
    for (let parent = node; parent < nodes[node + END]; parent += NODE_SIZE) {
      if (nodes[parent + NAME] !== TEXT) this.#children(tree, parent, index, matches);
    }
  }

  #children(tree: Tree, parent: number, index: number, matches: Matches): void {
    const { nodes } = tree;
    const step = this.#steps[index];
    const counters = this.#counters[index];
    const wanted = step.name.id;
    const end = nodes[parent + END];
    if (step.counterCount > 0) counters.fill(0);
    // Going by name passes over the other children, but through the whole tree, so it is only for the outermost.
    const isByName = parent === 0 && wanted >= 0;
    const link = isByName ? NAMESAKE : END;
    let child = isByName ? tree.firstNamed(wanted) : parent + NODE_SIZE;
    for (child ||= nodes[NAMESAKE]; child > 0 && child < end; child = nodes[child + link]) {
      const name = nodes[child + NAME];
      if (wanted >= 0 ? name !== wanted : name === TEXT || !step.name.matches(name, tree.scopeOf(child))) continue;
      if (nodes[child + PARENT] !== parent) continue;
      if (step.passes(nodes[child + FROM], nodes[child + TO], tree.scopeOf(child), counters, 0)) {
        this.#follow(tree, child, index + 1, matches);
      }
    }
  }

  #take(tree: Tree, node: number, matches: Matches): void {
    const attribute = this.#attribute;
    if (!attribute) return matches.push(node, this.#part);
    const scope = tree.scopeOf(node);
    const to = tree.nodes[node + TO];
    for (let at = tree.nodes[node + FROM]; (at = attribute.findAttribute(at, to, scope)) < to; at += P.ATTRIBUTE_SIZE) {
      matches.push(node, at);
    }
  }
}
