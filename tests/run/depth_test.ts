/** Below the limits, nothing overflows the stack. */
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { InputError, parse, run, toXml } from "../../mod.ts";

const folder = mkdtempSync(join(tmpdir(), "xmladle-"));
after(() => rmSync(folder, { recursive: true }));
const utf8 = (text) => new TextEncoder().encode(text);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");
const count = (text, part) => text.split(part).length - 1;

function withDtdFile(text) {
  writeFileSync(join(folder, "a.dtd"), text);
  return { input: { dtd: join(folder, "a.dtd"), limits: { depth: 20_001 } } };
}

test("entities nest as deep as the limit allows, in text, attributes and the DTD", () => {
  const input = { limits: { depth: 20_001 } };
  const general = `<!ENTITY e0 "x">${times(20_000, (n) => `<!ENTITY e${n + 1} "&e${n};">`)}`;
  const xml = `<!DOCTYPE d [${general}<!ATTLIST r b CDATA "&e20000;">]><d><r a="&e20000;">&e20000;</r></d>`;
  assert.deepEqual(parse(xml, { input }), [{ "@a": "x", "@b": "x", "#text": "x" }]);
  assert.throws(() => parse(xml), (error) => error instanceof InputError && /depth/.test(error.message));

  const parameters = (first) => `<!ENTITY % p0 ${first}>${times(20_000, (n) => `<!ENTITY % p${n + 1} "&#37;p${n};">`)}`;
  const [body, expected] = ["<d><r>&e;</r></d>", [{ "#text": "x" }]];
  assert.deepEqual(parse(`<!DOCTYPE d [${parameters(`"<!ENTITY e 'x'>"`)}%p20000;]>${body}`, { input }), expected);
  assert.deepEqual(parse(body, withDtdFile(`${parameters('"x"')}<!ENTITY e "%p20000;">`)), expected);
  assert.deepEqual(parse(body, withDtdFile(`${parameters('"e"')}<!ENTITY %p20000; "x">`)), expected);
});

test("a DTD's groups, lists and sections may be of any size", () => {
  const [body, expected] = ["<d><r>&e;</r></d>", [{ "#text": "x" }]];
  const names = times(200_000, (n) => `|n${n}`);
  for (
    const declaration of [
      `<!ELEMENT d ${"(".repeat(50_000)}r${")".repeat(50_000)}>`,
      `<!ELEMENT d (#PCDATA${names})*>`,
      `<!ATTLIST d a (n${names}) #IMPLIED>`,
      `<!ATTLIST q${times(50_000, (n) => ` a${n} CDATA "v"`)}>`,
    ]
  ) {
    const dtd = `${declaration}<!ENTITY e "x">`;
    assert.deepEqual(parse(`<!DOCTYPE d [${dtd}]>${body}`), expected);
    assert.deepEqual(parse(body, withDtdFile(dtd)), expected);
  }
  const sections = `${"<![INCLUDE[".repeat(20_000)}<!ENTITY e "x">${"]]>".repeat(20_000)}`;
  assert.deepEqual(parse(body, withDtdFile(sections)), expected);
  assert.throws(() => parse(body, withDtdFile(sections.slice(0, -3))), /expected a declaration or "\]\]>"/);
});

// Each level is a list with mixed content, which is the most that an element can take. The last is at the limit.
const LEVELS = 1022;
const DEEP = `<!DOCTYPE d [<!ENTITY e "leaf">]><d><r n="${2n ** 60n}">${"<a/><a>t".repeat(LEVELS)}&e;${
  "</a>".repeat(LEVELS)
}</r></d>`.replace("<a>t&e;", '<a k="mark">t&e;');

const RECIPES = {
  compact: {},
  tree: { shape: "tree" },
  object: { fields: { a: { path: ".", type: "object" } } },
  xml: { fields: { a: { path: ".", type: "xml" } } },
  rejects: { errors: { policy: "skip", rejects: join(folder, "rejects.jsonl") }, rules: [(record) => record] },
  case: { rules: [{ case: "snake" }] },
  "case on objects": { rules: [{ drop: { x: 1 } }, { case: "snake" }] },
  "case of a tree": { shape: "tree", rules: [{ case: "lower" }] },
  bigint: { rules: [{ coerce: { "@n": "int" } }, { drop: { x: 1 } }] },
  digits: { rules: [{ rename: { a: "1" } }, { drop: { x: 1 } }] },
  explode: { rules: [{ list: ["@n"] }, { explode: "@n" }] },
  promote: { rules: [{ promote: { b: "a/a" } }, { list: "b" }] },
  template: { rules: [{ set: { a: "{a}" } }] },
  function: { shape: "tree", rules: [(record) => ({ ...record })] },
};

for (const [name, recipe] of Object.entries(RECIPES)) {
  test(`a record at the depth limit reaches every kind of sink: ${name}`, async () => {
    const files = ["jsonl", "csv", "html", ...name === "digits" ? [] : ["xml"], "parquet"].map((ending) =>
      join(folder, `out.${ending}`)
    );
    const given = [];
    const text = { to: join(folder, "out.txt"), template: `{${recipe.shape ? "children" : "a"}}` };
    const sinks = [...files, text, { to: join(folder, "out.db"), ifExists: "replace" }, (record) => given.push(record)];
    const report = await run({ ...recipe, sinks }, utf8(DEEP), { onWarning() {} });
    assert.deepEqual([report.records, report.skipped, given.length], [1, 0, 1]);
    for (const file of files.slice(0, -1)) assert.equal(count(readFileSync(file, "utf8"), "mark"), 1, file);
    assert.equal(parse(DEEP, recipe).length, 1);
  });
}

test("toXml writes a record at the depth limit back", () => {
  const xml = `${"<a>".repeat(1024)}x${"</a>".repeat(1024)}`;
  const [tree] = parse(xml, { select: "/a", shape: "tree" });
  assert.ok(toXml(tree).endsWith(`${xml}\n`));
  assert.ok(toXml(parse(xml, { select: "/a" }), { record: "a" }).includes(xml));
  const mixed = `<a>t${"<a><a/>".repeat(1022)}<a>x</a>${"</a>".repeat(1023)}`;
  assert.ok(
    toXml(parse(mixed, { select: "/a" }), { record: "a" }).replaceAll("<a/>", "").includes(
      mixed.replaceAll("<a/>", ""),
    ),
  );
});

test("markup reads a value that nests without end", () => {
  const xml = `<d><r><v>${"&lt;b>".repeat(20_000)}&lt;a href=u>x</v></r></d>`;
  const read = (form) => parse(xml, { rules: [{ markup: { v: form } }] })[0].v;
  assert.deepEqual([read("text"), read("links"), read("tree")[0].tagName], ["x", ["u"], "b"]);
});

test("long lists go through rules, also async ones", async () => {
  const xml = `<d><r>${"<a><b>1,2</b></a>".repeat(150_000)}</r></d>`;
  const rules = [{ promote: "a/b" }, { split: { b: "," } }, { coerce: { b: "int" } }, { filter: { b: 2 } }];
  assert.equal(parse(xml, { rules })[0].b.length, 300_000);
  const exploded = { rules: [{ explode: "a" }, (record) => Promise.resolve(record)], sinks: [() => {}] };
  assert.equal((await run(exploded, utf8(xml))).records, 150_000);
});
