/** Gives the text of a template. A dump's articles don't come with their templates' code, so only known ones have any. */
import wtf from "wtf_wikipedia";
import { NUMBER_TEMPLATES, type Template } from "./number_templates.ts";
import { escape, GAP, type Page } from "./page.ts";

export interface Argument {
  name?: string;
  value: string;
}

/** A constant, the number of the argument to show, a function, or something that gives data and no text. */
type LibraryTemplate = string | number | object | ((call: string, data: unknown[], ...more: unknown[]) => unknown);

let library: Record<string, LibraryTemplate> = {};
wtf.extend((_models: unknown, templates: typeof library) => library = templates);
// Its functions need its parser of arguments, which it gives only to such a callback.
let parseArguments: unknown;
wtf("{{no such template}}", { templateFallbackFn: (...given: unknown[]) => (parseArguments = given[2], "") } as object);

const first: Template = ([text]) => text;
const quotation: Template = ([first, ...source], named) => {
  const text = named.get("text") ?? named.get("quote") ?? first;
  const by = [...source, ...["author", "sign", "title", "source"].map((key) => named.get(key))].filter(Boolean);
  return text && `\n\n${text}${by.length > 0 ? ` — ${by.join(", ")}` : ""}\n\n`;
};

/** These come before the library's, which lack them or lose some of their words. */
const OWN = new Map<string, Template>(Object.entries(
  {
    ...NUMBER_TEMPLATES,
    "!": () => "|",
    "=": () => "=",
    ...Object.fromEntries("math mvar ipa sc vr keypress railgauge".split(" ").map((name) => [name, first])),
    "ipac-en": (sounds) => sounds.length > 0 ? `/${sounds.join("")}/` : undefined,
    respell: (syllables) => syllables.join("-"),
    nihongo: (names) => {
      const [name, ...others] = names.filter(Boolean);
      return others.length > 0 ? `${name} (${others.join(", ")})` : name;
    },
    quote: quotation,
    "ordered list": (items) => items.map((item) => `\n# ${item}`).join("") + "\n",
    blockquote: quotation,
    defaultsort: () => "",
    displaytitle: () => "",
  } satisfies Record<string, Template>,
));

/** The library makes text of any length for the first three, and rounds to the wrong place for the others. */
const DISTRUSTED = /^(loop|padleft|padright|round(up|down)?)$/;

/** `expand` renders the links in wikitext that a template has made. */
export function renderTemplate(head: string, args: Argument[], page: Page, expand: (text: string) => string): string {
  const written = head.replaceAll(GAP, "").trim().replace(/^(template|subst|safesubst):/i, "");
  // A parser function has its first argument after a colon.
  const [, start, afterColon] = /^([^:]*)(?::([^]*))?$/.exec(written)!;
  const name = start.trim().toLowerCase().replaceAll("_", " ");
  if (/^(full)?pagename$/.test(name)) return escape(page.title);
  const positional = afterColon === undefined ? [] : [afterColon.trim()];
  const named = new Map<string, string>();
  let count = positional.length;
  for (const { name, value } of args) {
    const key = name?.trim();
    if (key === undefined) positional[count++] = value.trim();
    else if (/^[1-9]\d?$/.test(key)) positional[Number(key) - 1] = value.trim();
    else if (value.trim()) named.set(key.toLowerCase(), value.trim());
  }
  const values = Array.from(positional, (value) => value ?? "");
  const own = OWN.get(name);
  if (own) return own(values, named) ?? page.omit("templates");
  const entry = Object.hasOwn(library, name) && !DISTRUSTED.test(name) ? library[name] : undefined;
  let text: string | undefined;
  if (typeof entry === "string") text = entry;
  else if (typeof entry === "number") text = values[entry];
  else if (typeof entry === "function") {
    const parts = [...values.map(inert), ...[...named].map(([key, value]) => `${inert(key)}=${inert(value)}`)];
    const call = `{{${name}${afterColon === undefined ? "|" : ":"}${parts.join("|")}}}`;
    text = callLibrary(entry as CallableFunction, call, page);
    if (text?.includes("[[")) text = expand(text);
  } else if (/^(lang-|ipa-|script\/)/.test(name)) text = values[0];
  return text || page.omit("templates");
}

const inert = (text: string): string => escape(text, /[|={}]|\[(?=\[)|\](?=\])/g);

/**
 * The library's functions throw on some calls. On others they write "undefined" or "NaN", or work out a number wrongly.
 * So a result counts only if it has no such word, and no number, that the call lacks.
 */
function callLibrary(render: CallableFunction, call: string, page: Page): string | undefined {
  let result: unknown;
  try {
    result = render(call, [], parseArguments, null, { title: () => page.title });
  } catch {
    // The caller counts the template as left out.
    return undefined;
  }
  if (typeof result !== "string" && typeof result !== "number") return undefined;
  const text = String(result);
  const known = new Set(suspects(call));
  return !text.includes("{{") && suspects(text).every((word) => known.has(word)) ? text : undefined;
}

/** Numbers lose their leading zeros and their commas, which the library may add or take away. */
function suspects(text: string): string[] {
  return text.replace(/&#\d+;|(?<=\d),(?=\d{3})/g, "")
    .match(/undefined|null|NaN|Infinity|Invalid Date|\[object|(?:0(?=\.\d)|[1-9]\d*)(?:\.\d+)?/gi) ?? [];
}
