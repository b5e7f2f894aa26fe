import type { EventHandler, EventReader } from "../../runtime/xml/events.ts";
import { isEmptyInput, saxReader, soupReader, withoutHint } from "../dialects.ts";
import type { Options } from "./options.ts";
import { TreeBuilder } from "./tree.ts";

/** Thrown through the scanner to stop it, since whatever follows the root is ignored. */
const ROOT_ENDED = Symbol("the root has ended");

/** One document being parsed, as much at a time as the caller likes. */
export class Reading {
  done: boolean;
  result: unknown = null;
  #xml: string;
  #at = 0;
  #reader: EventReader | undefined;

  constructor(xml: string, options: Required<Options>) {
    this.#xml = xml;
    this.done = xml.trim() === "";
    if (this.done) return;
    const tree = new TreeBuilder(options, (result) => {
      this.result = result;
      throw ROOT_ENDED;
    });
    this.#reader = options.strict ? saxReader(tree) : soupReader(upperCasing(tree), "text");
  }

  advance(characters: number): void {
    if (this.done) return;
    const xml = this.#xml;
    let end = Math.min(this.#at + characters, xml.length);
    if (xml.codePointAt(end - 1)! > 0xffff) end++;
    try {
      this.#reader!.pushText(xml.slice(this.#at, this.#at = end));
      if (end === xml.length) this.#reader!.end();
    } catch (error) {
      if (error !== ROOT_ENDED && !isEmptyInput(error)) throw withoutHint(error);
      this.done = true;
    }
  }
}

/** Of attributes that then share a name, the first is kept. */
function upperCasing(tree: TreeBuilder): EventHandler {
  return {
    open(name, attributes) {
      const byName = new Map<string, string>();
      for (let i = 0; i < attributes.length; i += 2) {
        const key = attributes[i].toUpperCase();
        if (!byName.has(key)) byName.set(key, attributes[i + 1]);
      }
      tree.open(name.toUpperCase(), [...byName].flat());
    },
    text: (text, isCdata) => tree.text(text, isCdata),
    close: () => tree.close(),
  };
}
