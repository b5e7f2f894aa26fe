/** XML's names: their grammar, and the table that numbers them. */

/** XML 1.0's NameStartChar and NameChar, for use in a character class. */
const START = ":A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c\\u200d\\u2070-\\u218f" +
  "\\u2c00-\\u2fef\\u3001-\\ud7ff\\uf900-\\ufdcf\\ufdf0-\\ufffd\\u{10000}-\\u{effff}";
export const NAME_CHARACTER: string = `[\\u0300-\\u036f${START}\\-.0-9\\xb7\\u203f\\u2040]`;
/** The source of a regular expression for a name. It needs the flag `u`. */
export const NAME: string = `[${START}]${NAME_CHARACTER}*`;

const WHOLE_NAME = new RegExp(`^${NAME}$`, "u");

export function isName(text: string): boolean {
  return WHOLE_NAME.test(text);
}

export interface Name {
  id: number;
  /** As written. */
  text: string;
  /** Empty if it has none. */
  prefix: string;
  local: string;
  /** True for `xmlns` and `xmlns:p`. */
  declaresNamespace: boolean;
  /** False if the rules of namespaces refuse its colons. */
  isQualified: boolean;
}

/** Element and attribute names, numbered so that the hot loop compares integers. */
export class Names {
  byId: Name[] = [];
  readonly #byText = new Map<string, Name>();

  get count(): number {
    return this.byId.length;
  }

  intern(text: string): Name {
    let name = this.#byText.get(text);
    if (!name) {
      const colon = text.indexOf(":");
      const prefix = colon < 0 ? "" : text.slice(0, colon);
      const declaresNamespace = text === "xmlns" || prefix === "xmlns";
      const local = text.slice(colon + 1);
      const isQualified = colon < 0 || (colon > 0 && isName(local) && !local.includes(":"));
      name = { id: this.byId.length, text, prefix, local, declaresNamespace, isQualified };
      this.byId.push(name);
      this.#byText.set(text, name);
    }
    return name;
  }

  /** Answers the lexer's `lookUp`: twice the name's id, plus 1 if it declares a namespace, or -1 if it is no name. */
  answer(text: string): number {
    if (!isName(text)) return -1;
    const name = this.intern(text);
    return name.id * 2 + Number(name.declaresNamespace);
  }

  /** Drops all but the first `kept` names. Gives a function that finds the new id for an old one. */
  truncate(kept: number): (id: number) => number {
    const before = this.byId;
    this.byId = before.slice(0, kept);
    this.#byText.clear();
    for (const name of this.byId) this.#byText.set(name.text, name);
    return (id) => this.intern(before[id].text).id;
  }
}
