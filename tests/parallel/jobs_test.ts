import assert from "node:assert/strict";
import { FileFeed } from "../../runtime/parallel/feed.ts";
import { Pool } from "../../runtime/parallel/pool.ts";
import { loadRecipe } from "../../runtime/run/load.ts";
import { COMPRESSORS } from "../source/fixtures.ts";
import { CASES, history, NUMBERED, rows, SKIPPING } from "./documents.ts";
import { agree, outcome, patched, scratchTest, SEED, shortRanges, withWorkers, write } from "./support.ts";

async function scriptRecipe(source) {
  write({ "in.xml": rows(SEED), "recipe.mjs": `export default ${source};` });
  return await loadRecipe("recipe.mjs");
}

for (const [name, make] of Object.entries(CASES)) {
  scratchTest(`jobs equal one thread on ${name}`, async () => {
    const { xml, recipe, files, fails } = make(SEED);
    write({ "in.xml": xml, ...files });
    const { error, report } = await agree(recipe, "in.xml");
    if (fails) assert.match(error, fails);
    else assert.ok(report?.records > 100, error);
  });
}

scratchTest("jobs equal one thread on pages with many revisions", async () => {
  write({ "in.xml": history(SEED) });
  await agree(await loadRecipe("wikipedia"), "in.xml");
});

scratchTest("jobs stop at the limit", async () => {
  write({ "in.xml": rows(SEED, { rate: 200 }) });
  assert.equal((await agree(SKIPPING, "in.xml", { limit: 2345 })).report.records, 2345);
});

scratchTest("jobs fail at the same record past errors.max", async () => {
  write({ "in.xml": rows(SEED, { rate: 20 }) });
  assert.match((await agree({ ...NUMBERED, errors: { policy: "skip", max: 100 } }, "in.xml")).error, /errors.max/);
});

scratchTest("jobs give each format the same bytes, and the positions of what it refuses", async () => {
  write({ "in.xml": rows(SEED, { length: 2_500_000 }).replaceAll("né né né", "&#1;") });
  const sinks = ["jsonl.gz", "json", "csv", "parquet", "xml"].map((ending) => `out/records.${ending}`);
  assert.ok((await agree({ ...SKIPPING, sinks }, "in.xml", { counts: [2] })).report.skipped > 0);
});

for (const packing of ["bzip2", "gzip"]) {
  scratchTest(`jobs equal one thread on ranges of unpacked ${packing}, whole or cut off`, async () => {
    const { xml, recipe } = CASES["rules on the object path"](SEED);
    const packed = await COMPRESSORS[packing](xml.repeat(2));
    write({ whole: packed, cut: packed.subarray(0, packed.length * 0.95) });
    assert.ok((await agree(recipe, "whole", { counts: [2] })).report.skipped > 0);
    assert.match((await agree(recipe, "cut", { counts: [2] })).error, /^cut:\d+:\d+: /);
  });
}

scratchTest("jobs run functions in workers if the recipe says parallel", async () => {
  const recipe = await scriptRecipe(`{
    parallel: true,
    errors: { policy: "skip" },
    rules: [async (record) => {
      if (record["@n"] % 500 === 0) throw new Error("round");
      return [record, { twice: record["@n"] * 2 }];
    }],
  }`);
  assert.match((await agree(recipe, "in.xml")).warnings[3], /^in.xml:2001:3: .*round/);
});

scratchTest("jobs leave functions that may keep state on one thread", async () => {
  write({ "in.xml": rows(SEED) });
  let count = 0;
  const rules = [(record) => ({ count: count = record["@n"] === "1" ? 1 : count + 1 })];
  await agree({ rules }, "in.xml", { usesWorkers: false });
  await agree({ rules, parallel: true }, "in.xml", { usesWorkers: false });
  const recipe = await scriptRecipe(
    `{ rules: [${rules[0].toString().replace(/(?<!{ )count(?!:)/g, "globalThis.n")}] }`,
  );
  await agree(recipe, "in.xml", { usesWorkers: false });
});

scratchTest("a worker that dies fails the run at a position, with no gap before it", async () => {
  globalThis.isTheTestsThread = true;
  const recipe = await scriptRecipe(`{
    parallel: true,
    rules: [(record) => !globalThis.isTheTestsThread && record["@n"] > 1500 ? process.exit(3) : record],
  }`);
  const seen = [];
  const sinks = [(record) => void seen.push(Number(record["@n"]))];
  const { result } = await withWorkers(SEED, () => outcome({ ...recipe, sinks }, "in.xml", { jobs: 3 }));
  assert.match(result.error, new RegExp(`^in.xml:${seen.length + 2}:3: a worker thread died`));
  assert.deepEqual(seen, seen.map((_, index) => index + 1));
});

scratchTest("jobs fall back to one thread where workers can't start", async () => {
  write({ "in.xml": rows(SEED, { length: 5e6 }) });
  const one = await outcome(NUMBERED, "in.xml");
  let tries = 0;
  function refuse() {
    tries++;
    throw new Error("no threads here");
  }
  assert.deepEqual(
    await patched([[globalThis, "Worker", refuse]], () => outcome(NUMBERED, "in.xml", { jobs: 4 })),
    one,
  );
  assert.equal(tries, 1);
});

scratchTest("a run starts workers by itself when reading sets its pace, and not when a sink does", async () => {
  write({ "in.xml": rows(SEED) });
  // A clock that only the reading or only the sink moves.
  async function wantsWorkers(slowPart) {
    let [now, wanted] = [0, false];
    const spend = (part) => void (now += part === slowPart ? 100 : 0);
    await patched([
      ...shortRanges(SEED),
      [performance, "now", () => now],
      [FileFeed.prototype, "next", (next, ...args) => (spend("reading"), next(...args))],
      [Pool.prototype, "grow", () => wanted = true],
    ], () => outcome({ sinks: [() => spend("sink")] }, "in.xml", { jobs: undefined }));
    return wanted;
  }
  assert.deepEqual([await wantsWorkers("reading"), await wantsWorkers("sink")], [true, false]);
});
