/** Turns text with elements in it into one string, for the types `prose` and `html` and the rule `markup`. */
import { subscript, superscript } from "./scripts.ts";

export type MarkupElement = { tagName: string; attributes: Record<string, string>; children: MarkupNode[] };
export type MarkupNode = string | MarkupElement;

/** What a type makes of text with elements in it. Text without any is left as it is. */
export interface Renderer {
  /** The local names of the elements that `render` turns into text. Without them it gets the whole. */
  replaces?: string[];
  /** A quick test, true if `render` would only give the element's text. */
  keeps?(name: string, before: string, after: string): boolean;
  /** `before` and `after` are the text around the element, or as much of it as shows whether it is a digit. */
  render(element: MarkupElement, before: string, after: string): string;
}

const SPELT = ["sup", "sub", "inf", "math"];

/** By the type's name. */
export const RENDERERS: Record<string, Renderer | undefined> = {
  prose: {
    replaces: SPELT,
    keeps: (name, before, after) => name === "sub" && !/\d/.test(before + after),
    render: spell,
  },
  html: { render: toHtml },
};

const localName = ({ tagName }: MarkupElement): string => tagName.slice(tagName.indexOf(":") + 1).toLowerCase();
const isBlank = (node: MarkupNode): boolean => typeof node === "string" && node.trim() === "";
const textOf = (node: MarkupNode): string => typeof node === "string" ? node : node.children.map(textOf).join("");

/** The same nodes, with text in the place of each superscript, subscript and MathML formula. */
export function spellScripts(nodes: MarkupNode[]): MarkupNode[] {
  return nodes.map((node, index) => {
    if (typeof node === "string") return node;
    if (!SPELT.includes(localName(node))) return { ...node, children: spellScripts(node.children) };
    return spell(node, textOf(nodes[index - 1] ?? ""), textOf(nodes[index + 1] ?? ""));
  });
}

function spell(element: MarkupElement, before: string, after: string): string {
  const name = localName(element);
  if (name === "math") return formula(element);
  const text = spellScripts(element.children).map(textOf).join("");
  return name === "sup" ? superscript(text, before) : subscript(text, before, after);
}

/** MathML on one line. Its elements say by their order what is raised, lowered or divided. */
function formula(node: MarkupNode): string {
  if (typeof node === "string") return node;
  const name = localName(node);
  if (name === "mspace") return " ";
  if (/^m(i|n|o|s|text)$/.test(name) || node.children.every(isBlank)) return textOf(node);
  const elements = node.children.filter((child) => !isBlank(child));
  const parts = elements.map(formula);
  const [first, second = "", third = ""] = parts;
  const grouped = (text: string): string => /^([\d.]+|\p{L}+)$/u.test(text) ? text : `(${text})`;
  const isCompound = typeof elements[0] !== "string" && /^m(frac|sup)$/.test(localName(elements[0]));
  const base = isCompound ? `(${first})` : first;
  switch (name) {
    case "msup":
      return base + superscript(second, "");
    case "msub":
      return base + subscript(second, base, "");
    case "msubsup":
    case "munderover":
      return base + subscript(second, base, "") + superscript(third, "");
    case "mfrac":
      return `${grouped(first)}/${grouped(second)}`;
    case "msqrt":
      return `√(${joinTerms(parts)})`;
    case "mroot":
      return `(${first})^(1/${grouped(second)})`;
    case "mfenced":
      return `${node.attributes.open ?? "("}${parts.join(",")}${node.attributes.close ?? ")"}`;
    case "mtable":
      return parts.join("; ");
    case "mtr":
      return parts.join(" ");
    // The other children say the same in another notation.
    case "semantics":
      return first;
    default:
      return joinTerms(parts);
  }
}

/** Keeps apart the digits of two terms, as in 1 1/2. Some writers give each digit of a number its own element. */
function joinTerms(terms: string[]): string {
  const isDigits = (term: string): boolean => /^\d+$/.test(term);
  return terms.map((term, index) => {
    const before = terms[index - 1] ?? "";
    const joins = /^\d\d$/.test(before.slice(-1) + term.charAt(0)) && (term.includes("/") || !isDigits(before));
    return joins ? ` ${term}` : term;
  }).join("");
}

const VOID = new Set("area base br col embed hr img input link meta param source track wbr".split(" "));
const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Writes the characters that `special` matches as references. */
export function escapeMarkup(text: string, special: RegExp): string {
  return text.replace(special, (character) => ESCAPES[character] ?? `&#${character.charCodeAt(0)};`);
}

/** An element's content as HTML, without the bare `div` that Atom puts around it, and without XHTML's prefix. */
function toHtml(element: MarkupElement): string {
  const [only, ...others] = element.children.filter((child) => !isBlank(child));
  const hasDiv = others.length === 0 && typeof only === "object" && localName(only) === "div";
  const holder = hasDiv ? only : element;
  const prefix = /^(div|body)$/.test(localName(holder)) ? /^.*:|/.exec(holder.tagName)![0] : "";
  const isBare = Object.keys(holder.attributes).every((name) => /^xml(ns$|ns:|:)/.test(name));

  function write(node: MarkupNode): string {
    if (typeof node === "string") return escapeMarkup(node, /[&<>]/g);
    const name = node.tagName.startsWith(prefix) ? node.tagName.slice(prefix.length) : node.tagName;
    const attributes = Object.entries(node.attributes).map(([key, value]) =>
      ` ${key}="${escapeMarkup(value, /[&<"]/g)}"`
    );
    const start = `<${name}${attributes.join("")}`;
    const content = node.children.map(write).join("");
    // In HTML only these may close themselves: <p/> would open a paragraph.
    return content === "" && VOID.has(name) ? `${start}/>` : `${start}>${content}</${name}>`;
  }
  return (isBare ? holder : element).children.map(write).join("");
}
