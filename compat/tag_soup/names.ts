/** The scanner takes only XML names. Any other name passes through it in hexadecimal, behind a prefix. */
import { Buffer } from "node:buffer";
import type { EventHandler } from "../../runtime/xml/events.ts";

/** In upper case, like the digits, so that upper-casing leaves an escaped name as it is. */
export const ESCAPE_PREFIX = "_X_";

export function escapeName(name: string): string {
  return ESCAPE_PREFIX + Buffer.from(name).toString("hex").toUpperCase();
}

function unescapeName(name: string): string {
  return name.startsWith(ESCAPE_PREFIX) ? Buffer.from(name.slice(ESCAPE_PREFIX.length), "hex").toString() : name;
}

/** Gives a handler the names as they were written. */
export function unescapingNames(handler: EventHandler): EventHandler {
  return {
    open(name, attributes) {
      for (let i = 0; i < attributes.length; i += 2) attributes[i] = unescapeName(attributes[i]);
      handler.open(unescapeName(name), attributes);
    },
    text: (text, isCdata) => handler.text(text, isCdata),
    close: (name) => handler.close(unescapeName(name)),
    aside: handler.aside?.bind(handler),
  };
}
