import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Pool } from "../../runtime/parallel/pool.ts";
import { READ_AHEAD } from "../../runtime/parallel/protocol.ts";
import { jobForSinks } from "../../runtime/plan/job.ts";
import { checkRecipe } from "../../runtime/recipe/mod.ts";
import { loadRecipe } from "../../runtime/run/load.ts";
import { COMPRESSORS, pack } from "../source/fixtures.ts";
import { insert, MIXED_TABLES, mixedTables, rows, SKIPPING } from "./documents.ts";
import { agree, outcome, scratchTest, SEED, withWorkers, write } from "./support.ts";

const FILES = { sendsFiles: true, counts: [2] };
const small = (n, length = 4000) => rows(SEED + n, { rate: 200, length });

scratchTest("jobs equal one thread on many small files", async () => {
  for (let n = 100; n < 200; n++) write({ [`in/${n}.xml`]: small(n) });
  write({ "in/150.xml": "<other/>", "in/160.txt": "notes", "in/170.xml.gz": await COMPRESSORS.gzip(rows(2)) });
  const options = { sendsFiles: true };
  assert.ok((await agree(SKIPPING, "in", options)).warnings.some((text) => text.startsWith("in/150.xml: select")));
  write({ "in/190.xml": "<d>\n<r></d>" });
  assert.match((await agree(SKIPPING, "in", options)).error, /^in\/190.xml:2:4: /);
});

scratchTest("jobs equal one thread on files of every packing, whole, in shards and up to a limit", async () => {
  write({ "in/0.xml": small(0) });
  for (const [n, ending] of ["gz", "bz2", "xz", "zst"].entries()) {
    write({ [`in/${n + 1}.xml.${ending}`]: await Object.values(COMPRESSORS)[n](small(n, 300_000)) });
  }
  const members = { "a.xml": small(5), "b.txt": "notes", "c.xml": small(6) };
  write({
    "in/5.zip": await pack("zip", members),
    "in/6.7z": await pack("7z", members),
    "in/7.xml": rows(SEED, { length: 2_200_000 }),
  });
  write({ "in/8.xml": small(8), "in/9.xml": small(9) });
  const { warnings, files } = await agree(SKIPPING, "in", FILES);
  assert.equal(warnings.filter((text) => text.includes("b.txt")).length, 2);
  // The limit falls in the xz file, which a worker unpacks on a thread of its own.
  const limit = files["records.jsonl"].split("\n").indexOf(files["records.jsonl"].match(/^\{"n":100,.*/gm)[2]);
  assert.equal((await agree(SKIPPING, "in", { ...FILES, limit })).report.records, limit);
  await agree(SKIPPING, "in", { ...FILES, shard: { index: 1, count: 2 } });
});

scratchTest("an error late in a worker's file comes after all its records and warnings, each once", async () => {
  const long = rows(SEED, { rate: 2000, length: 4_000_000 });
  const gzip = await COMPRESSORS.gzip(long);
  const recipe = { ...SKIPPING, sinks: [(record) => void seen.push(record.n)] };
  let seen;
  write({ "0.xml": small(0), "2.xml": small(2) });
  for (
    const [bytes, code] of [
      [gzip.subarray(0, gzip.length - 1000), "corrupt-packing"],
      [await COMPRESSORS.gzip(insert(long, 0.95, "<r></q>")), "malformed-xml"],
      [await pack("zip", { "a.xml": small(1), "b.xml": insert(long, 0.95, "<r></q>") }), "malformed-xml"],
    ]
  ) {
    write({ "1.gz": bytes });
    const inputs = ["0.xml", "1.gz", "2.xml"];
    const one = [seen = [], await outcome(recipe, inputs)];
    seen = [];
    const { result, groups } = await withWorkers(SEED, () => outcome(recipe, inputs, { jobs: 2 }));
    assert.deepEqual([seen, result], one);
    assert.deepEqual([result.code, groups > 0, seen.length > 1000], [code, true, true]);
  }
});

scratchTest("jobs equal one thread on several tables as columns, from packed files", async () => {
  for (const n of [1, 2, 3, 4]) write({ [`in/${n}.xml.gz`]: await COMPRESSORS.gzip(mixedTables(SEED + n)) });
  const recipe = { ...MIXED_TABLES, sinks: ["out/{table}.csv"] };
  assert.equal((await agree(recipe, "in", { ...FILES, limit: 33_333 })).report.records, 33_333);
});

scratchTest("a worker hands on a record that is larger than a parcel", async () => {
  const xml = insert(small(1), 0.5, `<r n="1"><t>${"long ".repeat(1e6)}</t></r>`);
  write({ "in/0.xml": small(0, 300_000), "in/1.xml.gz": await COMPRESSORS.gzip(xml), "in/2.xml": small(2) });
  assert.ok((await agree(SKIPPING, "in", FILES)).files["records.jsonl"].length > 5e6);
});

scratchTest("jobs say once that --member doesn't apply, and that a folder had no XML", async () => {
  for (let n = 10; n < 20; n++) {
    write({ [`in/${n}.xml`]: small(n, 30_000), [`other/${n}.gz`]: await COMPRESSORS.gzip("notes") });
  }
  const { warnings, error, code } = await agree({ ...SKIPPING, input: { member: "*.xml" } }, ["in", "other"], FILES);
  assert.equal(warnings.filter((text) => text.includes("--member")).length, 1);
  assert.deepEqual([error, code], ["other: found no XML in a member *.xml", "missing-input"]);
});

scratchTest("a worker that dies in a file fails the run", async () => {
  globalThis.isTheTestsThread = true;
  for (let n = 10; n < 20; n++) write({ [`in/${n}.xml`]: small(n, 30_000) });
  const rule = "(record) => globalThis.isTheTestsThread ? record : process.exit(3)";
  write({ "recipe.mjs": `export default { parallel: true, rules: [${rule}] };` });
  const recipe = await loadRecipe("recipe.mjs");
  const { result } = await withWorkers(SEED, () => outcome(recipe, "in", { jobs: 2 }));
  assert.deepEqual([result.code, result.files], ["worker-died", {}]);
  assert.match(result.error, /^in\/\d+.xml: a worker thread died/);
});

scratchTest("a worker reads only so far ahead, however large its file is", async () => {
  const megabyte = await COMPRESSORS.gzip(`<r>${"x".repeat(2 ** 16)}</r>`.repeat(16));
  const members = [await COMPRESSORS.gzip("<d>"), ...Array(150).fill(megabyte), await COMPRESSORS.gzip("</d>")];
  write({ "in.gz": new Uint8Array(await new Blob(members).arrayBuffer()) });
  const pool = new Pool(jobForSinks(checkRecipe({ select: "r" })), 2);
  try {
    for (pool.grow(); pool.isStarting;) await sleep(5);
    const parcels = pool.submitFiles(
      { files: [{ name: "in.gz", path: "in.gz", size: readFileSync("in.gz").length }] },
      0,
    );
    const held = [];
    for (let size = 0; size <= READ_AHEAD; size += held.at(-1).size) held.push(await parcels.next());
    const next = parcels.next();
    assert.equal(await Promise.race([next, sleep(200, "waiting")]), "waiting");
    for (const parcel of held) parcels.giveBack(parcel);
    while (held.at(-1).hasMore) held.push(await (held.includes(await next) ? parcels.next() : next));
    const events = held.flatMap(({ steps }) => steps.flatMap((step) => step.events ?? []));
    assert.equal(events.reduce((count, { length = 0 }) => count + length, 0), 150 * 16);
  } finally {
    await pool.close();
  }
});
