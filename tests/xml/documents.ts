/** Generators of XML with every kind of markup, written in all the ways that XML allows. */
import fc from "fast-check";

const joined = (part, maxLength) => fc.array(part, { maxLength }).map((parts) => parts.join(""));
const name = fc.constantFrom(
  "a",
  "b",
  "r",
  "é",
  "p:a",
  "__proto__",
  "a-rather.long_name-that-passes-sixteen-bytes",
);
const blank = fc.constantFrom("", "", " ", "\n", "\r\n\t");
const characters = [
  ...[
    "x",
    "12",
    " ",
    "\n",
    "\r\n",
    "\r",
    "\t",
    "\\",
    "é",
    "€",
    "😀",
    "]",
    "]] ",
    " >",
    "a run of more than sixteen bytes",
    "and one that is long enough for the kernel to take it, and what follows it, as prose in blocks",
  ],
  ...[
    "&lt;",
    "&gt;",
    "&amp;",
    "&quot;",
    "&apos;",
    "&#10;",
    "&#13;",
    "&#xE9;",
    "&#x20ac;",
    "&#128512;",
    "&#92;",
  ],
];
const text = (more) => joined(fc.constantFrom(...characters, ...more), 5);
const value = fc.oneof(
  text(["'"]).map((inside) => `"${inside}"`),
  text(['"']).map((inside) => `'${inside}'`),
);
const attributes = fc.uniqueArray(fc.tuple(name, blank, value), {
  selector: ([key]) => key,
  maxLength: 3,
})
  .map((list) => list.map(([key, space, written]) => ` ${space}${key}${space}=${space}${written}`).join(""));

const { element } = fc.letrec((tie) => ({
  content: fc.oneof(
    { maxDepth: 4 },
    text(['"', "'"]),
    tie("element"),
    tie("element"),
    text(["<", "&", "]]]"]).map((inside) => `<![CDATA[${inside}]]>`),
    fc.constantFrom("<!-- <r> - -->", "<!---->", "<?target <r> ?>"),
  ),
  element: fc.tuple(
    name,
    attributes,
    blank,
    joined(tie("content"), 4),
    fc.boolean(),
  ).map(
    ([tag, written, space, content, isShort]) =>
      isShort && !content ? `<${tag}${written}${space}/>` : `<${tag}${written}${space}>${content}</${tag}${space}>`,
  ),
}));

const prolog = fc.constantFrom(
  "",
  "\ufeff",
  '<?xml version="1.0"?>\r\n',
  "<!-- first -->\n<!DOCTYPE d>\n",
);

export const wellFormed = fc.tuple(prolog, joined(element, 4))
  .map(([before, content]) => `${before}<d xmlns:p="urn:p">${content}</d>\n`);

const DOCTYPE = `<!DOCTYPE d [<!ENTITY t "text"><!ENTITY m "<b k='&t;'>&t;&#13;</b>"><!-- ]> -->
<!ENTITY % p "<!ELEMENT a (b|(c,d+)*)?>">%p;<!ATTLIST r k NMTOKENS " 1  2 " xmlns:q CDATA "urn:q">]>`;

export const withDtd = joined(
  fc.oneof(element, fc.constantFrom("<r>&m;&t;</r>", '<r k="&t;">&nbsp;</r>')),
  4,
)
  .map((content) => `${DOCTYPE}<d>${content}</d>`);

const DAMAGE = [
  ..."<>&\"'/=;!?[]- \r\0".split(""),
  ...[
    "</r>",
    "<r>",
    "</d>",
    "</x>",
    ' k="1">',
    "<![CDATA[",
    "]]>",
    "<!--",
    "<?xml?>",
    "<!DOCTYPE",
    "&m;",
    "&#",
    "&#xD83D;",
  ],
].map((text) => [...new TextEncoder().encode(text)]).concat([
  [0xff],
  [0xc3],
  [0xed, 0xa0, 0x80],
  [0xef, 0xbf, 0xbe],
  [],
]);

/** A document with a few stretches of bytes removed, replaced or put in, and perhaps cut off. */
export const mutated = fc.tuple(
  fc.oneof(wellFormed, withDtd),
  fc.array(
    fc.tuple(
      fc.noBias(fc.nat()),
      fc.constantFrom(0, 0, 1, 3, 12),
      fc.constantFrom(...DAMAGE),
    ),
    { maxLength: 4 },
  ),
  fc.option(fc.noBias(fc.nat()), { freq: 2 }),
).map(([xml, edits, cut]) => {
  const bytes = [...new TextEncoder().encode(xml)];
  for (const [at, removed, added] of edits) {
    bytes.splice(at % bytes.length || 0, removed, ...added);
  }
  return Uint8Array.from(
    cut === null || cut % 2 ? bytes : bytes.slice(0, cut % bytes.length),
  );
});
