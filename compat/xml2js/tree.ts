import { InputError, quote, UsageError } from "../../runtime/base/errors.ts";
import { setKey } from "../../runtime/base/value.ts";
import { addMember, type Members } from "../common/members.ts";
import { Namespaces } from "./namespaces.ts";
import type { Options, ValueProcessor } from "./options.ts";
import { normalize } from "./processors.ts";

const NAME_KEY = "#name";

/** Stores a child, or a merged attribute, in the object of its parent. */
export type Assign = (members: Members, key: string, value: unknown) => void;

/** An element whose end tag is still to come. */
interface Open {
  name: string;
  text: string;
  /** Whether any piece was CDATA or more than blanks. */
  keepsText: boolean;
  /** The attributes and children. It is made on first use, since most elements have neither. */
  members: Members | undefined;
  parent: Open | undefined;
}

/** Builds xml2js's objects from events, and hands over each root as it ends. */
export class TreeBuilder {
  #options: Required<Options>;
  #onRoot: (result: unknown) => void;
  #assign: Assign;
  #tagProcessors: ValueProcessor[] | null;
  #namespaces: Namespaces | undefined;
  #ordered: boolean;
  #current: Open | undefined;

  constructor(options: Required<Options>, onRoot: (result: unknown) => void, assign?: Assign) {
    this.#assign = assign ?? ((members, key, value) => addMember(members, key, value, options.explicitArray));
    this.#options = options;
    this.#onRoot = onRoot;
    const { normalizeTags, tagNameProcessors } = options;
    this.#tagProcessors = normalizeTags ? [normalize, ...tagNameProcessors ?? []] : tagNameProcessors;
    this.#namespaces = options.xmlns ? new Namespaces(options.strict) : undefined;
    this.#ordered = options.explicitChildren && options.preserveChildrenOrder;
  }

  open(tag: string, attributes: string[]): void {
    const namespaces = this.#namespaces;
    namespaces?.enter(attributes);
    let members = attributes.length > 0 ? this.#attributes(attributes) : undefined;
    const name = applyAll(this.#tagProcessors, tag) as string;
    if (this.#ordered) (members ??= {})[NAME_KEY] = name;
    if (namespaces) (members ??= {})[`${this.#options.attrkey}ns`] = namespaces.element(tag);
    this.#current = { name, text: "", keepsText: false, members, parent: this.#current };
  }

  text(text: string, isCdata: boolean): void {
    const element = this.#current;
    if (!element || text === "") return;
    element.text += text;
    element.keepsText ||= isCdata || !isBlank(text);
    if (!this.#ordered || !this.#options.charsAsChildren) return;
    const { includeWhiteChars, normalize, charkey } = this.#options;
    // xml2js counts a backslash followed by "n" as blank.
    if (!includeWhiteChars && isBlank(text.replaceAll("\\n", ""))) return;
    this.#addInOrder(element, { [NAME_KEY]: "__text__", [charkey]: normalize ? squeeze(text) : text });
  }

  close(): void {
    const element = this.#current!;
    const { name, parent } = element;
    const options = this.#options;
    this.#current = parent;
    this.#namespaces?.leave();

    let value = this.#valueOf(element);
    if (options.validator) {
      const siblings = parent?.members;
      const existing = siblings && Object.hasOwn(siblings, name) ? siblings[name] : undefined;
      value = options.validator(pathOf(element), existing, value);
    }
    if (options.explicitChildren && !options.mergeAttrs && typeof value === "object") {
      if (value === null) {
        throw new UsageError(`explicitChildren can't hold null, the value of <${name}>`, {
          hint: "let emptyTag, processors and the validator give something else",
        });
      }
      if (!this.#ordered) value = this.#groupChildren(value as Members);
      else if (parent) value = this.#listInParent(value as Members, parent);
    }
    if (parent) this.#add(parent.members ??= {}, name, value);
    else this.#onRoot(options.explicitRoot ? { [name]: value } : value);
  }

  #attributes(attributes: string[]): Members | undefined {
    const { attrkey, attrNameProcessors, attrValueProcessors, ignoreAttrs, mergeAttrs } = this.#options;
    const found: Members = {};
    for (let i = 0; i < attributes.length; i += 2) {
      const name = attributes[i];
      // Resolved even if ignored, since an unbound prefix is an error either way.
      const written = this.#namespaces?.attribute(name, attributes[i + 1]) ?? attributes[i + 1];
      if (ignoreAttrs) continue;
      const value = applyAll(attrValueProcessors, written, name);
      const key = applyAll(attrNameProcessors, name) as string;
      if (mergeAttrs) this.#add(found, key, value);
      else setKey(found, key, value);
    }
    if (ignoreAttrs) return undefined;
    if (mergeAttrs) return found;
    const members: Members = {};
    members[attrkey] = found;
    return members;
  }

  #add(members: Members, key: string, value: unknown): void {
    if (key === this.#options.charkey) {
      throw new InputError(`the name ${quote(key)} is also the key for text`, { hint: "choose another charkey" });
    }
    this.#assign(members, key, value);
  }

  #addInOrder(parent: Open, child: Members): void {
    ((parent.members![this.#options.childkey] ||= []) as Members[]).push(child);
  }

  #valueOf({ name, text, keepsText, members }: Open): unknown {
    const options = this.#options;
    if (!keepsText) {
      if (members) return members;
      const { emptyTag } = options;
      return typeof emptyTag === "function" ? emptyTag() : emptyTag === "" ? text : emptyTag;
    }
    const tidied = options.normalize ? squeeze(text) : options.trim ? text.trim() : text;
    const value = applyAll(options.valueProcessors, tidied, name);
    if (!members && !options.explicitCharkey) return value;
    const whole: Members = {};
    whole[options.charkey] = value;
    for (const key in members) setKey(whole, key, members[key]);
    return whole;
  }

  /** Moves all but attributes and text under `childkey`. */
  #groupChildren(value: Members): Members {
    const { attrkey, charkey, charsAsChildren, childkey } = this.#options;
    const outside = charsAsChildren ? [attrkey] : [attrkey, charkey];
    const grouped = Object.fromEntries(outside.filter((key) => key in value).map((key) => [key, value[key]]));
    const children = Object.entries(value).filter(([key]) => !outside.includes(key));
    if (children.length > 0) grouped[childkey] = Object.fromEntries(children);
    return grouped;
  }

  /** Adds an element to its parent's ordered children, and gives the value to store under its name as well. */
  #listInParent(value: Members, parent: Open): unknown {
    const { charkey, explicitCharkey } = this.#options;
    this.#addInOrder(parent, value);
    const { [NAME_KEY]: _name, ...unnamed } = value;
    return !explicitCharkey && charkey in unnamed && Object.keys(unnamed).length === 1 ? unnamed[charkey] : unnamed;
  }
}

function applyAll(processors: ValueProcessor[] | null, value: unknown, name?: string): unknown {
  if (processors) { for (const processor of processors) value = processor(value, name!); }
  return value;
}

function isBlank(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code !== 0x20 && code !== 0x0a) return (code < 0x20 || code >= 0xa0) && text.trim() === "";
  }
  return true;
}

function squeeze(text: string): string {
  return text.trim().replace(/\s\s+/g, " ");
}

function pathOf(element: Open): string {
  let path = "";
  for (let step: Open | undefined = element; step; step = step.parent) path = `/${step.name}${path}`;
  return path;
}
