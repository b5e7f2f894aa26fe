/** What a DTD declares that changes a document's content. */

export interface Entity {
  /** `&name;` or `%name;`. */
  reference: string;
  /** Absent if it is external. */
  text?: string;
}

export interface AttributeDeclaration {
  /** Every type but CDATA has its spaces collapsed. */
  isTokens: boolean;
  fallback?: string;
}

export class Dtd {
  readonly entities: Map<string, Entity> = new Map();
  readonly parameters: Map<string, Entity> = new Map();
  /** By element, then by attribute. Only those that may change a value. */
  readonly attributes: Map<string, Map<string, AttributeDeclaration>> = new Map();
  /** The file that the DOCTYPE names. */
  external?: string;
  readonly #declared = new Set<string>();

  /** The first declaration of an attribute holds. */
  declare(element: string, attribute: string, declaration: AttributeDeclaration): void {
    const key = `${element} ${attribute}`;
    if (this.#declared.has(key)) return;
    this.#declared.add(key);
    if (!declaration.isTokens && declaration.fallback === undefined) return;
    this.attributes.set(element, (this.attributes.get(element) ?? new Map()).set(attribute, declaration));
  }
}
