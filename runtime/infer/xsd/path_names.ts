/** How a recipe's paths spell a schema's names. They match by URI, since a document may use any prefixes. */
import { XML, XSI } from "../../xml/namespaces.ts";
import { attributeOf, declaredName, partsOf, type QName, type SchemaNode } from "./nodes.ts";
import type { Schema } from "./schema.ts";

export class PathNames {
  readonly #schema: Schema;
  readonly #prefixes = new Map([[XML, "xml"], [XSI, "xsi"]]);
  /** The names of elements that are declared both in a namespace and in none. */
  readonly #ambiguous: Set<string>;

  constructor(schema: Schema) {
    this.#schema = schema;
    const [qualified, plain] = [new Set<string>(), new Set<string>()];
    const visit = (node: SchemaNode): void => {
      if (node.local === "element" && attributeOf(node, "name")) {
        const { uri, local } = declaredName(node);
        (uri ? qualified : plain).add(local);
      }
      partsOf(node).forEach(visit);
    };
    for (const { root } of schema.files) visit(root);
    this.#ambiguous = new Set([...plain].filter((local) => qualified.has(local)));
  }

  /**
   * A path can't ask for "no namespace", since `a` also matches an element in a default namespace. So a name that is
   * declared both with a namespace and without becomes `*:a`, which takes both.
   */
  ofElement(name: QName): string {
    return this.#ambiguous.has(name.local) ? `*:${name.local}` : this.ofAttribute(name);
  }

  ofAttribute({ uri, local }: QName): string {
    return uri ? `${this.#prefixOf(uri)}:${local}` : local;
  }

  /** The recipe's `namespaces`, for paths with these names. */
  bindingsFor(names: string[]): Record<string, string> {
    const used = new Set(names.map((name) => name.slice(0, name.indexOf(":") + 1)));
    const bindings = [...this.#prefixes].filter(([uri, prefix]) => uri !== XML && used.has(`${prefix}:`));
    return Object.fromEntries(bindings.map(([uri, prefix]) => [prefix, uri]));
  }

  /** The schema's own prefix, if it has one that is free. */
  #prefixOf(uri: string): string {
    if (this.#prefixes.has(uri)) return this.#prefixes.get(uri)!;
    const taken = new Set(["", ...this.#prefixes.values()]);
    const declared = this.#schema.files.flatMap(({ prefixes }) => prefixes);
    let prefix = declared.find(([prefix, other]) => other === uri && !taken.has(prefix))?.[0] ?? "ns";
    for (let number = 2; taken.has(prefix); number++) prefix = `ns${number}`;
    this.#prefixes.set(uri, prefix);
    return prefix;
  }
}
