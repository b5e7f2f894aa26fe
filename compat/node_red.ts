/**
 * What Node-RED's XML node does with a message: XML text becomes an object, and an object becomes XML text.
 *
 * ```ts
 * import { handleMessage } from "@xmladle/xmladle/node-red";
 *
 * await handleMessage({ payload: "<a>1</a>" }); // { payload: { a: "1" } }
 * ```
 *
 * @module
 */
import { quote, UsageError } from "../runtime/base/errors.ts";
import { setKey } from "../runtime/base/value.ts";
import type { Members } from "./common/members.ts";
import { Builder, type Options, parseStringPromise } from "./xml2js/mod.ts";

/** The node's settings. */
export interface Settings {
  /** The property that is converted, such as `payload` (the default), `data.items[0]` or `a["b c"]`. */
  property?: string;
  /** The key of the attributes when parsing. */
  attr?: string;
  /** The key of the text when parsing. */
  chr?: string;
}

/** A Node-RED message. */
export interface Message {
  /** Options for the parser or the builder. They are not changed. */
  options?: Options;
  /** Whatever the flow put there. */
  // deno-lint-ignore no-explicit-any
  [property: string]: any;
}

/**
 * Converts the property in place and gives the message to send on. A value that is neither text nor an object
 * gives a warning and no message. Bad XML rejects the promise.
 */
export async function handleMessage(
  message: Message,
  { property, attr, chr }: Settings = {},
  warn: (text: string) => void = console.warn,
): Promise<Message | undefined> {
  const path = stepsOf(property || "payload", message);
  const value = valueAt(message, path);
  if (value === undefined) return message;
  const options = typeof message.options === "object" ? message.options : undefined;
  let converted: unknown;
  if (typeof value === "string") {
    const keys = { attrkey: attr || options?.attrkey || "$", charkey: chr || options?.charkey || "_" };
    converted = await parseStringPromise(value, { ...options, ...keys, async: true });
  } else if (typeof value === "object" && value !== null && !ArrayBuffer.isView(value)) {
    converted = new Builder(options ?? { renderOpts: { pretty: false } }).buildObject(value);
  } else {
    warn("This node only handles xml strings or js objects.");
    return undefined;
  }
  setKey(valueAt(message, path.slice(0, -1)) as Members, path.at(-1)!, converted);
  return message;
}

const STEP = /(?:^|\.)([^.[\]"'\s]+)|\[(?:(\d+)|"([^"]+)"|'([^']+)'|(msg\.[^[\]]+))\]/gy;

/** The keys of a property expression. `[msg.topic]` takes a key from the message. */
function stepsOf(property: string, message: Message): string[] {
  const expression = property.replace(/^msg\./, "");
  const matches = [...expression.matchAll(STEP)];
  if (matches.length === 0 || matches.map(([written]) => written).join("") !== expression) {
    throw new UsageError(`${quote(property)} is no property expression`, { hint: 'write it like a.b[0]["c d"]' });
  }
  return matches.map(([, name, index, double, single, reference]) =>
    name ?? index ?? double ?? single ?? String(valueAt(message, stepsOf(reference, message)))
  );
}

function valueAt(message: Message, path: string[]): unknown {
  return path.reduce((value, key) => Object.hasOwn(Object(value), key) ? value[key] : undefined, message);
}

/** The same function, as a member. */
const nodeRed: { handleMessage: typeof handleMessage } = { handleMessage };

export default nodeRed;
