import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import fc from "fast-check";
import ours from "../../compat/xml2js/mod.ts";
import { damaged, documents, flags, NAMES, optionSets, SAMPLING, textOf } from "./documents.ts";

const theirs = createRequire(import.meta.url)("xml2js");

const DOCUMENTS = documents(["&nbsp;", "&eacute;", "&copy;"]);
const NAME_PROCESSORS = fc.subarray([
  "normalize",
  "firstCharLowerCase",
  "stripPrefix",
]);
const VALUE_PROCESSORS = fc.subarray(["parseNumbers", "parseBooleans"]);
const PARSER_OPTIONS = {
  ...flags(
    "explicitRoot",
    "explicitArray",
    "explicitCharkey",
    "trim",
    "normalize",
    "normalizeTags",
    "ignoreAttrs",
  ),
  ...flags(
    "mergeAttrs",
    "xmlns",
    "explicitChildren",
    "preserveChildrenOrder",
    "charsAsChildren",
    "includeWhiteChars",
  ),
  ...flags("strict", "async"),
  attrkey: fc.constantFrom("@", "attributes"),
  charkey: fc.constantFrom("#", "text"),
  childkey: fc.constant("children"),
  chunkSize: fc.constantFrom(7, 100),
  emptyTag: fc.constantFrom("", null, "empty", () => ({})),
  validator: fc.constantFrom(
    (_path, _existing, value) => value,
    (path, existing, value) => typeof value === "string" ? `${path} ${typeof existing} ${value}` : value,
  ),
  tagNameProcessors: NAME_PROCESSORS,
  attrNameProcessors: NAME_PROCESSORS,
  valueProcessors: VALUE_PROCESSORS,
  attrValueProcessors: VALUE_PROCESSORS,
};

/** The result as JSON, so that the order of keys counts, or "fails". */
async function parsed(library, xml, chosen) {
  const options = { ...chosen };
  for (const key in options) {
    if (key.endsWith("Processors")) {
      options[key] = options[key].map((name) => library.processors[name]);
    }
  }
  // The real package never settles when its own code throws under `async`.
  if (library === theirs) options.async = false;
  return await library.parseStringPromise(xml, options).then(
    JSON.stringify,
    () => "fails",
  );
}

async function parsesAlike(inputs, options, fixed = {}) {
  let successes = 0;
  const property = fc.asyncProperty(
    inputs,
    optionSets(options),
    async (xml, some) => {
      const chosen = { ...some, ...fixed };
      const expected = await parsed(theirs, xml, chosen);
      assert.equal(await parsed(ours, xml, chosen), expected);
      if (expected !== "fails") successes++;
    },
  );
  await fc.assert(property, SAMPLING);
  assert.ok(
    successes > SAMPLING.numRuns / 10,
    "too few inputs were parsed for the comparison to mean anything",
  );
}

test("parseString equals xml2js on generated documents and options", () => parsesAlike(DOCUMENTS, PARSER_OPTIONS));

const DAMAGE = [
  "& ",
  "&unknown;",
  "</c>",
  "<c>",
  "<c k=1></c>",
  '<c k="<"/>',
  '<c k="1" k="2"/>',
  "]]>",
];

test("parseString fails where xml2js does, and reads what it excuses", () =>
  parsesAlike(
    damaged(DOCUMENTS, [
      ...DAMAGE,
      "<c k/>",
      "<1/>",
      "<!-- a -- b -->",
      "\x01",
      '<c k="1"j="2"/>',
    ]),
    flags("xmlns"),
  ));

test("parseString reads tag soup as xml2js does without strict", () => {
  const soup = damaged(DOCUMENTS, [
    ...DAMAGE,
    "<c></C>",
    "<c><d></c>",
    "<c k></c>",
  ]);
  return parsesAlike(soup, flags("explicitArray"), { strict: false });
});

test("parseString reads malformed tags as xml2js does without strict", () => {
  const attribute = fc.constantFrom(
    ...[
      ' k="1"',
      " k='2'",
      " j=3",
      " j=a/b/",
      " on",
      " Off ",
      ' @click="f()"',
      ' v-on:a.b="&lt;"',
      ' [x]="<"',
      '"',
      " ⚡",
    ],
    ...[' a$b="4"', ' é = "5"', ' q="a"b"', ' m="7"n="8"'],
  );
  const tag = fc.tuple(
    fc.constantFrom("c", "c@d", " c", "c-1"),
    fc.uniqueArray(attribute, { maxLength: 3 }),
    fc.constantFrom(
      ">t</c>",
      "/>",
      " >t</ c>",
      ">t</c junk>",
      "><!x y>t<? p ?><![cdata[<]]></C>",
    ),
  ).map(([name, attributes, rest]) => `<${name}${attributes.join("")}${rest}`);
  const soup = fc.array(tag, { minLength: 1, maxLength: 3 }).map((tags) => `<r a="1"">${tags.join("u")}</r>`);
  return parsesAlike(soup, flags("mergeAttrs", "async"), {
    strict: false,
    chunkSize: 3,
  });
});

const TEXT = textOf([
  "x",
  " ",
  "é😀",
  "&",
  "<",
  ">",
  '"',
  "'",
  "\n",
  "\r",
  "\t",
  "]]",
  "&amp;",
])
  .map((text) => text.replace("]]>", ""));
const SCALAR = fc.oneof(
  { weight: 40, arbitrary: TEXT },
  { weight: 8, arbitrary: fc.constantFrom(0, 1.5, true, false, null, "a]]>b") },
  fc.constantFrom(undefined, "\x01", "\ud800"),
);
const KEY = fc.oneof(
  { weight: 60, arbitrary: fc.constantFrom(...NAMES) },
  fc.constantFrom("1st", "a b"),
);
const { object: OBJECTS } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    SCALAR,
    tie("object"),
    fc.array(fc.oneof(SCALAR, tie("object")), { maxLength: 3 }),
  ),
  object: fc.array(
    fc.oneof(
      { weight: 4, arbitrary: fc.tuple(KEY, tie("value")) },
      fc.tuple(fc.constant("$"), fc.dictionary(KEY, SCALAR, { maxKeys: 2 })),
      fc.tuple(fc.constant("_"), SCALAR),
    ),
    { maxLength: 3 },
  ).map(Object.fromEntries),
}));
const BUILDER_OPTIONS = optionSets({
  ...flags("headless", "cdata", "allowSurrogateChars"),
  rootName: fc.constantFrom("root", "all"),
  xmldec: optionSets({
    version: fc.constantFrom("1.0", "1.1"),
    encoding: fc.constant("UTF-16"),
    ...flags("standalone"),
  }),
  doctype: optionSets({
    pubID: fc.constant("-//X//EN"),
    sysID: fc.constant("x.dtd"),
  }),
  renderOpts: optionSets({
    ...flags("pretty", "allowEmpty", "dontPrettyTextNodes"),
    spaceBeforeSlash: fc.constantFrom(true, "\t"),
    indent: fc.constantFrom("\t", ""),
    newline: fc.constantFrom("\r\n", ""),
    offset: fc.constantFrom(-1, 2),
  }),
});

function built(library, object, options) {
  try {
    return new library.Builder(options).buildObject(object);
  } catch {
    return "fails";
  }
}

test("Builder equals xml2js on generated objects and options", () => {
  const property = fc.property(OBJECTS, BUILDER_OPTIONS, (object, options) => {
    assert.equal(built(ours, object, options), built(theirs, object, options));
  });
  fc.assert(property, SAMPLING);
});

test("defaults equal those of xml2js", () => assert.deepEqual(ours.defaults, theirs.defaults));
