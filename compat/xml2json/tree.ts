import { setKey } from "../../runtime/base/value.ts";
import { addMember, type Members } from "../common/members.ts";
import { parseBooleans } from "../xml2js/processors.ts";
import type { ToJsonOptions } from "./options.ts";

/** An element whose end tag is still to come. */
interface Open {
  members: Members | undefined;
  text: string;
  /** The first child key that was added after some text. The text's key is inserted before it, as in xml2json. */
  afterText: string | undefined;
  parent: Open | undefined;
}

/** Builds xml2json's object from events. */
export class TreeBuilder {
  readonly result: Members = {};
  #options: Required<ToJsonOptions>;
  #onDroppedText: ((name: string, text: string) => void) | undefined;
  #textKey: string;
  #lastOpened = "";
  #current: Open = { members: this.result, text: "", afterText: undefined, parent: undefined };

  constructor(options: Required<ToJsonOptions>, onDroppedText?: (name: string, text: string) => void) {
    this.#options = options;
    this.#onDroppedText = onDroppedText;
    this.#textKey = options.alternateTextNode === true ? "_t" : options.alternateTextNode || "$t";
  }

  open(name: string, attributes: string[]): void {
    let members: Members | undefined;
    for (let i = 0; i < attributes.length; i += 2) {
      setKey(members ??= {}, attributes[i], this.#coerce(attributes[i + 1], attributes[i]));
    }
    this.#lastOpened = name;
    this.#current = { members, text: "", afterText: undefined, parent: this.#current };
  }

  text(text: string): void {
    this.#current.text += text;
  }

  close(name: string): void {
    const element = this.#current;
    const parent = this.#current = element.parent!;
    const siblings = parent.members ??= {};
    if (parent.afterText === undefined && parent.text !== "" && !Object.hasOwn(siblings, name)) parent.afterText = name;
    const { arrayNotation } = this.#options;
    const alwaysList = typeof arrayNotation === "boolean" ? arrayNotation : arrayNotation.includes(name);
    addMember(siblings, name, this.#valueOf(element, name), alwaysList);
  }

  #valueOf({ members, text, afterText }: Open, name: string): unknown {
    if (text === "") return members ?? {};
    // xml2json drops an element's text if the element opened last has another name.
    if (name !== this.#lastOpened) {
      this.#onDroppedText?.(name, text);
      return members;
    }
    const value = this.#coerce(this.#options.trim ? text.trim() : text, name);
    if (!members && !this.#options.reversible) return value;
    if (afterText === undefined || Object.hasOwn(members!, this.#textKey)) {
      addMember(members ??= {}, this.#textKey, value, false);
      return members;
    }
    const entries = Object.entries(members!);
    entries.splice(entries.findIndex(([key]) => key === afterText), 0, [this.#textKey, value]);
    return Object.fromEntries(entries);
  }

  #coerce(text: string, name: string): unknown {
    const { coerce } = this.#options;
    if (!coerce || text.trim() === "") return text;
    if (coerce !== true && Object.hasOwn(coerce, name) && typeof coerce[name] === "function") return coerce[name](text);
    const number = Number(text);
    if (!Number.isNaN(number)) return number;
    return parseBooleans(text);
  }
}
