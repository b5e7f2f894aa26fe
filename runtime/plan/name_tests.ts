/** The names in paths: `a`, `p:a`, `*`, `*:a` and `p:*`, where a prefix that the recipe binds matches by URI. */
import type { Name } from "../kernels/names.ts";
import { type Scope, uriOf, XSI } from "../xml/namespaces.ts";
import type { ProgramWriter } from "./writer.ts";

/** A name in a path, taken apart. */
interface Pattern {
  /** The one name that matches, if there is only one. */
  exact?: string;
  prefix: string;
  local: string;
  uri?: string;
}

export class NameTests {
  readonly #writer: ProgramWriter;
  /** The recipe's: prefix to URI. */
  readonly #namespaces: Record<string, string>;
  readonly #written = new Map<number, { pattern: Pattern; isAttribute: boolean }>();
  readonly #isStrict: boolean;
  #schemaTest = 0;

  constructor(writer: ProgramWriter, namespaces: Record<string, string>, isStrict: boolean) {
    this.#isStrict = isStrict;
    this.#writer = writer;
    this.#namespaces = namespaces;
  }

  /** Gives the name of an attribute its id now, so that the id is among those that are never forgotten. */
  pin(test: string): void {
    const { exact } = this.#parse(test);
    if (exact) this.#writer.space.names.intern(exact);
  }

  isExact(test: string): boolean {
    return this.#parse(test).exact !== undefined;
  }

  isByUri(test: string): boolean {
    return this.#parse(test).uri !== undefined;
  }

  /** Whether an element's name matches, or may do so under the right namespaces. */
  mayMatch(test: string, id: number): boolean {
    return fitsSpelling(this.#parse(test), this.#writer.space.names.byId[id]);
  }

  /** `next` is the test for an alternative. */
  ofElement(test: string, next = 0): number {
    return this.#write(test, false, next);
  }

  ofAttribute(test: string, next = 0): number {
    return this.#write(test, true, next);
  }

  /** Matches `xsi:nil`, as `nilName` in the kernels needs it. */
  ofNil(): number {
    return this.ofAttribute("*:nil", this.ofSchemaAttributes());
  }

  /** Matches the attributes that are about the document's form: `xmlns` and `xsi:`. */
  ofSchemaAttributes(): number {
    return this.#schemaTest ||= this.#writer.cache(() => 0, { id: -1, isByUri: true, next: 0 });
  }

  /** Whether a name passes the test at an address. `scope` is called only if the answer depends on namespaces. */
  matches(address: number, id: number, scope: () => Scope): boolean {
    const name = this.#writer.space.names.byId[id];
    if (address === this.#schemaTest) {
      // A dump may use the usual prefix without declaring it.
      const uri = name.prefix && (uriOf(name.prefix, scope()) ?? (name.prefix === "xsi" ? XSI : undefined));
      return name.declaresNamespace || uri === XSI;
    }
    const { pattern, isAttribute } = this.#written.get(address)!;
    if (!fitsSpelling(pattern, name) || (isAttribute && name.declaresNamespace)) return false;
    if (pattern.uri === undefined) return true;
    // The default namespace is for elements only.
    return pattern.uri === (isAttribute && !name.prefix ? "" : this.#meantUri(name.prefix, scope()));
  }

  /**
   * The URI that a prefix of the input stands for. Outside `strict` mode, an undeclared prefix or a slightly misspelt
   * URI is taken to mean the recipe's.
   */
  #meantUri(prefix: string, scope: Scope): string {
    const declared = uriOf(prefix, scope);
    if (this.#isStrict || declared === "") return declared ?? "";
    if (declared === undefined) return Object.hasOwn(this.#namespaces, prefix) ? this.#namespaces[prefix] : "";
    const known = Object.values(this.#namespaces);
    if (known.includes(declared)) return declared;
    return known.find((uri) => normalizedUri(uri) === normalizedUri(declared)) ?? declared;
  }

  #write(test: string, isAttribute: boolean, next: number): number {
    const pattern = this.#parse(test);
    const id = pattern.exact ? this.#writer.space.names.intern(pattern.exact).id : -1;
    // The kernel fills this cache itself, through `matches`.
    const address = this.#writer.cache(() => 0, { id, isByUri: pattern.uri !== undefined, next });
    this.#written.set(address, { pattern, isAttribute });
    return address;
  }

  #parse(test: string): Pattern {
    const colon = test.indexOf(":");
    const prefix = colon < 0 ? "*" : test.slice(0, colon);
    const uri = colon >= 0 && Object.hasOwn(this.#namespaces, prefix) ? this.#namespaces[prefix] : undefined;
    const exact = test.includes("*") || uri !== undefined ? undefined : test;
    return { exact, prefix, local: test.slice(colon + 1), uri };
  }
}

/** A web address without the parts that people get wrong: the s of https, and a last slash. */
function normalizedUri(uri: string): string {
  return uri.replace(/^https?(:.*?)\/?$/, "http$1");
}

function fitsSpelling({ exact, prefix, local, uri }: Pattern, name: Name): boolean {
  if (exact) return name.text === exact;
  return (local === "*" || name.local === local) && (uri !== undefined || prefix === "*" || name.prefix === prefix);
}
