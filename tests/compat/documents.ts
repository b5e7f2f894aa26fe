/** Seeded documents for the comparisons with the real packages. `COMPAT_RUNS=100000` makes those long. */
import process from "node:process";
import fc from "fast-check";

export const SAMPLING = {
  seed: Number(process.env.COMPAT_SEED ?? 1),
  numRuns: Number(process.env.COMPAT_RUNS ?? 1000),
};

export const NAMES = [
  "a",
  "b",
  "Item",
  "item",
  "p:a",
  "q:B",
  "né",
  "x-y.z",
  "名",
];

const PLAIN = [
  "x",
  "Two words",
  "007",
  "-1.50",
  "1",
  "true",
  "FALSE",
  "é",
  "日本",
  "😀",
  ">",
  "\\n",
  "'",
  "]",
  "\u2028",
];
const BLANKS = [" ", "  ", "\n", "\n  ", "\t", "\r\n", "\r", "\u00a0"];
const REFERENCES = [
  "&amp;",
  "&lt;",
  "&gt;",
  "&quot;",
  "&apos;",
  "&#233;",
  "&#x1F600;",
  "&#10;",
  "&#13;",
  "&#32;",
];

export function textOf(pieces) {
  return fc.array(fc.constantFrom(...pieces), { maxLength: 3 }).map((chosen) => chosen.join(""));
}

/** Well-formed documents, with `extra` among the pieces of their text and attributes. */
export function documents(extra = []) {
  const text = textOf([...PLAIN, ...BLANKS, ...REFERENCES, ...extra]).filter((
    text,
  ) => !text.includes("]]"));
  const attribute = fc.oneof(
    {
      weight: 5,
      arbitrary: fc.tuple(fc.constantFrom(...NAMES, "xml:lang"), text),
    },
    fc.tuple(
      fc.constantFrom("xmlns", "xmlns:p", "xmlns:q"),
      fc.constantFrom("urn:one", "urn:two"),
    ),
  );
  const attributes = fc.uniqueArray(attribute, {
    maxLength: 3,
    selector: ([name]) => name,
  })
    .map((pairs) => pairs.map(([name, value]) => ` ${name}="${value}"`).join(""));
  const other = fc.oneof(
    textOf([...PLAIN, ...BLANKS, "<-", "&"]).map((content) => `<![CDATA[${content.replaceAll("]>", "")}]]>`),
    fc.constantFrom("<!-- note -->", "<?target data?>"),
  );
  const { element } = fc.letrec((tie) => ({
    node: fc.oneof({ maxDepth: 4 }, text, fc.constantFrom(...BLANKS), other, {
      weight: 4,
      arbitrary: tie("element"),
    }),
    element: fc.tuple(
      fc.constantFrom(...NAMES),
      attributes,
      fc.array(tie("node"), { maxLength: 4 }),
      fc.boolean(),
    )
      .map(([name, attributes, nodes, short]) =>
        short && nodes.length === 0 ? `<${name}${attributes}/>` : `<${name}${attributes}>${nodes.join("")}</${name}>`
      ),
  }));
  const prolog = fc.constantFrom(
    "",
    "\ufeff",
    "\n",
    '<?xml version="1.0"?>\n',
    "<!DOCTYPE a><!-- first -->",
  );
  const bound = element.map((root) => `<r xmlns:p="urn:p" xmlns:q="urn:q">${root}</r>`);
  return fc.tuple(
    prolog,
    fc.oneof(element, bound),
    fc.constantFrom("", "\n", "<!-- last -->"),
  )
    .map((parts) => parts.join(""));
}

/** Documents inside a further root, with some damage put in before one of their tags. */
export function damaged(documents, damage) {
  return fc.tuple(documents, fc.nat(), fc.constantFrom(...damage)).map(
    ([document, choice, piece]) => {
      const xml = document.slice(document.search(/<\p{L}/u));
      const tags = [...xml.matchAll(/<\/?\p{L}/gu)];
      const at = tags[choice % tags.length].index;
      return `<top>${xml.slice(0, at)}${piece}${xml.slice(at)}</top>`;
    },
  );
}

export function optionSets(options) {
  return fc.record(options, { requiredKeys: [], noNullPrototype: true });
}

export function flags(...names) {
  return Object.fromEntries(names.map((name) => [name, fc.boolean()]));
}
