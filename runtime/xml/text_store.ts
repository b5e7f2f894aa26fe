/** Reads and writes the workspace's text and attributes as strings. */
import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";

export type Attribute = [name: string, value: string];

/** Reads and writes the workspace's text and attributes as strings, for all that is too rare for the kernels. */
export class TextStore {
  readonly #space: Workspace;
  readonly #isEscaped: boolean;

  constructor(space: Workspace, isEscaped: boolean) {
    this.#space = space;
    this.#isEscaped = isEscaped;
  }

  read(from: number, to: number): string {
    const text = this.#space.text.read(from, to);
    return this.#isEscaped && text.includes("\\") ? JSON.parse(`"${text}"`) : text;
  }

  add(text: string): [from: number, to: number] {
    const space = this.#space;
    const from = space.registers[P.TEXT_TOP];
    const to = space.write(space.text, from, this.#isEscaped ? JSON.stringify(text).slice(1, -1) : text);
    space.registers[P.TEXT_TOP] = to;
    return [from, to];
  }

  readAttributes(from: number, to: number): Attribute[] {
    const { attributes: { ints }, names } = this.#space;
    const attributes: Attribute[] = [];
    for (let at = from; at < to; at += P.ATTRIBUTE_SIZE) {
      const value = this.read(ints[at + P.VALUE_FROM], ints[at + P.VALUE_TO]);
      attributes.push([names.byId[ints[at + P.ATTRIBUTE_NAME]].text, value]);
    }
    return attributes;
  }

  addAttributes(attributes: Attribute[]): [from: number, to: number] {
    const space = this.#space;
    const from = space.registers[P.ATTRIBUTE_TOP];
    const to = from + attributes.length * P.ATTRIBUTE_SIZE;
    space.reserve(space.attributes, to * 4);
    space.registers[P.ATTRIBUTE_TOP] = to;
    attributes.forEach(([name, value], index) => {
      const at = from + index * P.ATTRIBUTE_SIZE;
      this.setValue(at, value);
      space.attributes.ints[at + P.ATTRIBUTE_NAME] = space.names.intern(name).id;
    });
    return [from, to];
  }

  setValue(attribute: number, value: string): void {
    const [from, to] = this.add(value);
    this.#space.attributes.ints[attribute + P.VALUE_FROM] = from;
    this.#space.attributes.ints[attribute + P.VALUE_TO] = to;
  }
}
