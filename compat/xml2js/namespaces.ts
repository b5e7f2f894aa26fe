import { InputError, quote } from "../../runtime/base/errors.ts";

const RESERVED = new Map([
  ["xml", "http://www.w3.org/XML/1998/namespace"],
  ["xmlns", "http://www.w3.org/2000/xmlns/"],
]);

/** The prefixes in scope, for the option `xmlns`. */
export class Namespaces {
  #scopes = [RESERVED];
  #strict: boolean;

  constructor(strict: boolean) {
    this.#strict = strict;
  }

  enter(attributes: string[]): void {
    const outer = this.#scopes.at(-1)!;
    let scope = outer;
    for (let i = 0; i < attributes.length; i += 2) {
      const [prefix, declared = ""] = attributes[i].split(":");
      if (prefix !== "xmlns") continue;
      const reserved = RESERVED.get(declared);
      if (reserved && reserved !== attributes[i + 1]) {
        throw new InputError(`the prefix ${quote(declared)} must be bound to ${reserved}`, { code: "malformed-xml" });
      }
      if (scope === outer) scope = new Map(outer);
      scope.set(declared, attributes[i + 1]);
    }
    this.#scopes.push(scope);
  }

  leave(): void {
    this.#scopes.pop();
  }

  element(name: string): { uri: string; local: string } {
    const [prefix, local] = split(name);
    return { uri: this.#uri(prefix), local };
  }

  attribute(name: string, value: string): { name: string; value: string; prefix: string; local: string; uri: string } {
    const [prefix, local] = name === "xmlns" ? [name, ""] : split(name);
    return { name, value, prefix, local, uri: prefix && this.#uri(prefix) };
  }

  #uri(prefix: string): string {
    const uri = this.#scopes.at(-1)!.get(prefix);
    if (uri || !prefix || !this.#strict) return uri || prefix;
    throw new InputError(`the prefix ${quote(prefix)} is bound to no namespace`, {
      code: "malformed-xml",
      hint: `declare xmlns:${prefix}, or parse without the option xmlns`,
    });
  }
}

function split(name: string): string[] {
  return name.includes(":") ? name.split(":") : ["", name];
}
