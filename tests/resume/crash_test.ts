/** Kills real processes. XMLADLE_TEST_KILLS=10 makes that 10 kills for each kind of destination. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import process from "node:process";
import { gunzipSync } from "node:zlib";
import { rows, SKIPPING } from "../parallel/documents.ts";
import { SEED, write } from "../parallel/support.ts";
import { outcomeOf } from "../shell.ts";
import { postgresTest, sqliteTest } from "../sink/databases.ts";
import { withElasticsearch } from "../sink/elasticsearch/elasticsearch_double.ts";
import { commandFor, duckdb, folderTest } from "../sink/support.ts";
import { COMPRESSORS, randomOf } from "../source/fixtures.ts";

const KILLS = Number(process.env.XMLADLE_TEST_KILLS ?? 2);
const [PROGRAM, ...ARGS] = commandFor("../resume/eager_command.ts");
const XML = rows(SEED, { rate: 300, length: 1_500_000 });

/** Runs until it ends, or is killed so many milliseconds after so many checkpoints. */
function runIn(folder, args, checkpoints = Infinity, delay = 0) {
  const child = spawn(PROGRAM, [...ARGS, "recipe.json", "input", ...args], { cwd: folder.root });
  child.stdout.on("data", (dots) => {
    if (checkpoints > 0 && (checkpoints -= dots.length) <= 0) setTimeout(() => child.kill("SIGKILL"), delay);
  });
  return outcomeOf(child);
}

/** `take` gives what is in the destination, and clears it. */
async function survivesKills(folder, input, sinks, take, recipe = SKIPPING) {
  write({ [folder.path("input")]: input, [folder.path("recipe.json")]: JSON.stringify({ ...recipe, sinks }) });
  const result = async () => {
    const found = { records: await take(), rejects: folder.read("out/rejects.jsonl") };
    rmSync(folder.path("out"), { recursive: true });
    return found;
  };
  assert.equal((await runIn(folder, [])).code, 0);
  const whole = await result();
  const random = randomOf(SEED + JSON.stringify(sinks).length);
  const hasCheckpoint = () => folder.list().some((name) => name.endsWith(".checkpoint"));
  for (let kills = 0; kills < KILLS;) {
    for (let isResumed = false; !isResumed || hasCheckpoint(); isResumed = true) {
      const after = kills < KILLS ? 1 + random(8) : Infinity;
      const { code, stderr } = await runIn(folder, ["--resume"], after, random(15));
      assert.ok(code === 0 || code === "SIGKILL", stderr);
      if (isResumed) assert.match(stderr, /resuming from/);
      if (code === "SIGKILL") kills++;
    }
    assert.ok(JSON.stringify(await result()) === JSON.stringify(whole), `the records differ after ${kills} kills`);
  }
}

function filesOf(folder) {
  const names = readdirSync(folder.path("out")).filter((name) => !name.startsWith(".")).sort();
  const bytesOf = (name) => readFileSync(folder.path(`out/${name}`));
  return names.map((
    name,
  ) => [name, (name.endsWith(".gz") ? gunzipSync(bytesOf(name)) : bytesOf(name)).toString("hex")]);
}

folderTest(
  "a killed run resumes into JSONL",
  (folder) => survivesKills(folder, XML, ["out/a.jsonl"], () => filesOf(folder)),
);

folderTest("a killed run resumes from bzip2 into gzip, CSV and parts", async (folder) => {
  const sinks = ["out/a.jsonl.gz", "out/a.csv", { to: "out/{part}.json", recordsPerFile: 1000 }];
  await survivesKills(folder, await COMPRESSORS.bzip2(XML), sinks, () => filesOf(folder));
});

folderTest("a killed run resumes with the digits of its decimals, and with their scale in Parquet", (folder) => {
  const amounts = Array.from({ length: 100_000 }, (_, n) => `<r v="${n}.50"/>`);
  const xml = `<d><r v="0.1250"/><r v="x"/>${amounts.join("\n")}</d>`;
  const recipe = { fields: { v: { path: "@v", type: "decimal" } }, errors: SKIPPING.errors };
  return survivesKills(folder, xml, ["out/a.parquet", "out/a.jsonl"], async () => {
    const query = `SELECT sum(v)::text FROM '${folder.path("out/a.parquet")}'`;
    assert.deepEqual(await duckdb(query), [["5000000000.1250"]]);
    assert.ok(folder.read("out/a.jsonl").endsWith('{"v":99999.50}\n'));
    return filesOf(folder);
  }, recipe);
});

for (const databaseTest of [sqliteTest, postgresTest]) {
  databaseTest("is resumed into after a kill", ({ to, rows }, folder) =>
    survivesKills(folder, XML, [to], async () => {
      const found = await rows("SELECT * FROM d ORDER BY n");
      await rows("DROP TABLE d");
      return found;
    }));
}

folderTest(
  "a killed run resumes into Elasticsearch",
  (folder) =>
    withElasticsearch((server) =>
      survivesKills(folder, XML, [`elasticsearch+${server.url}/d`], () => {
        const found = [...server.indexes.get("d").documents.values()];
        server.indexes.clear();
        return found;
      })
    ),
);
