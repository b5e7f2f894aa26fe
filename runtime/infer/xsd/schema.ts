/** Gathers a schema's files from disk, and finds its global components by name. Nothing is fetched. */
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { unescape } from "node:querystring";
import { fileURLToPath } from "node:url";
import { formatPosition, quote, reasonOf, UsageError } from "../../base/errors.ts";
import { suggest } from "../../base/nearest.ts";
import { XML, XSI } from "../../xml/namespaces.ts";
import { listAt } from "../lists.ts";
import {
  attributeOf,
  declaredName,
  faultAt,
  isGlobal,
  keyOf,
  partsOf,
  positionOf,
  referenceIn,
  requiredAttribute,
  type SchemaFile,
  type SchemaNode,
  XS,
} from "./nodes.ts";
import { parseSchema } from "./parse.ts";

/** A symbol space: a type and an element may have the same name, but two types may not. */
export type Space = "type" | "element" | "attribute" | "group" | "attributeGroup";

const SPACES = new Map<string, Space>([
  ["simpleType", "type"],
  ["complexType", "type"],
  ["element", "element"],
  ["attribute", "attribute"],
  ["group", "group"],
  ["attributeGroup", "attributeGroup"],
]);

/** Schemas mostly import `xml:lang` and its kin from the web, or from nowhere. */
const XML_ATTRIBUTES = `<schema xmlns="${XS}" targetNamespace="${XML}">
  <attribute name="lang"/><attribute name="space"/><attribute name="base"/><attribute name="id"/>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/>
  </attributeGroup>
</schema>`;

/** Every schema has these without a file. */
const XSI_ATTRIBUTES = `<schema xmlns="${XS}" targetNamespace="${XSI}">
  <attribute name="type"/><attribute name="nil" type="boolean"/>
  <attribute name="schemaLocation"/><attribute name="noNamespaceSchemaLocation"/>
</schema>`;

const WEB_ADDRESS = /^(?!file:)[a-z][a-z\d+.-]+:/i;

/** The file that a `schemaLocation` means. For a web address, that is one of the same name beside the schema. */
function pathOf(location: string, { path }: SchemaFile): string {
  if (/^file:\/\/(localhost)?\//i.test(location)) return fileURLToPath(location);
  const written = unescape(location.replace(/^file:/i, "")).replaceAll("\\", "/");
  if (WEB_ADDRESS.test(location)) return join(dirname(path), basename(written.replace(/[?#].*/, "")));
  return isAbsolute(written) ? written : join(dirname(path), written);
}

export class Schema {
  /** The one that the user named comes first. */
  readonly files: SchemaFile[] = [];
  readonly #globals = new Map([...SPACES.values()].map((space) => [space, new Map<string, SchemaNode>()]));
  /** For each redefinition, what it replaced. */
  readonly #originals = new Map<SchemaNode, SchemaNode>();
  /** By real path. A file without a target namespace is read once for each namespace that includes it. */
  readonly #read = new Map<string, SchemaFile[]>();
  readonly #absentImports: SchemaNode[] = [];
  readonly #unsupported = new Set<SchemaNode>();
  readonly #warn: (message: string) => void;

  private constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  static async read(path: string, warn: (message: string) => void): Promise<Schema> {
    if (!existsSync(path)) {
      const hint = WEB_ADDRESS.test(path) ? "no schema is fetched, so download it first" : undefined;
      throw new UsageError(`${path}: no such schema file`, { code: "missing-input", hint });
    }
    const schema = new Schema(warn);
    await schema.#addFile(path);
    for (const builtIn of [XML_ATTRIBUTES, XSI_ATTRIBUTES]) {
      await schema.#addComponents(await parseSchema("<built-in>", new TextEncoder().encode(builtIn), warn));
    }
    // Another import may have brought the namespace in.
    const namespaces = new Set([XS, ...schema.files.map(({ namespace }) => namespace)]);
    const absent = schema.#absentImports.find((node) => !namespaces.has(attributeOf(node, "namespace") ?? ""));
    if (absent) throw absenceOf(absent);
    return schema;
  }

  all(space: Space): SchemaNode[] {
    return [...this.#globals.get(space)!.values()];
  }

  /** The component that a name in one of the node's attributes refers to, if there is one. */
  find(space: Space, node: SchemaNode, written: string): SchemaNode | undefined {
    const found = this.#globals.get(space)!.get(keyOf(referenceIn(node, written)));
    let owner = node;
    while (!isGlobal(owner)) owner = owner.parent!;
    // In a redefinition, its own name as a base or a group means the original.
    const original = this.#originals.get(owner);
    const isOwnName = original && found && SPACES.get(owner.local) === space &&
      keyOf(declaredName(owner)) === keyOf(declaredName(found));
    return isOwnName && node.local !== "element" ? original : found;
  }

  /** Like `find`, but an unknown name is an error. */
  get(space: Space, node: SchemaNode, written: string): SchemaNode {
    const found = this.find(space, node, written);
    if (found) return found;
    const { uri, local } = referenceIn(node, written);
    const known = this.all(space).map(declaredName);
    const namesake = known.find((name) => name.local === local);
    const hint = namesake
      ? `here the name is in ${inWords(uri)}, but the schema has one in ${inWords(namesake.uri)}`
      : this.files.some(({ namespace }) => namespace === uri) || uri === ""
      ? suggest(local, known.filter((name) => name.uri === uri).map(({ local }) => local))
      : `no file defines ${uri}; import one with a schemaLocation`;
    throw faultAt(node, `unknown ${space} ${quote(written)}`, { hint });
  }

  /** Names a construct once. */
  noteUnsupported(node: SchemaNode, outcome: string): void {
    if (this.#unsupported.has(node)) return;
    this.#unsupported.add(node);
    this.#warn(`${formatPosition(positionOf(node))}: <${node.local}> is not supported here, so ${outcome}`);
  }

  /** `by` is the `include`, `import` or `redefine` that names the file. */
  async #addFile(path: string, by?: SchemaNode): Promise<void> {
    const wanted = by?.local === "import" ? attributeOf(by, "namespace") ?? "" : by?.file.namespace;
    let stored, earlier;
    try {
      stored = readFileSync(path);
      // A pipe has no real path, and nothing can include it.
      const realPath = by || !path.startsWith("/dev/") ? realpathSync(path) : path;
      earlier = listAt(this.#read, realPath);
    } catch (cause) {
      const at = by && positionOf(by);
      throw new UsageError(`can't read the schema ${path}: ${reasonOf(cause)}`, { code: "missing-input", at, cause });
    }
    if (earlier.some(({ namespace }) => namespace === wanted)) return;
    const file = await parseSchema(path, stored, this.#warn);
    if (by && by.local !== "import") file.namespace ||= wanted!;
    if (by && file.namespace !== wanted) {
      throw faultAt(by, `expected a schema for ${inWords(wanted!)}, but ${path} is for ${inWords(file.namespace)}`);
    }
    earlier.push(file);
    await this.#addComponents(file);
  }

  async #addComponents(file: SchemaFile): Promise<void> {
    this.files.push(file);
    const parts = partsOf(file.root);
    // Its own components are known before other files are read, since those may include this one and redefine them.
    for (const node of parts.filter(({ local }) => SPACES.has(local))) {
      const [globals, key] = [this.#globals.get(SPACES.get(node.local)!)!, keyOf(declaredName(node))];
      if (!globals.has(key)) globals.set(key, node);
    }
    for (const node of parts) {
      if (["include", "import", "redefine", "override"].includes(node.local)) await this.#follow(node);
      else if (!SPACES.has(node.local) && node.local !== "notation" && node.local !== "defaultOpenContent") {
        this.noteUnsupported(node, "it is passed over");
      }
    }
  }

  async #follow(node: SchemaNode): Promise<void> {
    const isImport = node.local === "import";
    if (isImport && !attributeOf(node, "schemaLocation")) return;
    const path = pathOf(requiredAttribute(node, "schemaLocation"), node.file);
    if (existsSync(path)) await this.#addFile(path, node);
    else if (isImport) this.#absentImports.push(node);
    else throw absenceOf(node);
    for (const replacement of partsOf(node).filter(({ local }) => SPACES.has(local))) {
      const [globals, key] = [this.#globals.get(SPACES.get(replacement.local)!)!, keyOf(declaredName(replacement))];
      if (node.local === "redefine" && globals.has(key)) this.#originals.set(replacement, globals.get(key)!);
      globals.set(key, replacement);
    }
  }
}

export function inWords(namespace: string): string {
  return namespace ? `the namespace ${namespace}` : "no namespace";
}

function absenceOf(node: SchemaNode): UsageError {
  const location = requiredAttribute(node, "schemaLocation");
  const path = pathOf(location, node.file);
  const hint = WEB_ADDRESS.test(location) ? `no schema is fetched; download it to ${path}` : `looked for ${path}`;
  return faultAt(node, `the schema ${location} is not there`, { code: "missing-input", hint });
}
