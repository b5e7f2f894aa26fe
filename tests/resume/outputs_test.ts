/** Runs that meet at one output: at the same time, after a kill, or as shards. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { attempt, scratchTest, write } from "../parallel/support.ts";
import { commandFor } from "../sink/support.ts";

const rowsOf = (count) => `<d>${Array.from({ length: count }, (_, n) => `<r n="${n}"/>\n`).join("")}</d>`;
const list = () => readdirSync("out", { recursive: true }).sort();
const inParts = (to, recordsPerFile = 1) => ({ sinks: [{ to, recordsPerFile }] });

/** Calls `body` while a resumable run is stopped by SIGSTOP in its midst, and then kills that run. */
async function whileStopped(recipe, body) {
  const [program, ...args] = commandFor("../resume/stopping_run.ts");
  const child = spawn(program, [...args, JSON.stringify(recipe)], { stdio: ["ignore", "pipe", "inherit"] });
  const closed = once(child, "close");
  try {
    await Promise.race([once(child.stdout, "data"), closed]);
    await body();
  } finally {
    child.kill("SIGKILL");
  }
  assert.equal((await closed)[1], "SIGKILL");
}

scratchTest("resume is refused while another run lives, and clears up after it once it is killed", async () => {
  write({ "in.xml": rowsOf(200_000) });
  const sinks = ["out/a.jsonl", "out/b.csv", { to: "out/{part}.tsv", recordsPerFile: 150_000 }];
  const recipe = { sinks, errors: { policy: "skip", rejects: "out/rejects" } };
  symlinkSync("out", "link");
  await whileStopped(recipe, async () => {
    const before = list();
    const others = [{ sinks: ["link/b.csv"] }, { sinks: ["c.jsonl", sinks[2]] }, { ...recipe, sinks: ["c.jsonl"] }];
    for (const other of [recipe, ...others]) {
      const { error, code } = await attempt(other, "in.xml", { resume: true });
      assert.match(error, /^another run with --resume is writing/);
      assert.equal(code, "output-in-use");
    }
    assert.deepEqual(list(), before);
  });
  write({ "out/a.jsonl.checkpoint.new": "{" });
  const { warnings } = await attempt(recipe, "in.xml", { resume: true });
  assert.match(warnings.join("\n"), /^resuming from[^\n]*$/);
  assert.deepEqual(list(), ["00001.tsv", "00002.tsv", "a.jsonl", "b.csv", "rejects"]);
  assert.equal(readFileSync("out/a.jsonl", "utf8").split("\n").length, 200_001);
});

scratchTest("a run that starts again removes the parts that a killed one had staged", async () => {
  write({ "in.xml": rowsOf(200_000) });
  const recipe = inParts("out/{part}.csv", 300);
  await whileStopped(recipe, () => assert.ok(list().includes(".00002.csv.spool")));
  rmSync(`out/${list().find((name) => name.endsWith(".checkpoint"))}`);
  await attempt(recipe, "in.xml", { resume: true, limit: 1 });
  assert.deepEqual(list(), ["00001.csv"]);
});

scratchTest("resumable shards run side by side, unless they would stage the same file", async () => {
  write({ "in.xml": rowsOf(6) });
  const both = (to) =>
    Promise.all(
      [1, 2].map((index) => attempt({ sinks: [to] }, "in.xml", { resume: true, shard: { index, count: 2 } })),
    );
  for (const to of ["out/{n}.json", "out/{shard}.csv"]) {
    assert.deepEqual((await both(to)).map(({ error, warnings }) => error ?? warnings), [[], []]);
  }
  assert.deepEqual(list(), ["0.json", "1.csv", "1.json", "2.csv", "2.json", "3.json", "4.json", "5.json"]);
  assert.match((await both("out/a.jsonl")).flatMap(({ error }) => error ?? []).join(), /^another run[^]*name$/);
});

scratchTest("a shard removes only its own stale parts, and the first warns of shards that are no more", async () => {
  const recipe = inParts("out/{shard}-{part}.jsonl");
  write({ "in.xml": rowsOf(9) });
  for (const index of [1, 2, 3]) await attempt(recipe, "in.xml", { shard: { index, count: 3 } });
  const others = list().filter((name) => !name.startsWith("1-"));
  const { warnings } = await attempt(recipe, "in.xml", { shard: { index: 1, count: 2 }, limit: 1 });
  assert.deepEqual(list(), ["1-00001.jsonl", ...others]);
  assert.match(warnings.join("\n"), /^not from this run.*: out\/3-00001.jsonl(, out\/3-\d+.jsonl)*$/);
});

scratchTest("shards that share a {part} name remove nothing, and warn", async () => {
  write({ "in.xml": rowsOf(9), "out/00002.jsonl": "" });
  const { warnings } = await attempt(inParts("out/{part}.jsonl"), "in.xml", {
    shard: { index: 2, count: 2 },
    limit: 1,
  });
  assert.deepEqual(list(), ["00001.jsonl", "00002.jsonl"]);
  assert.match(warnings.join("\n"), /00002.jsonl\n.*need \{shard\}/);
});

scratchTest("a sink spares the run's other outputs that fit its pattern", async () => {
  write({ "in.xml": rowsOf(1), "out/00002.jsonl": "" });
  const sinks = ["out/00002.jsonl", ...inParts("out/{part}.jsonl").sinks];
  assert.deepEqual((await attempt({ sinks }, "in.xml")).warnings, []);
  assert.deepEqual(list(), ["00001.jsonl", "00002.jsonl"]);
});

scratchTest("a stale part that also fits another sink's pattern stays, with a warning", async () => {
  write({ "in.xml": rowsOf(1), "out/00002.jsonl": "" });
  const sinks = ["out/{n}.jsonl", ...inParts("out/{part}.jsonl").sinks];
  assert.match((await attempt({ sinks }, "in.xml")).warnings.join("\n"), /^not from this run.*: out\/00002.jsonl$/);
  assert.deepEqual(list(), ["0.jsonl", "00001.jsonl", "00002.jsonl"]);
});
