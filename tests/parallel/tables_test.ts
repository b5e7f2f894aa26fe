import assert from "node:assert/strict";
import { RunCounts } from "../../runtime/read/counts.ts";
import { MIXED_TABLES, mixedTables, rows, SKIPPING } from "./documents.ts";
import { agree, patched, scratchTest, SEED, write } from "./support.ts";

/** Like `agree`, and gives the kinds of events that held records too. */
async function agreeOnEvents(recipe, options) {
  const kinds = new Set();
  function note(accept, event, ...rest) {
    if (event.kind === "tables") kinds.add("tables");
    for (const batch of event.parts ?? [event]) if (batch.columns) kinds.add("columns");
    if (event.isLabelled) kinds.add("labelled");
    return accept(event, ...rest);
  }
  const all = () => agree(recipe, "in.xml", { counts: [2], ...options });
  return { ...await patched([[RunCounts.prototype, "accept", note]], all), kinds: [...kinds].sort() };
}

/** The table and number of each sound record in `mixedTables`, in reading order. */
const recordsIn = (xml) => [...xml.matchAll(/<([ab]) n="(\d+)"/g)].map(([, table, n]) => [table, n]);
const numbersIn = (text) => [...text.matchAll(/text (\d+)/g)].map(([, n]) => n);

scratchTest("jobs give the same columns, up to a limit inside a batch", async () => {
  write({ "in.xml": rows(SEED, { rate: 200 }) });
  const recipe = { ...SKIPPING, sinks: ["out/records.csv", "out/records.parquet"] };
  assert.deepEqual((await agreeOnEvents(recipe)).kinds, ["columns"]);
  assert.equal((await agreeOnEvents(recipe, { limit: 2345 })).report.records, 2345);
});

for (
  const [to, expectedKinds] of [
    ["out/all.jsonl", ["labelled"]],
    ["out/all.csv", ["columns", "labelled"]],
    ["out/{table}.jsonl", ["tables"]],
    ["out/{table}.csv", ["columns", "tables"]],
  ]
) {
  scratchTest(`several tables go to ${to} in reading order, up to the limit`, async () => {
    const xml = mixedTables(SEED);
    write({ "in.xml": xml });
    for (const limit of [undefined, 12_345]) {
      const { files, kinds } = await agreeOnEvents({ ...MIXED_TABLES, sinks: [to] }, { limit });
      assert.deepEqual(kinds, expectedKinds);
      for (const table of ["a", "b"]) {
        const wanted = recordsIn(xml).slice(0, limit).filter(([name]) => name === table || !to.includes("{"));
        assert.deepEqual(numbersIn(files[to.slice(4).replace("{table}", table)]), wanted.map(([, n]) => n));
      }
    }
  });
}

scratchTest("what a sink refuses of tables that come apart is reported in reading order", async () => {
  // Parquet holds no integer beyond 64 bits.
  const xml = mixedTables(SEED).replaceAll('n="x"', 'n="0"').replace(/n="\d*[1-5]07"/g, 'n="99999999999999999999"');
  write({ "in.xml": xml });
  const lines = xml.split("\n").flatMap((line, index) => line.includes("9".repeat(20)) ? [index + 1] : []);
  const recipe = { ...MIXED_TABLES, sinks: ["out/{table}.parquet"] };
  const { files, kinds } = await agreeOnEvents(recipe);
  assert.deepEqual(kinds, ["columns", "tables"]);
  assert.deepEqual(files["rejects.jsonl"].trim().split("\n").map((line) => JSON.parse(line).line), lines);
  const { error, code } = await agreeOnEvents({ ...recipe, errors: { policy: "skip", max: 30 } });
  assert.match(error, new RegExp(`^in.xml:${lines[30]}:1: `));
  assert.equal(code, "too-many-skipped");
});
