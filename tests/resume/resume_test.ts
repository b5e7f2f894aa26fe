import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync, utimesSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { XmladleError } from "../../runtime/base/errors.ts";
import { Checkpoint } from "../../runtime/resume/checkpoint.ts";
import { loadRecipe } from "../../runtime/run/load.ts";
import {
  CASES,
  MIXED_TABLES,
  mixedTables,
  NESTED_IDS,
  NUMBERED,
  ROOT_RECORD,
  rootWithRows,
  rows,
  sections,
  SKIPPING,
} from "../parallel/documents.ts";
import {
  attempt,
  patched,
  scratchTest,
  SEED,
  shortRanges,
  takeOutputs,
  withWorkers,
  write,
} from "../parallel/support.ts";
import { COMPRESSORS, pack, randomOf } from "../source/fixtures.ts";

const CHECKPOINT = "out/records.jsonl.checkpoint";

const unpacked = (bytes, name) => (name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString("latin1");

/** One attempt, with frequent checkpoints, that is stopped soon after so many of them. */
function stopAfter(saves, recipe, inputs, options, random = randomOf(SEED)) {
  const stop = new AbortController();
  const onProgress = () => saves < 0 && random(2) === 0 && stop.abort(new XmladleError("stopped"));
  return patched([
    ...shortRanges(random(1e6)),
    [Checkpoint.prototype, "isDue", () => saves >= 0 && random(4) === 0],
    [Checkpoint.prototype, "save", (save, ...args) => (saves--, save(...args))],
  ], () => attempt(recipe, inputs, { ...options, resume: true, signal: stop.signal, onProgress }));
}

/** Stops and resumes until the run ends, which must be as an unbroken one does. Gives the checkpoints resumed from. */
async function resumesExactly(recipeOf, inputs, options = {}) {
  const fresh = () => typeof recipeOf === "function" ? recipeOf() : recipeOf;
  const { warnings, ...whole } = await attempt(await fresh(), inputs, options);
  const files = takeOutputs(unpacked);
  const random = randomOf(SEED);
  const [said, checkpoints] = [new Set(), []];
  for (;;) {
    const { warnings, ...last } = await stopAfter(1 + random(3), await fresh(), inputs, options, random);
    if (checkpoints.length > 0) assert.match(warnings.find((text) => text.startsWith("resuming")), /after \d+ records/);
    for (const warning of warnings) if (!warning.startsWith("resuming")) said.add(warning);
    if (last.error === "stopped") checkpoints.push(existsSync(CHECKPOINT) && JSON.parse(readFileSync(CHECKPOINT)));
    else {
      assert.deepEqual(last, whole);
      break;
    }
  }
  assert.ok(checkpoints.length > 0, "it was never stopped");
  if (whole.report) assert.deepEqual(takeOutputs(unpacked), files);
  if (whole.report) {
    assert.deepEqual([...said].filter((text) => !text.includes("left out, as")), [...new Set(warnings)]);
  }
  return checkpoints;
}

for (const [name, make] of Object.entries(CASES)) {
  scratchTest(`resume equals an unbroken run on ${name}`, async () => {
    const { xml, recipe, files } = make(SEED);
    write({ "in.xml": xml, ...files });
    assert.ok((await resumesExactly(recipe, "in.xml")).at(-1).foothold.cut.seek.stored > 100_000, "it didn't seek");
  });
}

scratchTest("resume gives the same ids in an archive's later members, and counts no value twice", async () => {
  write({ "in.tar": await pack("tar", { "a.xml": sections(2000), "b.xml": sections(6000) }) });
  assert.ok((await resumesExactly(NESTED_IDS, "in.tar")).some(({ foothold }) => foothold.member === 1 && foothold.cut));
});

scratchTest("resume seeks inside a root that is a record, and reads again only what the root takes from", async () => {
  const xml = rootWithRows(10_000);
  write({ "in.xml": xml, "in.bz2": await COMPRESSORS.bzip2(xml), "in.gz": await COMPRESSORS.gzip(xml) });
  for (const input of ["in.xml", "in.bz2"]) {
    const { seek, rootEnd } = (await resumesExactly(ROOT_RECORD, input)).at(-1).foothold.cut;
    assert.ok(rootEnd.stored < seek.stored, `${rootEnd.stored} of ${seek.stored}`);
  }
  await resumesExactly(ROOT_RECORD, "in.gz");
});

scratchTest("resume seeks in bzip2", async () => {
  write({ "in.bz2": await COMPRESSORS.bzip2(rows(SEED, { rate: 200 })) });
  assert.ok((await resumesExactly(SKIPPING, "in.bz2")).at(-1).foothold.cut.seek.stored > 10_000);
});

scratchTest("resume reads gzip and other encodings again", async () => {
  const xml = rows(SEED, { rate: 200 });
  const utf16 = Uint16Array.from(`\ufeff${xml}`.split(""), (unit) => unit.charCodeAt(0));
  write({ "in.gz": await COMPRESSORS.gzip(xml), "in.xml": new Uint8Array(utf16.buffer) });
  for (const input of ["in.gz", "in.xml"]) await resumesExactly(SKIPPING, input);
});

for (const type of ["zip", "7z", "tar"]) {
  scratchTest(`resume finds its member of a ${type} archive`, async () => {
    const members = [1, 2, 3, 4].map((n) => [`${n}.xml`, rows(SEED + n, { rate: 200, length: 150_000 })]);
    write({ archive: await pack(type, Object.fromEntries(members), ...type === "tar" ? [] : ["-mx1"]) });
    assert.ok((await resumesExactly(SKIPPING, "archive")).at(-1).foothold.member > 0);
  });
}

scratchTest("resume finds its file among many, also with workers", async () => {
  for (let n = 10; n < 70; n++) write({ [`in/${n}.xml`]: rows(SEED + n, { rate: 200, length: 9000 }) });
  write({ "in/30.xml": "<other/>", "in/40.xml": rows(SEED, { length: 2_200_000 }).replaceAll("<t>", "<t><!---->") });
  assert.ok((await resumesExactly(SKIPPING, "in")).at(-1).foothold.part > 30);
  const few = ["in/1*.xml", "in/2*.xml", "in/3*.xml"];
  assert.ok((await withWorkers(SEED, () => resumesExactly(SKIPPING, few, { jobs: 2 }))).groups > 0);
});

scratchTest("resume goes on inside a packed file that a worker was reading", async () => {
  for (const n of [1, 2, 3, 4]) write({ [`in/${n}.xml.gz`]: await COMPRESSORS.gzip(rows(SEED + n, { rate: 200 })) });
  assert.ok((await withWorkers(SEED, () => resumesExactly(SKIPPING, "in", { jobs: 2 }))).groups > 0);
});

for (
  const [order, to] of [["labelled", "out/records.jsonl"], ["apart", "out/{table}.jsonl"], ["apart", "out/{table}.csv"]]
) {
  scratchTest(`resume goes on among the records of several tables, ${order} in ${to}`, async () => {
    write({ "in.xml": mixedTables(SEED) });
    const recipe = { ...MIXED_TABLES, sinks: [to] };
    // Without a cut, each attempt reads from the start, and its chunks end elsewhere than the last one's did.
    const withoutCut = (save, state, ...rest) =>
      save({ ...state, foothold: { ...state.foothold, cut: undefined } }, ...rest);
    await patched([[Checkpoint.prototype, "save", withoutCut]], () => resumesExactly(recipe, "in.xml"));
    assert.ok((await withWorkers(SEED, () => resumesExactly(recipe, "in.xml", { jobs: 2 }))).taken > 0);
  });
}

scratchTest("resume works on several threads", async () => {
  write({ "in.xml": rows(SEED, { rate: 200 }) });
  assert.ok((await withWorkers(SEED, () => resumesExactly(SKIPPING, "in.xml", { jobs: 2 }))).taken > 0);
});

scratchTest("resume keeps a shard's bounds and true lines", async () => {
  write({ "in.xml": rows(SEED, { rate: 200, length: 1_800_000 }) });
  write({ "in.bz2": await COMPRESSORS.bzip2(readFileSync("in.xml")) });
  for (const input of ["in.xml", "in.bz2"]) await resumesExactly(SKIPPING, input, { shard: { index: 2, count: 3 } });
});

scratchTest("resume counts each repair once", async () => {
  const xml = rows(SEED).replaceAll("né &amp; 水", "a & b").replace(/(n="\d*77">.*)<\/r>/g, "$1")
    .replace(/<r (n="\d*33">)/g, "$1");
  write({ "in.xml": xml });
  await resumesExactly({ ...SKIPPING, input: { mode: "repair" } }, "in.xml");
});

scratchTest("resume gives a function with state every record again", async () => {
  const source = "export const state = { n: 0 }; export default { rules: [(r) => ({ ...r, n: ++state.n })] };";
  write({ "in.xml": rows(SEED), "recipe.mjs": source.replace("export const state", "globalThis.state") });
  await resumesExactly(async () => {
    const recipe = await loadRecipe("recipe.mjs");
    globalThis.state.n = 0;
    return recipe;
  }, "in.xml");
});

scratchTest("resume stops at the limit", async () => {
  write({ "in.xml": rows(SEED, { rate: 200 }) });
  await resumesExactly(SKIPPING, "in.xml", { limit: 3000 });
});

scratchTest("resume goes on in every kind of file", async () => {
  write({ "in.xml": rows(SEED).replace(/<r n="3000"/, '$& late="1"').replaceAll("né né né", "&#1;") });
  const sinks = ["jsonl.gz", "json", "csv", "xml", "html"].map((ending) => `out/records.${ending}`);
  await resumesExactly(
    { errors: SKIPPING.errors, sinks: [...sinks, { to: "out/{part}.tsv", recordsPerFile: 700 }] },
    "in.xml",
  );
});

scratchTest("resume refuses a change, says which, and keeps the checkpoint", async () => {
  write({ "in/a.xml": rows(SEED), "in/b.xml": "<d/>" });
  await stopAfter(2, NUMBERED, "in");
  const saved = readFileSync(CHECKPOINT, "utf8");
  const refuses = async (why, recipe = NUMBERED, options = {}) =>
    assert.match((await attempt(recipe, "in", { resume: true, ...options })).error, why);
  await refuses(/the recipe or its options have changed/, { select: "r" });
  await refuses(/the limit has changed/, NUMBERED, { limit: 5 });
  write({ "in/b.xml": "<e/>" });
  await refuses(/the input in\/b.xml has changed/);
  write({ "in/c.xml": "<d/>" });
  await refuses(/the list of inputs has changed/);
  assert.equal(readFileSync(CHECKPOINT, "utf8"), saved);
  for (const [text, why] of [['{"version":99}', /version 99/], ["null", /no checkpoint/], ["{", /can't be read/]]) {
    write({ [CHECKPOINT]: text });
    await refuses(why);
  }
});

scratchTest("resume refuses what can't be read or written again, before it starts", async () => {
  write({ "in.xml": "<d/>" });
  const errorOf = async (recipe, input) => (await attempt(recipe, input, { resume: true })).error;
  assert.match(await errorOf({}, new Blob(["<d/>"])), /can't read <input> a second time/);
  assert.match(await errorOf({ sinks: ["-"] }, "in.xml"), /needs an output/);
  assert.match(await errorOf({ sinks: ["out/a.jsonl", () => {}] }, "in.xml"), /resum/);
  assert.match(await errorOf({ rules: [(record) => record] }, "in.xml"), /functions have changed/);
});

// The fixture is what release 0.1.0 left when it was stopped. It must never be made anew.
for (const cutVersion of ["as stored", "of another release"]) {
  scratchTest(`a version 1 checkpoint resumes, with its cut ${cutVersion}`, async () => {
    cpSync(fileURLToPath(new URL("version_1", import.meta.url)), ".", { recursive: true });
    for (const name of ["a.xml", "b.xml"]) utimesSync(name, 1e9, 1e9);
    const saved = JSON.parse(readFileSync(CHECKPOINT));
    assert.ok(saved.foothold.cut && saved.foothold.events > 0);
    if (cutVersion !== "as stored") {
      write({ [CHECKPOINT]: JSON.stringify({ ...saved, cutVersion: 0, foothold: { ...saved.foothold, cut: {} } }) });
    }
    const recipe = await loadRecipe("recipe.yaml");
    const { warnings, report } = await attempt(recipe, ["a.xml", "b.xml"], { resume: true });
    const files = takeOutputs(unpacked);
    assert.equal(warnings[0], `resuming from ${CHECKPOINT}, after ${saved.ledger.records} records`);
    assert.deepEqual(report, (await attempt(recipe, ["a.xml", "b.xml"])).report);
    assert.deepEqual(files, takeOutputs(unpacked));
  });
}
