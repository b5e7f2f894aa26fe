import assert from "node:assert/strict";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { parse, RecipeStream, RecordError, records, run } from "../../mod.ts";

const NUMBERS = { fields: { n: { path: "@n", type: "int" } } };
const MIXED = '<d>\n<r n="1"/>\n<r n=\'x\' />\n<r n="3"/>\n<r n="y">é</r></d>';
const blob = (xml) => new Blob([xml]);

async function collect(iterable) {
  const found = [];
  try {
    for await (const record of iterable) found.push(record);
  } catch (error) {
    return { found, error };
  }
  return { found };
}

function endless() {
  const state = { pulls: 0, isCancelled: false };
  const stream = new ReadableStream({
    pull: (controller) =>
      controller.enqueue(
        new TextEncoder().encode(state.pulls++ ? '<r n="1"/>' : "<d>"),
      ),
    cancel: () => void (state.isCancelled = true),
  });
  return { state, stream };
}

async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), "xmladle-"));
  try {
    await work((name) => join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test("records and RecipeStream give the records before an error, then the error with its position", async () => {
  for (
    const iterable of [
      records(NUMBERS, blob(MIXED)),
      blob(MIXED).stream().pipeThrough(new RecipeStream(NUMBERS)),
    ]
  ) {
    const { found, error } = await collect(iterable);
    assert.deepEqual(found, [{ n: 1 }]);
    assert.ok(error instanceof RecordError);
    assert.deepEqual([error.line, error.column, error.offset], [3, 1, 15]);
  }
});

test("records closes its input when left, aborted or at its limit", async () => {
  const [left, aborted, limited] = [endless(), endless(), endless()];
  for await (const _ of records({}, left.stream)) break;
  const controller = new AbortController();
  await assert.rejects(async () => {
    for await (
      const _ of records({}, aborted.stream, { signal: controller.signal })
    ) controller.abort(new Error("enough"));
  }, /enough/);
  assert.equal(
    (await collect(records({}, limited.stream, { limit: 3 }))).found.length,
    3,
  );
  assert.deepEqual(
    [left, aborted, limited].map(({ state }) => state.isCancelled),
    [true, true, true],
  );
});

test("RecipeStream reads only as fast as it is read, and passes a cancel on", async () => {
  const { state, stream } = endless();
  const stage = new RecipeStream(NUMBERS);
  const piping = stream.pipeTo(stage.writable);
  const reader = stage.readable.getReader();
  assert.deepEqual((await reader.read()).value, { n: 1 });
  await new Promise((resolve) => setTimeout(resolve, 20));
  assert.ok(state.pulls < 50, `${state.pulls} chunks were pulled`);
  await reader.cancel();
  await Promise.allSettled([piping]);
  assert.ok(state.isCancelled);
});

test("parse ignores the declared encoding of text, and refuses half a character and async rules", () => {
  assert.deepEqual(
    parse('<?xml version="1.0" encoding="latin1"?><d><r>é</r></d>'),
    [{ "#text": "é" }],
  );
  assert.throws(
    () => parse("<d>\n<r>\ud83d</r></d>"),
    /<input>:2:4: .*half of a surrogate pair/,
  );
  assert.throws(
    () => parse("<d><r/></d>", { rules: [(record) => Promise.resolve(record)] }),
    /async rule/,
  );
});

test("a function rule may parse, drop, multiply and wait, and runs no further than the limit", async () => {
  const seen = [];
  const rules = [
    ({ n }) => (seen.push(n), Promise.resolve(n === 1 ? null : [{ n }, { n }])),
    ({ n }) => parse(`<d><r>${n}</r></d>`),
  ];
  const { found } = await collect(
    records(
      { ...NUMBERS, rules },
      blob('<d><r n="1"/><r n="2"/><r n="3"/><r n="4"/></d>'),
      { limit: 3 },
    ),
  );
  assert.deepEqual([found.map((record) => record["#text"]), seen], [[
    "2",
    "2",
    "3",
  ], [1, 2, 3]]);
});

test("tables fill in one pass, inner records first", () => {
  const tables = {
    orders: { select: "o", fields: { id: "@id" } },
    items: { select: "i", fields: { order: "../@id" } },
  };
  assert.deepEqual(parse('<s><o id="1"><i/></o></s>', { tables }), [{
    _table: "items",
    order: "1",
  }, { _table: "orders", id: "1" }]);
});

test("run with the policy skip counts, warns and keeps the rejects as written", () =>
  inFolder(async (path) => {
    const warnings = [];
    const recipe = {
      ...NUMBERS,
      sinks: [path("out.jsonl")],
      errors: { policy: "skip", rejects: path("bad.jsonl") },
    };
    const { seconds: _, ...report } = await run(recipe, blob(MIXED), {
      onWarning: (message) => warnings.push(message),
    });
    assert.deepEqual(report, { records: 2, skipped: 2, repairs: 0, bytes: 57 });
    assert.equal(readFileSync(path("out.jsonl"), "utf8"), '{"n":1}\n{"n":3}\n');
    const rejects = readFileSync(path("bad.jsonl"), "utf8").trim().split("\n")
      .map((line) => JSON.parse(line));
    assert.deepEqual(rejects.map(({ line, xml }) => [line, xml]), [[
      3,
      "<r n='x' />",
    ], [5, '<r n="y">é</r>']]);
    assert.deepEqual([
      warnings.length,
      warnings[2].startsWith("skipped 2 records"),
    ], [3, true]);
  }));

test("run fails past errors.max, and on a value that JSON can't hold, and writes nothing", () =>
  inFolder(async (path) => {
    const sinks = [path("out.jsonl")];
    const skipping = run(
      { ...NUMBERS, sinks, errors: { policy: "skip", max: 1 } },
      blob(MIXED),
      { onWarning() {} },
    );
    await assert.rejects(skipping, /:5:1: .*found "y"[^]*errors.max/);
    await assert.rejects(
      run({ sinks, rules: [() => ({ ratio: 0 / 0 })] }, blob(MIXED)),
      /:2:1: field "ratio": JSON has no NaN/,
    );
    assert.ok(!existsSync(sinks[0]));
  }));
