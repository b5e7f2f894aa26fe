/** Seeded inputs that are hard to cut, each with a recipe that shows a wrong cut. */
import { randomOf } from "../source/fixtures.ts";

/** Enough to be read by ranges, and for a shard to start beyond what it scans. */
const LENGTH = 700_000;

export function repeat(make, length = LENGTH) {
  let text = "";
  for (let number = 1; text.length < length; number++) text += make(number);
  return text;
}

function words(random, most = 12) {
  return Array.from(
    { length: 1 + random(most) },
    () => ["né", "水", "🙂", "&amp;", random(1e9).toString(36)][random(5)],
  )
    .join(" ");
}

/** One in `rate` has a number that is none. */
function row(random, number, rate = Infinity) {
  return `<r n="${rate < Infinity && random(rate) === 0 ? "x" : ""}${number}"><t>${words(random, 40)}</t></r>`;
}

export function rows(seed, { end = "\n", rate = Infinity, length = LENGTH } = {}) {
  const random = randomOf(seed);
  return `<d>${end}${repeat((number) => `  ${row(random, number, rate)}${end}`, length)}</d>${end}`;
}

export const NUMBERED = { select: "r", fields: { n: { path: "@n", type: "int" }, t: "t" } };
export const SKIPPING = { ...NUMBERED, errors: { policy: "skip", rejects: "out/rejects.jsonl" } };

/** `<a>` and `<b>` in random order, numbered together, one on each line after the first. Every 700th has no integer. */
export function mixedTables(seed) {
  const random = randomOf(seed);
  const records = Array.from(
    { length: 20_000 },
    (_, n) => `<${"ab"[random(2)]} n="${n % 700 === 699 ? "x" : n}" t="text ${n}"/>`,
  );
  return `<d>\n${records.join("\n")}\n</d>`;
}

const MIXED_FIELDS = { n: { path: "@n", type: "int" }, t: "@t" };
export const MIXED_TABLES = {
  tables: { a: { select: "a", fields: MIXED_FIELDS }, b: { select: "b", fields: MIXED_FIELDS } },
  errors: SKIPPING.errors,
};

/** Puts text before the first record past a share of the document. */
export function insert(xml, share, text) {
  const at = xml.indexOf("<r ", xml.length * share);
  return xml.slice(0, at) + text + xml.slice(at);
}

const groups = (random, open, close = "</g>") =>
  repeat((group) => `${open(group)}${repeat((n) => `${row(random, n)}\n`, random(9000))}${close}\n`);

/** By name: `{ xml, recipe, files?, fails? }` from a seed. Shards may refuse those that are `unshardable`. */
export const CASES = {
  "plain records": (seed) => ({ xml: rows(seed), recipe: {} }),
  "skipped records": (seed) => ({ xml: rows(seed, { rate: 200 }), recipe: SKIPPING }),
  "CR line ends": (seed) => ({ xml: rows(seed, { end: "\r", rate: 200 }), recipe: SKIPPING }),
  "CR LF line ends after a byte-order mark": (seed) => ({
    xml: `\ufeff${rows(seed, { end: "\r\n", rate: 200 })}`,
    recipe: SKIPPING,
  }),
  "a record error on a single line": (seed) => ({
    xml: `\ufeff${insert(rows(seed, { end: "" }), 0.9, '<r n="oops"/>')}`,
    recipe: NUMBERED,
    fails: /:1:\d{6}: field "n"/,
  }),
  "malformed XML": (seed) => ({ xml: insert(rows(seed), 0.8, "<r><t></r>"), recipe: {}, fails: /:\d{4}:\d+: .*t/ }),
  "an input that is cut off": (seed) => ({ xml: rows(seed).replace("</d>", ""), recipe: {}, fails: /:\d{4}:\d+: / }),
  "rules on the object path": (seed) => ({
    xml: rows(seed, { rate: 200 }),
    recipe: {
      errors: SKIPPING.errors,
      rules: [{ split: { t: " " } }, { explode: "t" }, { filter: { t: "né" } }, { coerce: { "@n": "int" } }],
    },
  }),
  "ancestors' values": (seed) => ({
    xml: `<d k="v"><h>head</h>${groups(randomOf(seed), (g) => `<g id="${g}"><name>g${g}</name>`)}</d>`,
    recipe: { select: "r", fields: { n: "@n", g: "../@id", name: "../name", k: "/d/@k", h: "/d/h" } },
  }),
  "a value that changes between records": (seed) => ({
    xml: insert(insert(rows(seed), 0.45, "<h>1</h>"), 0.7, "<h>2</h>"),
    recipe: { select: "r", fields: { n: "@n", h: "../h" } },
    unshardable: true,
  }),
  "a position inside each group": (seed) => ({
    xml: `<d>${groups(randomOf(seed), () => "<g>")}</d>`,
    recipe: { select: "/d/g/r[2]" },
  }),
  "a position among the groups": (seed) => ({
    xml: `<d>${groups(randomOf(seed), () => "<g>")}</d>`,
    recipe: { tables: { all: { select: "/d/g/r[1]" }, late: { select: "/d/g[100]/r" } } },
    unshardable: true,
  }),
  "namespaces bound anew in each group": (seed) => ({
    xml: `<d xmlns="urn:a">${groups(randomOf(seed), (g) => g % 3 ? "<g>" : '<g xmlns="urn:b">')}</d>`,
    recipe: { namespaces: { a: "urn:a" }, select: "a:r", input: { mode: "strict" } },
  }),
  "an internal DTD": (seed) => ({
    xml: `<!DOCTYPE d [<!ENTITY e "<i>E</i>"><!ENTITY r "<r n='0'/>"><!ATTLIST r k CDATA "default">]>\n` +
      rows(seed).replaceAll("水", "&e;").replaceAll('  <r n="7', '&r;<r n="7'),
    recipe: {},
  }),
  "entities that pass their limit late": (seed) => ({
    xml: `<!DOCTYPE d [<!ENTITY a "${"x".repeat(9000)}"><!ENTITY b "${"&a;".repeat(100)}">]>` +
      insert(rows(seed), 0.5, `<r><t/></r><!--${" ".repeat(900)}--><s>&b;</s>`.repeat(90)),
    recipe: NUMBERED,
    fails: /expansion limit/,
  }),
  "a DTD file": (seed) => ({
    xml: `<!DOCTYPE d SYSTEM "d.dtd">${rows(seed).replaceAll("水", "&water;")}`,
    files: { "d.dtd": '<!ENTITY water "H2O"><!ATTLIST t lang CDATA "en">' },
    recipe: { input: { dtd: "d.dtd" } },
  }),
  "concatenated documents": (seed) => ({
    xml: repeat((n) =>
      `<?xml version="1.0"?>\n<!DOCTYPE d [<!ENTITY e "${n}">]>\n${
        rows(seed + n, { length: 900 }).replace("né", "&e;")
      }`
    ),
    recipe: {},
  }),
  "several roots": (seed) => ({ xml: rows(seed).replace(/<\/?d>/g, ""), recipe: { select: "/r" } }),
  "several tables": (seed) => ({
    xml: `<d>${groups(randomOf(seed), (g) => `<g id="${g}">`)}</d>`,
    recipe: {
      tables: { groups: { select: "g", fields: { id: "@id" } }, rows: { select: "r", fields: { g: "../@id" } } },
    },
  }),
  "sections one after the other": (seed) => ({
    xml: `<all>${
      [0, 1, 2].map((n) => rows(seed + n, { length: 350_000 }).replace("<d>", `<d k="${n}">`)).join("")
    }</all>`,
    recipe: { select: "r", fields: { n: "@n", k: "../@k" } },
    unshardable: true,
  }),
  "decoys in CDATA, comments and records": (seed) => {
    const random = randomOf(seed);
    const fakes = () => '<r n="0"><t/></r>\n'.repeat(random(30));
    const hide = () =>
      [`<![CDATA[${fakes()}]]>`, `<!--${fakes()}-->`, `<?p ${fakes()}?>`, `<x>${fakes()}</x>`][random(4)];
    return {
      xml: `<d>${repeat((n) => `<r n="${n}">${hide()}</r>${hide()}${row(random, n).repeat(9)}`)}</d>`,
      recipe: { ...NUMBERED, select: "/d/r" },
      unshardable: true,
    };
  },
};

/** Full-history pages: each has many revisions, and one has more than a shard's share. */
export function history(seed) {
  const random = randomOf(seed);
  const revision = (n) => `<revision><id>${n}</id><text>${words(random, 200)}</text></revision>\n`;
  const page = (n) =>
    `<page><title>P${n}</title><ns>0</ns><id>${n}</id>\n${
      repeat(revision, n % 9 === 1 ? 400_000 : random(40_000))
    }</page>\n`;
  return `<mediawiki>\n${repeat(page, 1_200_000)}</mediawiki>\n`;
}

export const sections = (count) => `<d>\n${'<s n="outer" extra="x">t<s n="inner">t</s></s>\n'.repeat(count)}</d>`;

/** For `sections`. It gives ids, and both of the warnings that count values. */
export const NESTED_IDS = {
  select: "s",
  nested: true,
  unmapped: "warn",
  fields: { id: "generate-id()", up: "../generate-id()", n: "@n", v: { path: ".", type: "int", lenient: true } },
};

/** The root takes values from before the rows, from the element around them, and from between them. */
export const ROOT_RECORD = {
  tables: {
    roots: {
      select: "/d",
      fields: {
        about: { path: "about", type: "xml" },
        settings: { path: "set", key: "@k", value: "@v" },
        body: { path: "body", fields: { name: "@name", notes: { path: "note", list: true } } },
        lastNote: "body/note[last()]",
        marked: "body[mark]/@name",
      },
    },
    rows: { select: "r", fields: { id: "generate-id()", n: "position()" } },
  },
};

export function rootWithRows(count) {
  const rows = Array.from({ length: count }, (_, index) => `<r>${`${index} `.repeat(20)}</r>\n`).join("");
  const head = '<about>A <b>bold</b> start</about><set k="a" v="1"/><set k="b" v="2"/>';
  return `<d>${head}<body name="all"><note>first</note>${rows}<note>second</note><mark/>${rows}</body></d>`;
}
