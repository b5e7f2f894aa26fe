import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../mod.ts";
import { Extractor } from "../../runtime/extract/extractor.ts";
import { Allocator } from "../../runtime/kernels/allocator.ts";
import { jobForSinks } from "../../runtime/plan/job.ts";
import { checkRecipe } from "../../runtime/recipe/mod.ts";
import { UNKNOWN_COLUMNS } from "../../runtime/columns/columns.ts";
import { objectsOf } from "../../runtime/extract/json_lines.ts";
import { batchesIn } from "../../runtime/extract/events.ts";
import { utf8 } from "../xml/read.ts";

/** Reads `count` chunks between a head and a tail. Gives the last record, how many there were, and the memory's size. */
function stream(recipe, [head, tail], count, chunk) {
  const extractor = new Extractor(jobForSinks(checkRecipe(recipe)), { name: "in.xml" });
  const result = { count: 0 };
  const take = (parts) => {
    for (const events of parts) {
      for (const event of events) if (event.kind === "failure") throw event.error;
      const batches = events.flatMap(batchesIn);
      for (const batch of batches) result.count += batch.length;
      if (batches.length > 0) result.last = objectsOf(batches.at(-1), UNKNOWN_COLUMNS).at(-1);
    }
  };
  for (let index = -1; index <= count; index++) {
    take(extractor.push(utf8(index < 0 ? head : index < count ? chunk(index) : tail)));
  }
  take(extractor.end());
  return { ...result, megabytes: extractor.scanner.space.bytes.length / 1e6 };
}

test("a root can be a record, since only what its fields take is kept", () => {
  const tables = {
    file: { select: "/d", fields: { version: "@v", title: "title", last: "footer/@n" } },
    rows: { select: "r", fields: { text: "t", title: "../title" } },
  };
  const rows = `<r><t>${"x".repeat(2000)}</t></r>`.repeat(500);
  const recipe = { tables, input: { limits: { record: 100_000 } } };
  const { count, last, megabytes } = stream(
    recipe,
    ['<d v="2"><title>T</title>', '<footer n="9"/></d>'],
    60,
    () => rows,
  );
  assert.deepEqual([count, last], [30_001, { _table: "file", version: "2", title: "T", last: "9" }]);
  assert.ok(megabytes < 25, `${megabytes} MB`);
});

for (const errors of [{}, { policy: "skip", rejects: "rejects.jsonl" }]) {
  test(`a root's markup doesn't hold on to the input after it, with the errors ${JSON.stringify(errors)}`, () => {
    const tables = {
      file: { select: "/d", fields: { about: { path: "about", type: "xml" }, end: { path: "end", type: "xml" } } },
      rows: { select: "r", fields: { text: "t" } },
    };
    const rows = `<r><t>${"x".repeat(2000)}</t></r>`.repeat(500);
    const ends = ["<d><about>a &amp; <b\r\n/></about><all>", "</all><end><i>z</i></end></d>"];
    const { last, megabytes } = stream({ tables, errors }, ends, 60, () => rows);
    assert.deepEqual(last, { _table: "file", about: "a &amp; <b\n/>", end: "<i>z</i>" });
    assert.ok(megabytes < 25, `${megabytes} MB`);
  });
}

test("the record limit counts what fields take, however the input is cut", () => {
  const xml = `<d><r><a>${"x".repeat(3000)}</a><b>1</b></r></d>`;
  const limited = (fields) => parse(xml, { fields, input: { limits: { record: 1000 } } });
  assert.deepEqual(limited({ b: "b" }), [{ b: "1" }]);
  for (const fields of [{ a: "a" }, { all: "." }, undefined]) {
    assert.throws(() => limited(fields), /<input>:1:4: .*record/);
  }
});

for (const sink of ["out.jsonl", "out.csv"]) {
  test(`names that are data don't pile up, on the way to ${sink}`, () => {
    const recipe = { select: "r", rules: [{ case: "lower" }, { keep: ["@id", "n"] }], sinks: [sink] };
    // Each chunk ends inside a record, whose kept names must outlast the others.
    const chunk = (index) =>
      Array.from({ length: 5000 }, (_, at) => `</N></r><r ID="${at}"><K${index}x${at}/><N><A B="c">d</A>`).join("");
    const { count, last, megabytes } = stream(recipe, ["<d><r><N>", "</N></r></d>"], 60, chunk);
    assert.deepEqual([count, last], [300_001, { "@id": "4999", n: { a: { "@b": "c", "#text": "d" } } }]);
    assert.ok(megabytes < 60, `${megabytes} MB`);
  });
}

test("a long text outlasts the chunks that reuse the lexer's memory", () => {
  const long = (letter) => letter.repeat(5000);
  const fields = { a: "a", b: "b/@k", c: { path: "c", type: "object" } };
  const head = `<d><r/><r><a>${long("a")}</a><b k="${long("b")}"/><c>${long("c")}</c>`;
  const { last } = stream({ fields }, [head, "</r></d>"], 3, () => `<z>${long("z").repeat(9)}</z>`);
  assert.deepEqual(last, { a: long("a"), b: long("b"), c: long("c") });
});

test("the allocator never gives out an address twice, and gets all back", () => {
  const allocator = new Allocator(64);
  const blocks = new Map();
  for (let step = 1, seed = 1; step < 3000; step++) {
    const next = (limit) => (seed = seed * 48271 % 0x7fffffff) % limit;
    const [address, size] = [...blocks][next(blocks.size + 1)] ?? [];
    const larger = (size ?? 0) + 1 + next(5000);
    if (address === undefined || next(3) === 0) blocks.set(allocator.allocate(larger), larger);
    else if (next(2) === 0 && allocator.extend(address, larger)) blocks.set(address, larger);
    else if (blocks.delete(address)) allocator.free(address);
    const sorted = [...blocks].sort(([a], [b]) => a - b);
    sorted.forEach(([from, length], index) => assert.ok(from + length <= (sorted[index + 1]?.[0] ?? allocator.top)));
  }
  for (const address of blocks.keys()) allocator.free(address);
  assert.equal(allocator.top, 64);
});

test("parse makes no new Wasm memory for each small document", () => {
  const { Instance } = WebAssembly;
  let made = 0;
  WebAssembly.Instance = new Proxy(Instance, { construct: (target, args) => (made++, new target(...args)) });
  try {
    for (let index = 0; index < 20; index++) {
      assert.deepEqual(parse(`<d><r n="${index}"/></d>`), [{ "@n": `${index}` }]);
    }
  } finally {
    WebAssembly.Instance = Instance;
  }
  assert.ok(made <= 2, `${made} were made`);
});
