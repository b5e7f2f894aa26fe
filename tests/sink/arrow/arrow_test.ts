import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { cutAtRandom, valuesOf } from "../../columns/values.ts";
import { inShell } from "../../shell.ts";
import { columnsOf, folderTest, load } from "../support.ts";
import { arrow, readArrow } from "./reader.ts";

folderTest("arrow has the recipe's types, with or without records", async ({ path }) => {
  const types = { i: "int", f: "float", d: "decimal", b: "bool", at: "datetime", on: "date", l: "int[]", o: "json" };
  const record = {
    i: -(2n ** 63n),
    f: 1e-7,
    d: "-19.90",
    b: true,
    at: "1969-12-31T23:59:59.250000Z",
    on: "1969-12-31",
    l: [1, null],
    o: { a: ["é"] },
  };
  const expected = {
    i: "Int64",
    f: "Float64",
    d: "Decimal[38e+2]",
    b: "Bool",
    at: "Timestamp<MICROSECOND, UTC>",
    on: "Date32<DAY>",
    l: "List<Int64>",
    o: "Utf8",
  };
  const records = [record, Object.fromEntries(Object.keys(types).map((key) => [key, null]))];
  await load(path("a.arrow"), [records], { columns: columnsOf(types) });
  assert.deepEqual(readArrow(readFileSync(path("a.arrow"))), { types: expected, batches: 1, records });
  await load(path("a.arrow"), [], { columns: columnsOf(types) });
  const empty = arrow.RecordBatchReader.from(readFileSync(path("a.arrow"))).open();
  assert.deepEqual([empty.numRecordBatches, empty.schema.names], [0, Object.keys(types)]);
});

folderTest("columns that come late or change their type fill every batch, resumable or not", async ({ path }) => {
  const { random, string } = valuesOf(3);
  const records = Array.from({ length: 70_000 }, (_, id) => ({ "@id": id, text: string(), n: id }));
  records.push({ "@id": -1, n: 0.5, late: [true] });
  await load(path("a.arrow"), cutAtRandom(records, random, 9000));
  const bytes = readFileSync(path("a.arrow"));
  const found = readArrow(bytes);
  assert.deepEqual(found.types, { id: "Int64", text: "Utf8", n: "Float64", late: "List<Bool>" });
  assert.deepEqual(found.records, records.map(({ "@id": id, text = null, n, late = null }) => ({ id, text, n, late })));
  // The footer leads to each batch, and the file holds a whole stream.
  const last = arrow.RecordBatchReader.from(bytes).open().readRecordBatch(found.batches - 1);
  assert.deepEqual([found.batches > 2, last.getChild("n").at(-1)], [true, 0.5]);
  assert.equal(arrow.tableFromIPC(bytes.subarray(8)).numRows, records.length);
  await load(path("b.arrow"), cutAtRandom(records, random, 9000), { resume: {} });
  assert.ok(bytes.equals(readFileSync(path("b.arrow"))));
});

folderTest("columns of nulls don't make a batch large", async ({ path }) => {
  const types = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`c${index}`, "int"]));
  await load(path("a.arrow"), [Array.from({ length: 5000 }, () => ({ c0: 1 }))], { columns: columnsOf(types) });
  const { numRecordBatches } = arrow.RecordBatchReader.from(readFileSync(path("a.arrow"))).open();
  assert.ok(statSync(path("a.arrow")).size / numRecordBatches < 9 * 2 ** 20);
});

test("standard output gets the stream format, with the records before an error", () =>
  inShell(async ({ write, run, read }) => {
    write("in.xml", '<d><r a="1"/><r a="2"/><r a="x"/></d>');
    for (const [options, code] of [["-n 2", 0], ["-f a:int=@a", 1], ["-r 'coerce: {\"@a\": int}'", 1]]) {
      assert.equal((await run(`xmladle in.xml ${options} --format arrow | base64 > out`)).code, code);
      const bytes = Buffer.from(read("out"), "base64");
      assert.equal(bytes.readInt32LE(), -1);
      assert.deepEqual(readArrow(bytes).records.map(({ a }) => Number(a)), [1, 2]);
    }
  }));
