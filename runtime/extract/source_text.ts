import { MADE_UP } from "../xml/input_buffer.ts";
import type { Scanner } from "../xml/scanner.ts";
import { END, FROM, NAME, NODE_SIZE, TEXT, TO, type Tree } from "./tree.ts";

interface SourceRange {
  /** Offsets in the input of the start tag's beginning and end, and the end tag's. */
  offsets: number[];
  /** The scanner's count when the element opened, or -1 once it is known to differ from the input. */
  rewrites: number;
}

const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const escape = (character: string): string => ESCAPES[character] ?? `&#${character.charCodeAt(0)};`;

/**
 * The markup of the tree's elements, for fields of type `xml` and for rejects. It is as written, except that an element
 * with a repair or a declared entity in it is written anew, so that it can be read on its own.
 */
export class SourceText {
  readonly #scanner: Scanner;
  readonly #tree: Tree;
  readonly #spans: SourceRange[] = [];

  constructor(scanner: Scanner, tree: Tree) {
    this.#scanner = scanner;
    this.#tree = tree;
  }

  /** The offset from which the input is still needed. */
  get start(): number {
    return this.#tree.current >= 0 ? this.#spans[0].offsets[0] : Infinity;
  }

  opened(node: number): void {
    const { input, faults } = this.#scanner;
    const isInInput = input.tokenTo !== MADE_UP && input.tokenTo <= input.filled;
    const offsets = [input.base + Math.min(input.tokenFrom, input.filled), input.base + input.tokenTo];
    this.#spans[node / NODE_SIZE] = { offsets, rewrites: isInInput ? faults.rewrites : -1 };
  }

  closed(node: number): void {
    const { input, faults } = this.#scanner;
    const span = this.#spans[node / NODE_SIZE];
    span.offsets.push(Math.max(input.base + input.tokenFrom, span.offsets[1]), input.base + input.tokenTo);
    if (span.rewrites !== faults.rewrites) span.rewrites = -1;
  }

  inner(node: number): string {
    return this.#asWritten(node, 1, 2)?.replace(/\r\n?/g, "\n") ?? this.#writeChildren(node);
  }

  outer(node: number): string {
    return this.#asWritten(node, 0, 3) ?? this.#write(node);
  }

  #asWritten(node: number, first: number, last: number): string | undefined {
    const { input } = this.#scanner;
    const { offsets, rewrites } = this.#spans[node / NODE_SIZE];
    return rewrites < 0 ? undefined : input.read(offsets[first] - input.base, offsets[last] - input.base);
  }

  #write(node: number): string {
    const { store, space } = this.#scanner;
    const [id, from, to] = [NAME, FROM, TO].map((value) => this.#tree.nodes[node + value]);
    if (id === TEXT) return store.read(from, to).replace(/[&<>\r]/g, escape);
    const name = space.names.byId[id].text;
    const attributes = store.readAttributes(from, to)
      .map(([key, value]) => ` ${key}="${value.replace(/[&<"\t\n\r]/g, escape)}"`).join("");
    const content = this.#writeChildren(node);
    return content ? `<${name}${attributes}>${content}</${name}>` : `<${name}${attributes}/>`;
  }

  #writeChildren(node: number): string {
    const { nodes } = this.#tree;
    let markup = "";
    for (let child = node + NODE_SIZE; child < nodes[node + END]; child = nodes[child + END]) {
      markup += this.#write(child);
    }
    return markup;
  }
}
