/** Reads YAML, and so JSON, into plain data that remembers where it was written. No tag runs code. */
import { isAlias, isMap, isScalar, isSeq, type Node, parseDocument, type YAMLError, type YAMLMap } from "yaml";
import { isPlainObject } from "../base/describe.ts";
import { quote, type UsageError } from "../base/errors.ts";
import { keysOf, setKey } from "../base/value.ts";
import { getMark, type RecipeFile, setMark, type Span } from "../spec/marks.ts";
import { problemAt, throwProblems } from "../spec/place.ts";

/** Aliases of aliases multiply. */
const MOST_VALUES = 1_000_000;

const QUOTE_HINT = 'put the value in quotes, as in "@id" or "a[@k]"';
const NO_BREAK_HINT = "there is a no-break space here, as pasted from a web page; type a plain space instead";
const HINTS: Partial<Record<YAMLError["code"], string>> = {
  BAD_SCALAR_START: QUOTE_HINT,
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and put a value that holds ": " in quotes',
  BAD_DQ_ESCAPE: "in single quotes, a backslash stands for itself",
  TAB_AS_INDENT: "indent with spaces",
  UNEXPECTED_TOKEN: "inside { } or [ ], a value that holds brackets, braces or commas needs quotes",
};

/** Reads a whole recipe. */
export function readYaml(file: RecipeFile): unknown {
  const { value, span } = readDocument(file);
  if (!span) throw problemAt({ file, start: 0, end: 0 }, "the recipe is empty", "start with select: PATH");
  if (isPlainObject(value)) return value;
  throw problemAt(span, "expected a recipe: a map with keys such as select and fields");
}

/** Reads any value. An empty text is null. */
export function readYamlValue(file: RecipeFile): unknown {
  return readDocument(file).value;
}

/** Without a span, the text holds no value. */
function readDocument(file: RecipeFile): { value: unknown; span?: Span } {
  const options = {
    intAsBigInt: true,
    prettyErrors: false,
    uniqueKeys: false,
    resolveKnownTags: false,
    schema: "core",
  };
  const document = parseDocument(file.text, options);
  const problems: UsageError[] = [];
  const lines = new Set<number | undefined>();
  for (const { pos: [start, end], code, message } of [...document.errors, ...document.warnings]) {
    const reason = code === "MULTIPLE_DOCS" ? "a recipe is one document" : message[0].toLowerCase() + message.slice(1);
    const hint = file.text.slice(start, end).includes("\u00a0") ? NO_BREAK_HINT : HINTS[code];
    const problem = problemAt({ file, start, end }, `invalid YAML: ${reason}`, hint);
    // One slip sets off several errors on its line.
    if (!lines.has(problem.line)) problems.push(problem);
    lines.add(problem.line);
  }
  throwProblems(problems);

  const spanOf = (node: Node): Span => ({ file, start: node.range![0], end: node.range![1] });
  const open = new Set<Node>();
  let values = 0;

  function read(node: unknown): unknown {
    if (isAlias(node)) {
      const target = node.resolve(document);
      if (!target) throw problemAt(spanOf(node), `invalid YAML: no anchor is named ${quote(node.source)}`, QUOTE_HINT);
      if (open.has(target)) throw problemAt(spanOf(node), "an alias can't stand inside what it names");
      if (values > MOST_VALUES) throw problemAt(spanOf(node), `aliases give more than ${MOST_VALUES} values`);
      return read(target);
    }
    values++;
    if (isScalar(node)) {
      const { value } = node;
      return typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
    }
    if (!isMap(node) && !isSeq(node)) return null;
    open.add(node);
    const result = isMap(node) ? readMap(node) : readList(node.items as Node[]);
    open.delete(node);
    return result;
  }

  function readList(items: Node[]): unknown[] {
    const list = items.map(read);
    items.forEach((item, index) => item.range && setMark(list, index, { value: spanOf(item) }));
    return list;
  }

  function readMap(node: YAMLMap): Record<string, unknown> {
    const map: Record<string, unknown> = {};
    const own = new Set<string>();
    for (const { key, value } of node.items as { key: Node; value: Node | null }[]) {
      if (!isScalar(key)) throw problemAt(spanOf(key ?? node), "expected text as a key", QUOTE_HINT);
      // As written, or the key 01 of a lookup would become 1.
      const name = key.source ?? String(key.value);
      if (name === "<<" && key.type === "PLAIN") {
        mergeInto(map, read(value), spanOf(key));
        continue;
      }
      if (own.has(name)) problems.push(problemAt(spanOf(key), `the key ${quote(name)} is there twice`));
      own.add(name);
      setKey(map, name, read(value));
      const isEmpty = !value?.range || value.range[0] === value.range[1];
      setMark(map, name, { key: spanOf(key), value: spanOf(isEmpty ? key : value) });
    }
    return map;
  }

  const value = read(document.contents);
  throwProblems(problems);
  return { value, span: document.contents ? spanOf(document.contents) : undefined };
}

function mergeInto(map: Record<string, unknown>, sources: unknown, span: Span): void {
  for (const source of [sources].flat()) {
    if (!isPlainObject(source)) throw problemAt(span, "expected a map to merge");
    for (const key of keysOf(source).filter((key) => !Object.hasOwn(map, key))) {
      setKey(map, key, source[key]);
      setMark(map, key, getMark(source, key));
    }
  }
}
