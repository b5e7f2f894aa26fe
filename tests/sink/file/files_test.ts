import assert from "node:assert/strict";
import {
  chmodSync,
  existsSync,
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { run } from "../../../mod.ts";
import { checkSink } from "../../../runtime/sink/core/check_sink.ts";
import { displayName, formatOf } from "../../../runtime/sink/core/formats.ts";
import { openSinks } from "../../../runtime/sink/mod.ts";
import { batchOf, columnsOf, contextOf, folderTest, load } from "../support.ts";

folderTest("openSinks fills several files in one pass", async ({ path, read, list }) => {
  await load([path("a.jsonl"), path("new/b.json"), path("c.ndjson.gz")], [[{ a: 1 }, {}], [{ a: 2n ** 70n }]]);
  const lines = '{"a":1}\n{}\n{"a":1180591620717411303424}\n';
  assert.equal(read("a.jsonl"), lines);
  assert.equal(read("new/b.json"), '[\n{"a":1},\n{},\n{"a":1180591620717411303424}\n]\n');
  assert.equal(gunzipSync(readFileSync(path("c.ndjson.gz"))).toString(), lines);
  assert.deepEqual(list(), ["a.jsonl", "c.ndjson.gz", "new", "new/b.json"]);
});

folderTest("gzip is one member however long, so that DecompressionStream reads it", async ({ path }) => {
  const chunks = Array.from({ length: 30 }, (_, n) => [{ n, text: "é".repeat(n * 10_000) }]);
  await load(path("a.jsonl.gz"), chunks);
  const stream = new Blob([readFileSync(path("a.jsonl.gz"))]).stream().pipeThrough(new DecompressionStream("gzip"));
  assert.equal(await new Response(stream).text(), chunks.map(([record]) => `${JSON.stringify(record)}\n`).join(""));
});

folderTest("gzip gives the same bytes however the records are batched", async ({ path }) => {
  const records = Array.from({ length: 40 }, (_, n) => ({ text: `${n} `.repeat(30_000) }));
  await load(path("a.jsonl.gz"), [records]);
  await load(path("b.jsonl.gz"), records.map((record) => [record]));
  assert.ok(readFileSync(path("a.jsonl.gz")).equals(readFileSync(path("b.jsonl.gz"))));
});

folderTest("openSinks makes valid files from no records", async ({ path, read }) => {
  await load(["a.jsonl", "a.json", "a.csv", "a.xml", "a.jsonl.gz"].map(path), [], {
    columns: columnsOf({ id: "int" }),
  });
  assert.deepEqual(["a.jsonl", "a.json", "a.csv"].map(read), ["", "[]\n", "id\r\n"]);
  assert.match(read("a.xml"), /<records>\n<\/records>\n$/);
  assert.equal(gunzipSync(readFileSync(path("a.jsonl.gz"))).length, 0);
});

folderTest("abort leaves earlier files as they were, and nothing else", async ({ path, read, list }) => {
  writeFileSync(path("a.csv"), "earlier");
  const outputs = ["a.csv", "x/y/b.parquet", "x/c.sqlite", "z/{a}/{a}.json"].map(path);
  await assert.rejects(load(outputs, [[{ a: 1 }, { a: 2 }]], { fail: true }), /the input broke/);
  assert.deepEqual([list(), read("a.csv")], [["a.csv"], "earlier"]);
});

folderTest("openSinks leaves nothing behind when a later sink can't open", async ({ path, list }) => {
  writeFileSync(path("file"), "");
  await assert.rejects(load([path("a.jsonl"), path("file/b.jsonl")], []), {
    name: "SinkError",
    message: /not a folder/,
  });
  assert.deepEqual(list(), ["file"]);
});

folderTest("commit replaces a link's target and keeps its mode", async ({ path, read }) => {
  writeFileSync(path("real"), "earlier");
  chmodSync(path("real"), 0o640);
  symlinkSync("real", path("a.jsonl"));
  symlinkSync("not-yet", path("b.jsonl"));
  await load([path("a.jsonl"), path("b.jsonl")], [[{}]]);
  assert.deepEqual([read("real"), read("not-yet"), statSync(path("real")).mode & 0o777], ["{}\n", "{}\n", 0o640]);
  assert.ok(lstatSync(path("a.jsonl")).isSymbolicLink());
});

folderTest("openSinks takes a name of 255 bytes", async ({ path, list }) => {
  const name = `${"é".repeat(124)}x.jsonl`;
  await load(path(name), [[{}]]);
  assert.deepEqual(list(), [name]);
});

folderTest("openSinks refuses an input as an output under any name", async ({ path, read }) => {
  writeFileSync(path("in.xml"), "<d/>");
  symlinkSync("in.xml", path("link.xml"));
  linkSync(path("in.xml"), path("hard.db"));
  for (const name of ["in.xml", "link.xml", "hard.db", "{a}.xml"]) {
    const run = load(path(name), [[{ a: "in" }]], { inputs: [path("in.xml")] });
    await assert.rejects(run, { name: "UsageError", message: /both an input and an output/ });
  }
  assert.equal(read("in.xml"), "<d/>");
});

folderTest("openSinks refuses a folder, and two sinks with one file", async ({ root, path }) => {
  await assert.rejects(load({ to: root, format: "csv" }, []), { name: "UsageError", message: /is a folder/ });
  await assert.rejects(load([path("a.csv"), `${root}/./a.csv`], []), { name: "UsageError", message: /two sinks/ });
});

folderTest("a full disk is a SinkError, and the other files stay as they were", async ({ path, read, list }) => {
  writeFileSync(path("a.jsonl"), "earlier");
  for (const format of ["jsonl", "csv", "parquet"]) {
    const run = load([path("a.jsonl"), { to: "/dev/full", format }], [[{ a: 1 }]]);
    await assert.rejects(run, { name: "SinkError", message: "can't write /dev/full: no space left on the device" });
  }
  assert.deepEqual([list(), read("a.jsonl")], [["a.jsonl"], "earlier"]);
}, { skip: !existsSync("/dev/full") });

folderTest("named tables start with _table in a file they share, and not in their own", async ({ path, read }) => {
  const tables = [["a", { x: "int" }], ["b", { x: "string", y: "int" }], ["c", { z: "int" }]].map(([name, types]) => ({
    name,
    columns: columnsOf(types),
  }));
  const chunks = [batchOf([{ x: 1 }, {}], "a", tables[0].columns), batchOf([{ x: "p", y: 2 }], "b", tables[1].columns)];
  await load(["all.jsonl", "all.csv", "{table}.csv"].map(path), chunks, { tables });
  assert.equal(read("all.jsonl"), '{"_table":"a","x":1}\n{"_table":"a"}\n{"_table":"b","x":"p","y":2}\n');
  assert.equal(read("all.csv"), "_table,x,y,z\r\na,1,,\r\na,,,\r\nb,p,2,\r\n");
  assert.deepEqual(["b.csv", "c.csv"].map(read), ["x,y\r\np,2\r\n", "z\r\n"]);
});

folderTest("a record's own _table is refused rather than overwritten", async ({ path, read }) => {
  const tables = [{ name: "t", columns: columnsOf({}, false) }];
  const { refused } = await load(path("a.jsonl"), [[{ _table: "mine" }, { a: { _table: 1 } }]], { tables, skip: true });
  assert.deepEqual(refused, [`1: the key "_table" is needed for the table's name`]);
  assert.equal(read("a.jsonl"), '{"_table":"t","a":{"_table":1}}\n');
});

folderTest("unnamed tables in one file get one warning and no _table", async ({ path, read }) => {
  const { warnings } = await load(path("a.jsonl"), ["a", "b", "c"].map((table) => batchOf([{}], table)));
  assert.equal(read("a.jsonl"), "{}\n{}\n{}\n");
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /"a" and "b".*\{table\}/);
});

folderTest("{field} escapes values, so that each has its own file in the folder", async ({ path, list }) => {
  const values = ["a.b", "../b", "..", ".", "a/b", "a%2Fb", "c\\d\0", 7, "{part}"];
  await load(path("out/{id}/{id}.json"), [values.map((id) => ({ "@id": id }))]);
  const names = ["a.b", "%2E%2E%2Fb", "%2E%2E", "%2E", "a%2Fb", "a%252Fb", "c%5Cd%00", "7", "{part}"];
  assert.deepEqual(list(), ["out", ...names.flatMap((name) => [`out/${name}`, `out/${name}/${name}.json`])].sort());
});

folderTest("{field} refuses a record whose value names no file", async ({ path, list }) => {
  const records = [{}, { id: "" }, { id: [1] }, { id: "x".repeat(300) }, { id: "bad", v: "\0" }, { id: "good" }];
  const { refused } = await load(path("{id}.xml"), [records], { skip: true });
  assert.deepEqual(refused.map((line) => line[0]), ["1", "2", "3", "4", "5"]);
  assert.deepEqual(list(), ["good.xml"]);
  const misspelt = load(path("{nmae}.csv"), [], { columns: columnsOf({ name: "string" }) });
  await assert.rejects(misspelt, { name: "UsageError", hint: "did you mean {name}?" });
});

folderTest("{part} counts within each name, across batches", async ({ path, read, list }) => {
  const records = [..."aabaaab"].map((k, n) => ({ k, n }));
  await load({ to: path("{k}-{part}.csv"), recordsPerFile: 2 }, [records.slice(0, 4), records.slice(4)]);
  assert.deepEqual(list(), ["a-00001.csv", "a-00002.csv", "a-00003.csv", "b-00001.csv"]);
  assert.deepEqual(["a-00002.csv", "b-00001.csv"].map(read), ["k,n\r\na,3\r\na,4\r\n", "k,n\r\nb,2\r\nb,6\r\n"]);
});

folderTest("{field} keeps few files open however many it writes", async ({ path }) => {
  const handles = () => readdirSync("/proc/self/fd").length;
  const before = handles();
  const sink = await openSinks([{ to: path("{k}.csv.gz") }], contextOf());
  for (const round of [1, 2]) {
    await sink.write([batchOf(Array.from({ length: 500 }, (_, k) => ({ k, round })))]);
  }
  assert.ok(handles() - before <= 70);
  await sink.finish();
  await sink.commit();
  assert.equal(gunzipSync(readFileSync(path("7.csv.gz"))).toString(), "k,round\r\n7,1\r\n7,2\r\n");
}, { skip: !existsSync("/proc/self/fd") });

test("a function sink is waited for, and may change its records", async () => {
  const seen = [];
  async function change(record, table) {
    await new Promise((resolve) => setTimeout(resolve, 1));
    seen.push([table, record.n]);
    record.n = "changed";
  }
  const stream = new WritableStream({
    write: (record) => void seen.push(record),
    close: () => void seen.push("closed"),
  });
  await load([{ to: change }, { to: stream }], [[{ n: 1 }, { n: 2 }]]);
  assert.deepEqual(seen, [["t", 1], ["t", 2], { n: 1 }, { n: 2 }, "closed"]);
});

test("a function sink's error fails the run and aborts a stream", async () => {
  const cause = new Error("no room");
  let aborted = false;
  const specs = [{ to: () => Promise.reject(cause) }, {
    to: new WritableStream({ abort: () => void (aborted = true) }),
  }];
  await assert.rejects(load(specs, [[{}]]), {
    name: "SinkError",
    message: "the sink's function failed: no room",
    cause,
  });
  assert.ok(aborted);
});

test("formatOf follows the format, the scheme or the extension", () => {
  const found = ["-", "/dev/null", "A.CSV.GZ", "a.b.db", "postgresql://h/d.csv", "a.gz", "a.csv/b"].map((to) =>
    formatOf({ to })
  );
  assert.deepEqual(found, ["jsonl", "jsonl", "csv", "sqlite", "postgres", undefined, undefined]);
  assert.equal(formatOf({ to: "a.csv", format: "ndjson" }), "jsonl");
});

test("checkSink names the key of each problem", () => {
  const cases = [
    [{ to: "a.xlsx" }, /^to: can't tell the format/],
    [{ to: "mysql://u:secret@h/d" }, /^to: can't tell the format of "mysql:\/\/h\/d"/],
    [{ to: "-", format: "cvs" }, /^format: unknown format "cvs" did you mean "csv"\?/],
    [{ to: "a.csv", formula: "keep" }, /^formula: unknown option "formula" for csv did you mean "formulas"\?/],
    [{ to: "a.db", ifExists: "drop", key: [] }, /^ifExists: .*fail, append, replace.*\nkey: /],
    [{ to: "a.parquet.gz" }, /can't be gzipped/],
    [{ to: "-", format: "sqlite" }, /needs a file/],
    [{ to: "a.txt" }, /needs the option template/],
    [{ to: "{part}.json" }, /needs recordsPerFile/],
    [{ to: "a.json", recordsPerFile: 0 }, /whole number.*\n.*needs \{part\}/],
    [{ to: "a.csv", format: "postgres" }, /needs a URL/],
    [{}, /needs "to"/],
    [{ to: "postgres://h/d", key: ["a", "b"], table: "t" }, /^$/],
  ];
  for (const [spec, expected] of cases) {
    const problems = [];
    checkSink(spec, (key, reason, hint) => problems.push(`${key}: ${reason} ${hint}`));
    assert.match(problems.join("\n"), expected);
  }
});

test("displayName never shows a password", () => {
  for (
    const rest of ["u:secret@h/d", "u:se/c@ret@h/d", "u:sec?ret@h/d", "h/d?password=secret", "h/d?password=s@ecret"]
  ) {
    assert.doesNotMatch(displayName(`postgres://${rest}`), /sec|ret/);
  }
});

const inParts = (to) => ({ to, recordsPerFile: 1 });

folderTest("{part} removes the rest of a longer run, but only on success", async ({ path, list, read }) => {
  const spec = inParts(path("{k}/{part}.jsonl"));
  await load(spec, [[..."aaabb"].map((k) => ({ k }))]);
  await assert.rejects(load(spec, [[{ k: "a" }]], { fail: true }), /the input broke/);
  assert.equal(list().length, 7);
  const { warnings } = await load(spec, [[{ k: "a", n: 1 }, { k: "b" }]]);
  assert.deepEqual([list(), warnings], [["a", "a/00001.jsonl", "b", "b/00001.jsonl"], []]);
  assert.equal(read("a/00001.jsonl"), '{"k":"a","n":1}\n');
});

folderTest(
  "{part} leaves one empty part after no records, and none whose record was refused",
  async ({ path, list }) => {
    const spec = inParts(path("{part}.xml"));
    await load(spec, [[{}, {}, {}]]);
    await load(spec, [[{}, { "no name": 1 }]], { skip: true });
    assert.deepEqual(list(), ["00001.xml"]);
    await load(inParts(path("{part}.jsonl")), [[{}, {}]]);
    await load(inParts(path("{part}.jsonl")), []);
    assert.deepEqual([list(), statSync(path("00001.jsonl")).size], [["00001.jsonl", "00001.xml"], 0]);
  },
);

folderTest("{part} only warns of files that it can't show to be its own", async ({ path, list }) => {
  const files = ["old-00001.jsonl", "t-00002.jsonl", "t-00003.jsonl", "t-20240101.jsonl", "t-notes.jsonl"];
  for (const name of files) writeFileSync(path(name), "");
  const spec = inParts(path("{table}-{part}.jsonl"));
  const { warnings } = await load(spec, [[{}]], { inputs: [path("t-00002.jsonl")] });
  assert.deepEqual(list(), [...files, "t-00001.jsonl"].sort());
  assert.deepEqual(warnings.map((text) => text.split(": ")[1]), [[0, 2, 3].map((at) => path(files[at])).join(", ")]);
  assert.match((await load(spec, [])).warnings[1], /^not from this run.* and 2 more$/);
  assert.equal(list().length, 6);
});

folderTest("{field} warns of a file whose value no record has any more", async ({ path }) => {
  await load(path("by/{state}.csv"), [[{ state: "open" }, { state: "closed" }]]);
  const { warnings } = await load(path("by/{state}.csv"), [[{ state: "closed" }]]);
  assert.match(warnings.join("\n"), /^not from this run.*: [^,]*open.csv$/);
});

folderTest("a table's files are named by attributes and by paths", async ({ path, read, list }) => {
  writeFileSync(path("in.xml"), '<t><r k="a"><p><q>1</q></p><v>x</v></r><r k="b"><p><q>2</q></p></r></t>');
  await run({ select: "/t/r", sinks: [path("{k}-{p/q}.csv")] }, path("in.xml"));
  assert.deepEqual(list(), ["a-1.csv", "b-2.csv", "in.xml"]);
  assert.equal(read("a-1.csv"), 'k,p,v\r\na,"{""q"":""1""}",x\r\n');
});
