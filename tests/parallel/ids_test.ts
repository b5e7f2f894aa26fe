import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { COMPRESSORS, pack } from "../source/fixtures.ts";
import { NESTED_IDS, ROOT_RECORD, rootWithRows, sections } from "./documents.ts";
import { agree, outcome, scratchTest, write } from "./support.ts";

const recordsOf = ({ files }) => files["records.jsonl"].split("\n").slice(0, -1).map((line) => JSON.parse(line));

function assertJoin(records, count) {
  const ids = new Set(records.map(({ id }) => id));
  assert.equal(ids.size, count);
  assert.ok(records.every(({ id, up, n }) => Number.isSafeInteger(id) && up < id && (n === "outer" || ids.has(up))));
  const outer = records.filter(({ n }) => n === "outer").map(({ id }) => id);
  assert.deepEqual(outer, outer.toSorted((a, b) => a - b));
}

scratchTest("ids and counted warnings don't depend on the threads, for a file given twice too", async () => {
  write({ "in.xml": sections(6000) });
  const one = await agree(NESTED_IDS, ["in.xml", "in.xml"], { counts: [2] });
  assertJoin(recordsOf(one), 24_000);
  assert.match(one.warnings.join("\n"), /24000 values didn't fit.*\/d\/s\/@extra: 12000/s);
});

scratchTest("small files and the members of archives have ids of their own", async () => {
  const tar = await pack("tar", { "a.xml": sections(300), "b.xml": sections(300) });
  write(Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`in/${index}.tar`, tar])));
  assertJoin(recordsOf(await agree(NESTED_IDS, "in", { counts: [2], sendsFiles: true })), 24_000);
});

scratchTest("elements that an entity gives have ids of their own", async () => {
  const many = "<s n='outer'><s n='inner'/></s>".repeat(40);
  const xml = `<!DOCTYPE d [<!ENTITY a "${many}"><!ENTITY b "&a;&a;&a;&a;&a;&a;">]><d>${"&b;".repeat(9)}${many}</d>`;
  write({ "in.zip": await pack("zip", { "a.xml": xml, "b.xml": xml }) });
  assertJoin(recordsOf(await outcome(NESTED_IDS, "in.zip")), 2 * 2 * 40 * 55);
});

scratchTest("shards give the ids of one run, and so leave whole a bzip2 file and one whose records nest", async () => {
  const flat = `<d>${'<s n="outer"/>\n'.repeat(60_000)}</d>`;
  write({ "a.xml": flat, "b.bz2": await COMPRESSORS.bzip2(flat), "c.xml": sections(20_000) });
  for (const [input, nested, busyShards] of [["a.xml", false, 3], ["b.bz2", false, 1], ["c.xml", true, 1]]) {
    const recipe = { ...NESTED_IDS, nested };
    const shards = [];
    for (const index of [1, 2, 3]) shards.push(recordsOf(await outcome(recipe, input, { shard: { index, count: 3 } })));
    assert.deepEqual(shards.flat(), recordsOf(await outcome(recipe, input)));
    assert.equal(shards.filter((records) => records.length > 0).length, busyShards);
  }
});

scratchTest("workers read inside a root that is a record, which still gets all its values", async () => {
  const rows = '<s n="outer"/>\n'.repeat(60_000);
  const document = (name) => `<d by="${name}"><head>h</head>${rows}<note>1</note>${rows}<note>2</note></d>\n`;
  write({ "in.xml": document("a") + document("b") });
  const root = { id: "generate-id()", by: "@by", head: "head", notes: { path: "note", list: true } };
  const tables = { roots: { select: "/d", fields: root }, rows: { select: "s", fields: NESTED_IDS.fields } };
  const records = recordsOf(await agree({ tables, unmapped: "warn" }, "in.xml", { counts: [2] }));
  const roots = records.filter(({ _table }) => _table === "roots");
  assert.deepEqual(
    roots.map(({ id, by, head, notes }) => [by, head, notes, records.filter(({ up }) => up === id).length]),
    [["a", "h", ["1", "2"], 120_000], ["b", "h", ["1", "2"], 120_000]],
  );
});

scratchTest("workers read inside a root with nested fields, keys, tests on children and markup", async () => {
  write({ "in.xml": rootWithRows(10_000) });
  const root = recordsOf(await agree(ROOT_RECORD, "in.xml", { counts: [2] })).at(-1);
  assert.deepEqual(root, {
    _table: "roots",
    about: "A <b>bold</b> start",
    settings: { a: "1", b: "2" },
    body: { name: "all", notes: ["first", "second"] },
    lastNote: "second",
    marked: "all",
  });
});

const POSITIONS = { select: "/d/*", fields: { kind: "name()", n: "position()" } };
const threeKinds = (count) => "<row/>\n<row\n/><röw></röw><rows/>\n".repeat(count);

scratchTest("workers and shards know the position of the elements at which a file is cut", async () => {
  const xml = `<d>${threeKinds(30_000)}</d>`;
  write({ "in.xml": xml, "in.gz": gzipSync(xml, { level: 0 }), "in.bz2": await COMPRESSORS.bzip2(xml) });
  const one = await agree(POSITIONS, "in.xml", { counts: [2] });
  assert.deepEqual(recordsOf(one).slice(-3).map(({ n }) => n), [60_000, 30_000, 30_000]);
  await agree(POSITIONS, "in.gz", { counts: [2] });
  for (const [input, busyShards] of [["in.xml", 3], ["in.bz2", 1]]) {
    const shards = [];
    for (const index of [1, 2, 3]) shards.push(await outcome(POSITIONS, input, { shard: { index, count: 3 } }));
    assert.equal(shards.map(({ files }) => files["records.jsonl"]).join(""), one.files["records.jsonl"]);
    assert.equal(shards.filter(({ report }) => report.records > 0).length, busyShards);
  }
});

scratchTest("a start tag in a comment gives no wrong position", async () => {
  write({ "in.xml": `<d>${threeKinds(15_000)}<!-- <row/> -->${threeKinds(15_000)}</d>` });
  assert.equal(recordsOf(await agree(POSITIONS, "in.xml", { counts: [2] })).at(-3).n, 60_000);
  const second = await outcome(POSITIONS, "in.xml", { shard: { index: 2, count: 3 } });
  assert.equal(second.code, "false-cut");
});

scratchTest("a rejected root has its XML unless it is large, and workers still read inside it", async () => {
  const tables = { roots: { select: "/d", fields: { n: { path: "@n", type: "int" } } }, rows: { select: "r" } };
  const recipe = { tables, errors: { policy: "skip", rejects: "out/rejects.jsonl" } };
  write({ "small.xml": '<d n="x"><r/></d>', "large.xml": `<d n="x">${`<r>${"y".repeat(99)}</r>`.repeat(20_000)}</d>` });
  const rejected = ({ files }) => JSON.parse(files["rejects.jsonl"]).xml;
  assert.equal(rejected(await outcome(recipe, "small.xml")), '<d n="x"><r/></d>');
  assert.equal(rejected(await agree(recipe, "large.xml", { counts: [2] })), "");
});
