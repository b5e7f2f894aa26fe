import assert from "node:assert/strict";
import { loadRecipe } from "../../runtime/run/load.ts";
import { COMPRESSORS, pack } from "../source/fixtures.ts";
import { CASES, history, insert, NUMBERED, rows, SKIPPING } from "./documents.ts";
import { attempt, outcome, scratchTest, SEED, takeOutputs, withWorkers, write } from "./support.ts";

async function shardsOf(recipe, inputs, count, options) {
  const shards = [];
  for (let index = 1; index <= count; index++) {
    shards.push(await outcome(recipe, inputs, { shard: { index, count }, ...options }));
  }
  return shards;
}

function assertAddUp(shards, whole) {
  const withoutStartTag = (error) => error?.replace(/ for the start tag on line \d+/, "");
  assert.equal(withoutStartTag(shards.find(({ error }) => error)?.error), withoutStartTag(whole.error));
  for (const [name, text] of Object.entries(whole.files)) {
    assert.ok(shards.map(({ files }) => files[name]).join("") === text, `${name} differs`);
  }
  for (const [key, sum] of Object.entries(whole.report ?? {})) {
    assert.equal(shards.reduce((total, { report }) => total + report[key], 0), sum, key);
  }
}

/** Gives the largest shard's share of the records. */
async function addUp(recipe, inputs, count) {
  const [whole, shards] = [await outcome(recipe, inputs), await shardsOf(recipe, inputs, count)];
  assertAddUp(shards, whole);
  return Math.max(...shards.map(({ report }) => report?.records / whole.report?.records));
}

// Each shard has an allowance for entities of its own.
for (const [name, make] of Object.entries(CASES).filter(([name]) => !name.includes("their limit"))) {
  const { xml, recipe, files, fails, unshardable } = make(SEED);
  scratchTest(`shards ${unshardable ? "add up or name a false cut" : "add up"} on ${name}`, async () => {
    write({ "in.xml": xml, ...files });
    const whole = await outcome(recipe, "in.xml");
    for (const count of [2, 7]) {
      const shards = await shardsOf(recipe, "in.xml", count);
      const failed = shards.findIndex(({ error }) => error);
      if (unshardable && failed >= 0) {
        assert.match(shards[failed].error, new RegExp(`shard ${failed + 1}/${count} ends at a false cut`));
        continue;
      }
      assertAddUp(shards, whole);
      if (!fails && !unshardable) {
        assert.ok(shards.every(({ report }) => report.bytes < 1.4 * whole.report.bytes / count), "unbalanced");
      }
    }
  });
}

scratchTest("a shard that ends inside a comment fails, and writes nothing", async () => {
  write({ "in.xml": insert(rows(SEED), 0.5, `<!--${'<r n="0"/>'.repeat(20_000)}-->`) });
  const [first] = await shardsOf(NUMBERED, "in.xml", 2);
  assert.match(
    first.error,
    /^in.xml:\d+:\d+: shard 1\/2 ends at a false cut: it lies inside a record, CDATA or a comment/,
  );
  assert.deepEqual([first.code, first.files], ["false-cut", {}]);
});

scratchTest("shards of a small file are exact, and may be empty", async () => {
  write({ "in.xml": "<d><r>1</r><!-- <r>no</r> --><r>2</r><h>x</h><r><![CDATA[<r>]]></r></d>" });
  for (const count of [1, 2, 3, 5, 100]) await addUp({ select: "r", fields: { t: ".", h: "../h" } }, "in.xml", count);
});

scratchTest("shards cut a full history between pages, plain or in bzip2", async () => {
  const xml = history(SEED);
  write({ "in.xml": xml, "in.bz2": await COMPRESSORS.bzip2(xml) });
  for (const input of ["in.xml", "in.bz2"]) assert.ok(await addUp(await loadRecipe("wikipedia"), input, 5) < 0.6);
});

scratchTest("shards cut bzip2 of one stream or many, down to less than a block", async () => {
  const bytes = new TextEncoder().encode(rows(SEED));
  const streams = [];
  for (let at = 0; at < bytes.length; at += 150_001) {
    streams.push(await COMPRESSORS.bzip2(bytes.subarray(at, at + 150_001)));
  }
  write({ one: await COMPRESSORS.bzip2(bytes), many: new Uint8Array(await new Blob(streams).arrayBuffer()) });
  for (const input of ["one", "many"]) {
    for (const count of [3, 13]) assert.ok(await addUp(NUMBERED, input, count) < 0.55);
  }
});

scratchTest("a shard of bzip2 says from where it counts lines", async () => {
  write({ "in.bz2": await COMPRESSORS.bzip2(insert(rows(SEED), 0.95, '<r n="oops"/>')) });
  const { error } = await outcome(NUMBERED, "in.bz2", { shard: { index: 3, count: 3 } });
  assert.match(error, /^in.bz2 \(lines counted from the shard's start, in the block at byte \d+\):\d+:3: field "n"/);
});

scratchTest("shards report corrupt bzip2", async () => {
  const packed = await COMPRESSORS.bzip2(rows(SEED));
  for (const share of [0.01, 0.3, 0.34, 0.67, 0.9]) {
    write({ "in.bz2": packed.map((byte, at) => at === Math.floor(packed.length * share) ? ~byte : byte) });
    assert.match((await shardsOf(NUMBERED, "in.bz2", 3)).find(({ error }) => error).error, /bzip2/);
  }
});

scratchTest("shards deal out what can't be cut, in order", async () => {
  const small = (n) => rows(SEED + n, { rate: 100, length: 60_000 });
  write({
    "in/a.xml": small(1),
    "in/b.xml.gz": await COMPRESSORS.gzip(small(2)),
    "in/c.zip": await pack("zip", { "1.xml": small(3), "2.xml": small(4) }),
    "in/d.xml": rows(SEED, { rate: 100 }),
    "in/e.7z": await pack("7z", { "1.xml": small(5) }),
    "in/f.xml": Uint8Array.from(`<?xml version="1.0" encoding="latin1"?><r n="1"><t>é</t></r>`, (c) => c.charCodeAt(0)),
    "in/g.txt": "notes",
  });
  for (const count of [2, 5, 20]) await addUp(SKIPPING, "in", count);
  await addUp({ ...SKIPPING, input: { mode: "repair" } }, "in", 3);
  await addUp(SKIPPING, ["in/d.xml", "in/d.xml"], 3);
});

scratchTest("a shard on several threads equals one on one", async () => {
  write({ "in.xml": rows(SEED, { rate: 200, length: 1_500_000 }) });
  const { result, taken } = await withWorkers(SEED, () => shardsOf(SKIPPING, "in.xml", 3, { jobs: 2 }));
  assert.deepEqual(result, await shardsOf(SKIPPING, "in.xml", 3));
  assert.ok(taken > 0);
});

scratchTest("{shard} in names sorts as the records do", async () => {
  write({ "in.xml": rows(SEED, { length: 3000 }) });
  const recipe = {
    sinks: ["out/{shard}.jsonl", "out/{shard}.sqlite"],
    errors: { policy: "skip", rejects: "out/{shard}.no" },
  };
  await attempt(recipe, "in.xml", { shard: { index: 3, count: 12 } });
  assert.deepEqual(Object.keys(takeOutputs()), ["03.jsonl", "03.no", "03.sqlite"]);
});

scratchTest("a later shard refuses to replace a table that the others fill", async () => {
  write({ "in.xml": "<d/>" });
  const sinks = [{ to: "postgres://127.0.0.1:1/db", ifExists: "replace" }];
  assert.match((await attempt({ sinks }, "in.xml", { shard: { index: 2, count: 2 } })).error, /would replace/);
});
