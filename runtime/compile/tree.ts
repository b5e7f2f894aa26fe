import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";
import { OUTERMOST_SCOPE, type Scope } from "../xml/namespaces.ts";

// A node: 32-bit values. Nodes lie in document order, and a node is known by the index of its first value.
/** `TEXT` for a text node. */
export const NAME = 0;
/** A span of text, or of an element's attributes. */
export const FROM = 1;
export const TO = 2;
/** The node after its last descendant. */
export const END = 3;
export const PARENT = 4;
export const NODE_SIZE = 5;
export const TEXT = -1;

/** The element being read, as integers that point into the workspace: a record, or one that records refer to. */
export class Tree {
  nodes: Int32Array = new Int32Array(64 * NODE_SIZE);
  /** The innermost open element, or -1 while the tree is empty. */
  current = -1;
  #top = 0;
  #lastText = -1;
  #isAtStart = false;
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

  /** Frees all of the workspace's text and attributes that the tree doesn't point to. */
  settle(): void {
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
    for (let node = 0; this.current >= 0 && node < this.#top; node += NODE_SIZE) {
      if (nodes[node + NAME] !== TEXT) nodes[node + NAME] = renew(nodes[node + NAME]);
    }
  }

  #add(name: number, from: number, to: number): number {
    const node = this.#top;
    if (node === this.nodes.length) {
      const larger = new Int32Array(node * 2);
      larger.set(this.nodes);
      this.nodes = larger;
    }
    const { nodes } = this;
    nodes[node + NAME] = name;
    nodes[node + FROM] = from;
    nodes[node + TO] = to;
    nodes[node + END] = this.#top = node + NODE_SIZE;
    nodes[node + PARENT] = this.current;
    return node;
  }
}
