import { quote, ValueError } from "../../runtime/base/errors.ts";
import { isName } from "../../runtime/kernels/names.ts";
import type { Options } from "./options.ts";

/** An element ready to be laid out. Its attributes and text are already markup. */
export interface Element {
  name: string;
  attributes: string;
  children: (Element | string)[];
}

// deno-lint-ignore no-control-regex -- these are the characters that XML 1.0 forbids.
const FORBIDDEN_IN_1_0 = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Surrogate}]/u;
const FORBIDDEN_IN_1_1 = /[\0\ufffe\uffff\p{Surrogate}]/u;
const REFERENCES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\t": "&#x9;",
  "\n": "&#xA;",
  "\r": "&#xD;",
};

/** Checks, escapes and lays out XML to the byte as xml2js does. */
export class Markup {
  #options: Required<Options>;
  #version: string;
  #beforeSlash: string;

  constructor(options: Required<Options>) {
    this.#options = options;
    this.#version = String(options.xmldec?.version || "1.0");
    const space = options.renderOpts?.spaceBeforeSlash;
    this.#beforeSlash = space === true ? " " : space || "";
  }

  element(name: string): Element {
    return { name: checkName(name), attributes: "", children: [] };
  }

  attributes(attributes: unknown): string {
    if (typeof attributes !== "object") return "";
    let markup = "";
    for (const [name, given] of Object.entries(attributes ?? {})) {
      const value = typeof given === "function" ? given() : given;
      if (value === null || value === undefined) continue;
      markup += ` ${checkName(name)}="${this.#escape(`${value}`, /[&<"\t\n\r]/g)}"`;
    }
    return markup;
  }

  text(text: string): string {
    if (!this.#options.cdata || !/[&<>]/.test(text)) return this.#escape(text, /[&<>\r]/g);
    return `<![CDATA[${text.replaceAll("]]>", "]]]]><![CDATA[>")}]]>`;
  }

  document(root: Element): string {
    const pretty = Boolean(this.#options.renderOpts?.pretty);
    const prolog = this.#options.headless ? [] : [this.#declaration(), ...this.#doctype(root.name)];
    const parts = [...prolog, this.#layOut(root, 0, pretty)];
    return pretty ? parts.map((part) => this.#indent(0) + part).join(this.#newline()) : parts.join("");
  }

  #declaration(): string {
    const { encoding = null, standalone = null } = this.#options.xmldec ?? {};
    if (!/1\.\d/.test(this.#version)) throw new ValueError(`Invalid version ${quote(this.#version)}, expected "1.0"`);
    let markup = `<?xml version="${this.#version}"`;
    if (encoding !== null) {
      if (!/^[a-z][\w.-]*$/i.test(encoding)) throw new ValueError(`Invalid encoding ${quote(encoding)}`);
      markup += ` encoding="${encoding}"`;
    }
    if (standalone !== null) markup += ` standalone="${standalone ? "yes" : "no"}"`;
    return `${markup}${this.#beforeSlash}?>`;
  }

  #doctype(rootName: string): string[] {
    const ids = [this.#options.doctype?.pubID, this.#options.doctype?.sysID].filter((id) => typeof id === "string");
    if (ids.length === 0) return [];
    const [system, publicId] = ids.reverse();
    const external = !system ? "" : publicId ? ` PUBLIC "${publicId}" "${system}"` : ` SYSTEM "${system}"`;
    return [`<!DOCTYPE ${rootName}${external}${this.#beforeSlash}>`];
  }

  #layOut({ name, attributes, children }: Element, depth: number, pretty: boolean): string {
    const layout = this.#options.renderOpts;
    if (children.every((child) => child === "")) {
      return `<${name}${attributes}${layout?.allowEmpty ? `></${name}>` : `${this.#beforeSlash}/>`}`;
    }
    const inline = (children.length === 1 || layout?.dontPrettyTextNodes) && children.some(isText);
    const broken = pretty && !inline;
    const beforeChild = broken ? this.#newline() + this.#indent(depth + 1) : "";
    let markup = `<${name}${attributes}>`;
    for (const child of children) {
      markup += beforeChild + (isText(child) ? child : this.#layOut(child, depth + 1, broken));
    }
    return `${markup}${broken ? this.#newline() + this.#indent(depth) : ""}</${name}>`;
  }

  #newline(): string {
    return this.#options.renderOpts?.newline ?? "\n";
  }

  #indent(depth: number): string {
    const layout = this.#options.renderOpts;
    return String(layout?.indent ?? "  ").repeat(Math.max(0, depth + (layout?.offset ?? 0)));
  }

  #escape(text: string, special: RegExp): string {
    const forbidden = (this.#version === "1.1" ? FORBIDDEN_IN_1_1 : FORBIDDEN_IN_1_0).exec(text);
    if (forbidden) {
      throw new ValueError(`Invalid character ${quote(forbidden[0])} in ${quote(text)}: XML can't hold it`);
    }
    return text.replace(special, (character) => REFERENCES[character]);
  }
}

function isText(child: Element | string): child is string {
  return typeof child === "string";
}

function checkName(name: string): string {
  if (isName(name)) return name;
  throw new ValueError(`Invalid character in name ${quote(name)}`, { hint: "rename the key to an XML name" });
}
