/** Chooses which of a schema's global elements are the roots of its documents. */
import { InputError, UsageError, withInputName } from "../../base/errors.ts";
import { jobForObjects } from "../../plan/job.ts";
import { checkRecipe } from "../../recipe/mod.ts";
import { openSources } from "../../source/mod.ts";
import type { Input } from "../../source/source.ts";
import { EventReader } from "../../xml/events.ts";
import { OUTERMOST_SCOPE } from "../../xml/namespaces.ts";
import type { InputSettings } from "../../xml/settings.ts";
import { declaredName, expand, faultAt, isSet, keyOf, type QName, type SchemaNode, scopeIn } from "./nodes.ts";
import { inWords, type Schema } from "./schema.ts";

const MOST_CHOICES = 40;

export type InputOptions = Partial<Omit<InputSettings, "limits">>;

/** Thrown through the scanner, since the rest of a document is of no interest and may even be damaged. */
class FoundRoot extends Error {
  readonly root: QName;

  constructor(root: QName) {
    super("the root has been read");
    this.root = root;
  }
}

/** Each root's name, with the first document that has it. */
async function rootsIn(inputs: Input[], input: InputOptions | undefined, warn: (message: string) => void) {
  const { recipe, dtd } = jobForObjects(checkRecipe({ input }));
  const { mode, encoding } = recipe.input;
  const roots = new Map<string, { root: QName; source: string }>();
  for (const one of inputs) {
    for await (const { name: source, chunks, entry } of await openSources([one], { ...recipe.input, jobs: 1, warn })) {
      const reader = new EventReader({
        open(name, attributes) {
          throw new FoundRoot(expand(name, scopeIn(OUTERMOST_SCOPE, attributes)) ?? { uri: "", local: name });
        },
        text() {},
        close() {},
      }, { source, mode, dtd, ignoreEncoding: encoding !== undefined });
      // To leave a source closes its input, so one among several is read to its end.
      const isAlone = entry.foundIn === undefined && source === entry.name;
      let root: QName | undefined;
      try {
        for await (const chunk of chunks) {
          root ??= rootFrom(() => reader.push(chunk));
          if (root && isAlone) break;
        }
        root ??= rootFrom(() => reader.end());
      } catch (error) {
        throw error instanceof InputError && error.source === undefined ? withInputName(error, source) : error;
      }
      if (root && !roots.has(keyOf(root))) roots.set(keyOf(root), { root, source });
      if (isAlone) break;
    }
  }
  return [...roots.values()];
}

function rootFrom(read: () => void): QName | undefined {
  try {
    read();
  } catch (error) {
    if (error instanceof FoundRoot) return error.root;
    throw error;
  }
}

/** The global elements of the schema's own namespace, or failing that of those that it imports. */
export function possibleRoots(schema: Schema): SchemaNode[] {
  const [{ namespace, root }] = schema.files;
  const all = schema.all("element").filter((node) => !isSet(node, "abstract"));
  if (all.length === 0) throw faultAt(root, "this schema declares no global element that could be a document's root");
  const own = all.filter(({ file }) => file.namespace === namespace);
  return own.length > 0 ? own : all;
}

function choicesOf(roots: SchemaNode[]): string {
  const names = roots.map((node) => declaredName(node).local);
  if (names.length > MOST_CHOICES) names.splice(MOST_CHOICES, Infinity, `and ${names.length - MOST_CHOICES} more`);
  return names.join(", ");
}

/** The inputs' roots, or without inputs the only one that is possible. */
export async function chooseRoots(
  schema: Schema,
  inputs: Input[],
  input: InputOptions | undefined,
  warn: (message: string) => void,
): Promise<SchemaNode[]> {
  const possible = possibleRoots(schema);
  if (inputs.length === 0) {
    if (possible.length === 1) return possible;
    const { uri, local } = declaredName(possible[0]);
    throw new UsageError(`${schema.files[0].path} has several possible roots: ${choicesOf(possible)}`, {
      hint: `name a document as an INPUT; it may be as short as <${local}${uri && ` xmlns="${uri}"`}/>`,
    });
  }
  const globals = schema.all("element");
  return (await rootsIn(inputs, input, warn)).map(({ root, source }) => {
    const namesakes = globals.filter((node) => declaredName(node).local === root.local);
    const found = namesakes.find((node) => declaredName(node).uri === root.uri);
    if (found) return found;
    throw new UsageError(`${source}: the schema declares no root <${root.local}> in ${inWords(root.uri)}`, {
      hint: namesakes.length > 0
        ? `its <${root.local}> is in ${inWords(declaredName(namesakes[0]).uri)}`
        : `its roots are ${choicesOf(possible)}`,
    });
  });
}
