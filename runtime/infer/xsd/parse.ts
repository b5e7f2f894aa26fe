/** Parses one schema file into a tree. */
import { Buffer } from "node:buffer";
import { InputError, UsageError } from "../../base/errors.ts";
import { openSources } from "../../source/mod.ts";
import { EventReader } from "../../xml/events.ts";
import { OUTERMOST_SCOPE } from "../../xml/namespaces.ts";
import { attributeOf, expand, faultAt, keyOf, type SchemaFile, type SchemaNode, scopeIn, XS } from "./nodes.ts";

async function asUtf8(stored: Uint8Array, warn: (message: string) => void): Promise<Buffer> {
  const parts = [];
  for await (const { chunks } of await openSources([stored], { mode: "tolerant", jobs: 1, warn })) {
    for await (const chunk of chunks) parts.push(Buffer.from(chunk));
  }
  return Buffer.concat(parts);
}

function buildTree(file: SchemaFile): void {
  let current: SchemaNode | undefined;
  const reader: EventReader = new EventReader({
    open(name, written) {
      const scope = scopeIn(current?.scope ?? OUTERMOST_SCOPE, written);
      if (scope !== current?.scope) file.prefixes.push(...scope.bindings);
      const attributes = new Map<string, string>();
      for (let at = 0; at < written.length; at += 2) attributes.set(written[at], written[at + 1]);
      const { uri, local } = expand(name, scope) ?? { uri: "", local: name };
      const text = current?.text !== undefined || local === "documentation" ? "" : undefined;
      const tagEnd = reader.locate().offset;
      const node = { uri, local, attributes, children: [], text, parent: current, scope, file, tagEnd };
      current?.children.push(node);
      file.root ??= node;
      current = node;
    },
    text(text) {
      if (current?.text !== undefined) current.text += text;
    },
    close() {
      const { parent, text } = current!;
      if (parent?.text !== undefined) parent.text += text;
      current = parent;
    },
  }, { source: file.path });
  reader.push(file.bytes);
  reader.end();
}

/** Throws a `UsageError` if the bytes are no schema. */
export async function parseSchema(path: string, stored: Uint8Array, warn: (text: string) => void): Promise<SchemaFile> {
  const file = { path, prefixes: [] as SchemaFile["prefixes"] } as SchemaFile;
  try {
    file.bytes = await asUtf8(stored, warn);
    buildTree(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // Its hint is dropped, since options such as --mode are for the inputs and don't apply to a schema.
    const { line = 1, column = 1, offset = 0 } = error;
    const reason = error.reason.replace(/^<input>:/, "it");
    const at = { source: path, line, column, offset };
    throw new UsageError(`can't be read as an XML Schema: ${reason}`, { at, cause: error });
  }
  const { root } = file;
  if (root.uri !== XS || root.local !== "schema") {
    throw faultAt(root, `expected an XML Schema, whose root is <schema> in ${XS}, found <${keyOf(root)}>`, {
      hint: "--xsd takes the schema; a document goes after it, as an INPUT",
    });
  }
  file.namespace = attributeOf(root, "targetNamespace") ?? "";
  return file;
}
