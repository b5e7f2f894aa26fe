import { quote, ValueError } from "../../runtime/base/errors.ts";
import type { Members } from "../common/members.ts";
import { type Element, Markup } from "./markup.ts";
import { type BuilderOptions, defaults, type Options, withDefaults } from "./options.ts";

/** Writes objects of the parser's shape as XML. */
export class Builder {
  /** The options given, over the defaults. */
  options: Required<Options>;

  /** The options hold for every object built. */
  constructor(options?: BuilderOptions | null) {
    this.options = withDefaults(options);
  }

  /** Gives the whole document. Throws on a name or character that XML can't hold. */
  buildObject(object: unknown): string {
    const { options } = this;
    const keys = Object.keys(object as Members);
    const hasOwnRoot = keys.length === 1 && options.rootName === defaults["0.2"].rootName;
    const markup = new Markup(options);
    const root = hasOwnRoot
      ? elementOf(markup, options, keys[0], (object as Members)[keys[0]])
      : elementOf(markup, options, options.rootName, object);
    return markup.document(root);
  }
}

function elementOf(markup: Markup, options: Options, name: string, value: unknown): Element {
  const element = markup.element(name);
  const { children } = element;
  if (typeof value !== "object") children.push(markup.text(textOf(value, name)));
  else if (Array.isArray(value)) {
    // Each key of each item is a child, which is how callers interleave names.
    for (const item of value) for (const key in item) children.push(elementOf(markup, options, key, item[key]));
  } else if (value !== null) {
    for (const [key, member] of Object.entries(value)) {
      if (key === options.attrkey) element.attributes = markup.attributes(member);
      else if (key === options.charkey) children.push(markup.text(textOf(member, name)));
      else if (Array.isArray(member)) member.forEach((item) => children.push(elementOf(markup, options, key, item)));
      else children.push(elementOf(markup, options, key, member ?? null));
    }
  }
  return element;
}

function textOf(value: unknown, name: string): string {
  if (value !== undefined && typeof value !== "object") return String(value);
  throw new ValueError(
    `the text of ${quote(name)} is ${value ? "an object" : value}, expected a string, number or boolean`,
  );
}
