/**
 * The markup of kept elements (kernels/assembly/nodes.ts), for fields of type `xml` and for rejects. It is as written,
 * except that an element with a repair or a declared entity in it is written anew, so that it can be read on its own.
 */
import type { Program } from "../plan/program.ts";
import { escapeMarkup } from "../rules/mixed_content.ts";
import type { InputBuffer } from "../xml/input_buffer.ts";
import { attributesOf, FROM, LAST, NAME, nameOf, NEXT, TEXT_NODE, TO } from "./kept_elements.ts";

// The doubles of an element.
const [OUTER_FROM, INNER_FROM, INNER_TO, OUTER_TO, REWRITES] = [4, 5, 6, 7, 8];
/** Counted in words. */
const COPIED = 19;

export class SourceText {
  readonly #program: Program;
  readonly #input: InputBuffer;

  constructor(program: Program, input: InputBuffer) {
    this.#program = program;
    this.#input = input;
  }

  inner(element: number): string {
    const written = this.#copied(element) ?? this.#asWritten(element, INNER_FROM, INNER_TO);
    return written?.replace(/\r\n?/g, "\n") ?? this.#writeContent(element);
  }

  /** An element's markup with its own tags. Empty for a root that was too large to keep, whose address is then 0. */
  outer(element: number): string {
    if (element === 0) return "";
    return this.#asWritten(element, OUTER_FROM, OUTER_TO) ?? this.#enclose(element, this.#writeContent(element));
  }

  #copied(element: number): string | undefined {
    const { space } = this.#program;
    const at = space.words[element / 4 + COPIED];
    const offsets = space.doubles.subarray(element / 8);
    return at > 0 ? space.read(at, at + offsets[INNER_TO] - offsets[INNER_FROM]) : undefined;
  }

  #asWritten(element: number, from: number, to: number): string | undefined {
    const { base } = this.#input;
    const offsets = this.#program.space.doubles.subarray(element / 8);
    return offsets[REWRITES] < 0 ? undefined : this.#input.read(offsets[from] - base, offsets[to] - base);
  }

  #writeContent(element: number): string {
    const { space: { words }, values } = this.#program;
    const open = [{ element, content: "" }];
    for (let node = element;;) {
      while (words[open.at(-1)!.element / 4 + LAST] === node) {
        const { element, content } = open.pop()!;
        if (open.length === 0) return content;
        open.at(-1)!.content += this.#enclose(element, content);
      }
      node = words[node / 4 + NEXT];
      if (words[node / 4 + NAME] !== TEXT_NODE) open.push({ element: node, content: "" });
      else {
        const text = values.readText(words[node / 4 + FROM], words[node / 4 + TO]);
        open.at(-1)!.content += escapeMarkup(text, /[&<>\r]/g);
      }
    }
  }

  #enclose(element: number, content: string): string {
    const name = nameOf(this.#program, element);
    let tag = `<${name}`;
    for (const [key, value] of attributesOf(this.#program, element)) {
      tag += ` ${key}="${escapeMarkup(value, /[&<"\t\n\r]/g)}"`;
    }
    return content ? `${tag}>${content}</${name}>` : `${tag}/>`;
  }
}
