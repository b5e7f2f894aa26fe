import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";
import { OUTERMOST_SCOPE, type Scope } from "../xml/namespaces.ts";
import type { Nesting } from "../xml/nesting.ts";

// A node: 32-bit values. Nodes lie in document order, and a node is known by the index of its first value.
/** `TEXT` for a text node. */
export const NAME = 0;
/** A span of text, or of an element's attributes. */
export const FROM = 1;
export const TO = 2;
/** The node after its last descendant. */
export const END = 3;
export const PARENT = 4;
/** The next element with the same name, or 0. */
export const NAMESAKE = 5;
export const NODE_SIZE = 6;
export const TEXT = -1;

function enlarged(values: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(values);
  return larger;
}

/** The element being read, as integers that point into the workspace: a record, or one that records refer to. */
export class Tree {
  nodes: Int32Array = new Int32Array(64 * NODE_SIZE);
  /** The innermost open element, or -1 while the tree is empty. */
  current = -1;
  #top = 0;
  #lastText = -1;
  #isAtStart = false;
  /** For each name, the first and the last element that has it. They hold only if that is still so. */
  #namesakes: Int32Array = new Int32Array(256);
  /** The tokens of the elements that `absorb` has opened and not closed. */
  readonly #absorbed: number[] = [];
  readonly #space: Workspace;
  readonly #scopes: Scope[] | undefined;

  /** Scopes are kept only for recipes that match by URI. */
  constructor(space: Workspace, keepsScopes: boolean) {
    this.#space = space;
    this.#scopes = keepsScopes ? [] : undefined;
  }

  scopeOf(node: number): Scope {
    return this.#scopes ? this.#scopes[node / NODE_SIZE] : OUTERMOST_SCOPE;
  }

  open(name: number, attributesFrom: number, attributesTo: number, scope: Scope): void {
    if (this.current < 0) {
      this.#top = 0;
      this.#isAtStart = false;
    }
    this.current = this.#add(name, attributesFrom, attributesTo);
    this.#link(this.current, name);
    this.#lastText = -1;
    if (this.#scopes) this.#scopes[this.current / NODE_SIZE] = scope;
  }

  text(from: number, to: number): void {
    const last = this.#lastText;
    if (last >= 0 && this.nodes[last + TO] === from) this.nodes[last + TO] = to;
    else this.#lastText = this.#add(TEXT, from, to);
  }

  /** Gives the element, which can be read until the next one is opened in an empty tree. */
  close(): number {
    const node = this.current;
    this.nodes[node + END] = this.#top;
    this.current = this.nodes[node + PARENT];
    this.#lastText = -1;
    return node;
  }

  /** The first element with a name, or -1. */
  firstNamed(name: number): number {
    const first = this.#namesakes[2 * name];
    return first < this.#top && this.nodes[first + NAME] === name ? first : -1;
  }

  /**
   * Adds tokens straight from the tape to the open element, up to its end tag or one that is not plain, and gives the
   * first that it left. The elements that are then still open go to the scanner's nesting.
   */
  absorb(token: number, end: number, nesting: Nesting, levelsLeft: number): number {
    const { tape } = this.#space;
    const { scope } = nesting;
    const open = this.#absorbed;
    let depth = 0;
    for (; token < end; token += P.TOKEN_SIZE) {
      const kind = tape[token + P.KIND];
      if (kind === P.TEXT) this.text(tape[token + P.SPAN_FROM], tape[token + P.SPAN_TO]);
      else if (kind === P.END_TAG) {
        if (depth === 0 || tape[token + P.TAG_NAME] !== this.nodes[this.current + NAME]) break;
        this.close();
        depth--;
      } else {
        if (kind & P.IRREGULAR || depth === levelsLeft) break;
        this.open(tape[token + P.TAG_NAME], tape[token + P.SPAN_FROM], tape[token + P.SPAN_TO], scope);
        if (kind & P.SELF_CLOSING) this.close();
        else open[depth++] = token;
      }
    }
    for (let at = 0; at < depth; at++) nesting.adopt(tape[open[at] + P.TAG_NAME], tape[open[at] + P.INPUT_FROM]);
    return token;
  }

  /** Frees all of the workspace's text and attributes that the tree doesn't point to. */
  releaseText(): void {
    if (this.current < 0) return this.#space.clearText();
    if (this.#isAtStart) return;
    const { nodes } = this;
    const { registers, attributes: { ints } } = this.#space;
    let textFrom = registers[P.TEXT_TOP];
    let attributesFrom = registers[P.ATTRIBUTE_TOP];
    for (let node = 0; node < this.#top; node += NODE_SIZE) {
      const from = nodes[node + FROM];
      if (nodes[node + NAME] === TEXT) {
        textFrom = Math.min(textFrom, from);
        continue;
      }
      attributesFrom = Math.min(attributesFrom, from);
      for (let at = from; at < nodes[node + TO]; at += P.ATTRIBUTE_SIZE) {
        textFrom = Math.min(textFrom, ints[at + P.VALUE_FROM]);
      }
    }
    this.#space.keepText(textFrom, attributesFrom);
    for (let node = 0; node < this.#top; node += NODE_SIZE) {
      const shift = nodes[node + NAME] === TEXT ? textFrom : attributesFrom;
      nodes[node + FROM] -= shift;
      nodes[node + TO] -= shift;
    }
    this.#isAtStart = true;
  }

  renewNames(renew: (id: number) => number): void {
    const { nodes } = this;
    const top = this.current < 0 ? 0 : this.#top;
    for (let node = 0; node < top; node += NODE_SIZE) {
      if (nodes[node + NAME] !== TEXT) this.#link(node, nodes[node + NAME] = renew(nodes[node + NAME]));
    }
  }

  #link(node: number, name: number): void {
    if (2 * name >= this.#namesakes.length) this.#namesakes = enlarged(this.#namesakes, 4 * name);
    const { nodes } = this;
    const namesakes = this.#namesakes;
    // An entry left by an earlier tree can't point to an earlier node with this name: that would have replaced it.
    const last = namesakes[2 * name + 1];
    if (last < node && nodes[last + NAME] === name) nodes[last + NAMESAKE] = node;
    else namesakes[2 * name] = node;
    namesakes[2 * name + 1] = node;
    nodes[node + NAMESAKE] = 0;
  }

  #add(name: number, from: number, to: number): number {
    const node = this.#top;
    if (node === this.nodes.length) this.nodes = enlarged(this.nodes, 2 * node);
    const { nodes } = this;
    nodes[node + NAME] = name;
    nodes[node + FROM] = from;
    nodes[node + TO] = to;
    nodes[node + END] = this.#top = node + NODE_SIZE;
    nodes[node + PARENT] = this.current;
    return node;
  }
}
