import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { insert, NUMBERED, rows, SKIPPING } from "../parallel/documents.ts";
import { inShell } from "../shell.ts";
import { databaseTest, postgresTest } from "../sink/databases.ts";
import { withElasticsearch } from "../sink/elasticsearch/elasticsearch_double.ts";
import { duckdb } from "../sink/support.ts";

const skip = !process.env.XMLADLE_TEST_SLURM && "needs XMLADLE_TEST_SLURM: see .ci/with-slurm";

const slurmTest = (name, body) => test(`slurm ${name}`, { skip }, () => inShell(body));

async function succeeds(shell, command) {
  const { code, stdout, stderr } = await shell.run(command);
  assert.equal(code, 0, `${command}\n${stdout}${stderr}`);
  return stdout + stderr;
}

async function fails(shell, command, expected, pattern) {
  const { code, stderr } = await shell.run(command);
  assert.match(stderr, pattern);
  assert.equal(code, expected);
  return stderr;
}

/** Two files with different roots, a column that turns up late, skipped records, and one that XML can't hold. */
function writeDump(shell) {
  const late = '<r n="0" late="=1"><t>&#1;</t></r>';
  shell.write("in/a.xml", insert(rows(1, { rate: 900 }), 0.98, late));
  shell.write("in/b.xml", rows(2, { length: 200_000 }).replaceAll("d>", "e>"));
}

const RULES = [{ coerce: { "@n": "int" } }];

test("slurm --dry-run prints both jobs, hides passwords and leaves nothing", () =>
  inShell(async (shell) => {
    const before = shell.list(".");
    const shown = await succeeds(
      shell,
      "xmladle slurm examples/Posts.xml --shards 4 -j 2 -o postgres://me:hush@127.0.0.1:1/db --dry-run -- -p long",
    );
    assert.match(shown, /^sbatch .* --cpus-per-task=2 -p long --array=1-4 <</);
    assert.match(shown, /^sbatch .* -p long --dependency=afterany:ARRAY <</m);
    assert.doesNotMatch(shown, /hush/);
    assert.deepEqual(shell.list("."), before);
  }));

test("slurm refuses what no job can do", () =>
  inShell(async (shell) => {
    for (
      const [args, why] of [
        ["examples/Posts.xml -o a.jsonl", /--shards is missing/],
        ["examples/Posts.xml --shards 2", /give -o DEST/],
        ["--shards 2 -o a.jsonl", /standard input/],
        ["examples/Posts.xml --shards 2 -o a.jsonl -- --array=1-9", /--array=1-9/],
        ["examples/Posts.xml --shards 2 -o a.jsonl --report 'r{shard}'", /covers all shards/],
      ]
    ) await fails(shell, `xmladle slurm --dry-run ${args}`, 2, why);
  }));

slurmTest("joins every kind of file to what one run writes", async (shell) => {
  writeDump(shell);
  const names = ["a.jsonl", "a.jsonl.gz", "a.json", "a.csv", "a.html", "{table}/b.tsv", "{table}/b.jsonl", "a.sqlite"];
  const sinks = [...names.map((name) => ({ to: name })), { to: "{part}.jsonl", recordsPerFile: 2000 }]
    .concat({ to: "a.txt", template: "{n}" }).map((sink) => ({ ...sink, to: `\${OUT}/${sink.to}` }));
  shell.write("all.json", JSON.stringify({ rules: RULES, errors: { policy: "skip", rejects: "${OUT}/no" }, sinks }));
  await succeeds(shell, "xmladle all.json in --set OUT=one --report one.json");
  const said = await succeeds(shell, "xmladle slurm all.json in --set OUT=many --report many.json --shards 4 --wait");
  assert.match(said, /^warning: skipped \d+ records that didn't fit; see many\/no$/m);
  await succeeds(shell, "gunzip -c one/a.jsonl.gz | cmp - <(gunzip -c many/a.jsonl.gz)");
  await succeeds(shell, "diff -r -x '*.gz' -x '*.sqlite' one many");
  const { DatabaseSync } = await import("node:sqlite");
  const cwd = (await succeeds(shell, "pwd")).trim();
  const [one, many] = ["one", "many"].map((name) => {
    const database = new DatabaseSync(`${cwd}/${name}/a.sqlite`);
    const tables = ["d", "e"].map((table) => database.prepare(`SELECT * FROM ${table}`).all());
    database.close();
    return { tables, ...JSON.parse(shell.read(`${name}.json`)), seconds: 0 };
  });
  assert.deepEqual(many, one);
});

slurmTest("gives the true position of a record that the join refuses", async (shell) => {
  writeDump(shell);
  const { stderr } = await shell.run("xmladle in -o one.xml");
  const said = await fails(shell, "xmladle slurm in --shards 3 -o many.xml --wait -q", 1, /^in\/a.xml:\d{4}:/m);
  assert.ok(said.endsWith(stderr), said);
  await succeeds(shell, "xmladle in -o one.xml --on-error skip");
  await succeeds(shell, "rm -r .many.xml.slurm; xmladle slurm in --shards 3 -o many.xml --on-error skip --wait");
  await succeeds(shell, "cmp one.xml many.xml");
});

slurmTest("leaves Parquet and Arrow as folders of parts, in place of an earlier one", async (shell) => {
  shell.write("in.xml", '<d><r n="1"/><r n="2"/></d>');
  shell.write("a.parquet/part-77.parquet", "stale");
  await succeeds(shell, "xmladle slurm in.xml --shards 4 -o a.parquet -o 'b-{shard}.csv' -o c.arrow --wait");
  const cwd = (await succeeds(shell, "pwd")).trim();
  assert.deepEqual(await duckdb(`SELECT n FROM '${cwd}/a.parquet/*.parquet' ORDER BY n`), [["1"], ["2"]]);
  assert.match(shell.list("c.arrow").join(), /^part-\d\.arrow(,part-\d\.arrow)?$/);
  assert.equal(shell.list(".").filter((name) => /^b-\d.csv$/.test(name)).length, 4);
  shell.write("two.xml", `<d>${'<a x="1"/>'.repeat(9)}${'<b y="2"/>'.repeat(9)}</d>`);
  shell.write("two.yaml", "tables: { a: { select: a }, b: { select: b } }");
  await succeeds(shell, "xmladle slurm two.yaml two.xml --shards 4 -o './two/{table}.parquet' --wait");
  assert.deepEqual(await duckdb(`SELECT * FROM '${cwd}/two/b.parquet/*.parquet'`), Array(9).fill(["2"]));
  shell.write("a.parquet/notes.txt", "mine");
  await fails(shell, "xmladle slurm in.xml --shards 4 -o a.parquet", 2, /holds notes.txt/);
});

slurmTest("warns of the files that an earlier run left under a name with a field", async (shell) => {
  shell.write("in.xml", '<d><r k="a"/><r k="b"/></d>');
  const kept = ["out/old.jsonl", "out/old.csv", "out/old.parquet/part-1.parquet"];
  for (const name of [...kept, "out/a.jsonl", "out/all.jsonl", "out/all.csv"]) shell.write(name, "earlier");
  const outputs = ["{k}.jsonl", "{k}.csv", "{k}.parquet", "all.jsonl", "all.csv"].map((name) => `-o 'out/${name}'`);
  const said = await succeeds(shell, `xmladle slurm in.xml --shards 2 ${outputs.join(" ")} --wait`);
  assert.deepEqual(
    said.match(/not from this run.*/g).sort(),
    ["csv", "jsonl", "parquet"].map((ending) =>
      `not from this run, but named like out/{k}.${ending} and left in place: out/old.${ending}`
    ),
  );
  assert.deepEqual(kept.map((name) => shell.read(name)), kept.map(() => "earlier"));
});

slurmTest("takes any name as text", async (shell) => {
  const names = ['it\'s $(touch x) `y` "z" %j %% é', "a\\b %a", "two\r\n#SBATCH --hold\n#PBS -h\nEND\nlines"];
  for (const [index, name] of names.entries()) {
    shell.write(`${name}/${name}.xml`, "<d><r>1</r><r>2</r></d>");
    shell.write(`name${index}`, name);
  }
  const convert = (index) =>
    `(n=$(cat name${index}); cd "$n"; xmladle slurm "$n.xml" --shards 2 -o "$n/$n.jsonl" --wait -q)`;
  await Promise.all(names.map((_, index) => succeeds(shell, convert(index))));
  for (const name of names) {
    assert.equal(shell.read(`${name}/${name}/${name}.jsonl`), '{"#text":"1"}\n{"#text":"2"}\n');
    assert.deepEqual([shell.list(name).length, shell.list(`${name}/${name}`).length], [2, 1]);
  }
});

/** Notes each task that starts. At record 10500 it fails while there is a file `broken`, and waits while one is `slow`. */
const WATCHED = `
  import { appendFileSync, existsSync, writeFileSync } from "node:fs";
  import { setTimeout as sleep } from "node:timers/promises";
  if (process.env.SLURM_ARRAY_TASK_ID) appendFileSync("started", process.env.SLURM_ARRAY_TASK_ID);
  export default {
    parallel: true,
    rules: [async (record) => {
      if (record["@n"] === "7600" && existsSync("slow")) await sleep(1000);
      if (record["@n"] !== "10500") return record;
      if (existsSync("broken")) throw new Error("out of order");
      if (existsSync("slow")) writeFileSync("waiting", process.env.SLURM_JOB_ID);
      while (existsSync("slow")) await sleep(20);
      return record;
    }],
  };`;

const WATCHED_RUN = "xmladle slurm watched.mjs in.xml --shards 3 -j 1 -o out/a.jsonl";

function writeWatched(shell, flag) {
  shell.write("in.xml", rows(1, { length: 1_200_000 }));
  shell.write("watched.mjs", WATCHED);
  shell.write(flag, "");
}

slurmTest("names a failed shard, then redoes only that, unless something has changed", async (shell) => {
  writeWatched(shell, "broken");
  await fails(shell, `${WATCHED_RUN} --wait`, 1, /shard 3\/3 failed\n {2}3\/3: in.xml:10501:3: .*out of order/);
  assert.deepEqual(shell.list("out"), [".a.jsonl.slurm"]);
  await fails(shell, `${WATCHED_RUN} --mode strict`, 2, /the recipe or its options have changed/);
  await fails(shell, WATCHED_RUN.replace("3", "4"), 2, /begun with --shards 3/);
  await fails(shell, `cp -p in.xml kept; touch in.xml; ${WATCHED_RUN}`, 2, /the input in.xml has changed/);
  await succeeds(shell, `mv kept in.xml; rm broken started; ${WATCHED_RUN} --wait; xmladle in.xml | cmp - out/a.jsonl`);
  assert.equal(shell.read("started"), "3");
  assert.deepEqual(shell.list("out"), ["a.jsonl"]);
});

slurmTest("resumes a requeued task, and submits nothing twice", async (shell) => {
  writeWatched(shell, "slow");
  await succeeds(shell, `${WATCHED_RUN}; until [ -s waiting ]; do sleep 0.1; done`);
  assert.match(await succeeds(shell, WATCHED_RUN), /still in the queue/);
  const task = "$(squeue -h -n xmladle -t running -o %i | grep _3)";
  await succeeds(shell, `scontrol requeue ${task}; until grep -q interrupted out/.*.slurm/3.log; do sleep 0.1; done`);
  assert.match(await succeeds(shell, `rm slow; ${WATCHED_RUN} --wait`), /resuming from .*, after [1-9]\d+ records/);
  await succeeds(shell, "xmladle in.xml | cmp - out/a.jsonl");
  assert.equal([...shell.read("started")].sort().join(""), "1233");
});

slurmTest("passes on sbatch's refusal of an option, and leaves nothing", async (shell) => {
  await fails(shell, "xmladle slurm examples/Posts.xml --shards 2 -o examples/a.jsonl -- -p none", 2, /partition/);
  assert.ok(!shell.list("examples").some((name) => name.includes("a.jsonl")));
});

slurmTest("replaces an index once, and lets every shard add to it", (shell) =>
  withElasticsearch(async (server) => {
    server.indexes.set("d", { documents: new Map([["old", "{}"]]) });
    shell.write("in.xml", rows(1, { length: 3000 }));
    const sinks = [{ to: `elasticsearch+${server.url}/d`, ifExists: "replace" }];
    shell.write("index.json", JSON.stringify({ ...NUMBERED, sinks }));
    await succeeds(shell, "xmladle slurm index.json in.xml --shards 3 --wait");
    const lines = (await succeeds(shell, "xmladle index.json in.xml -o -")).trim().split("\n");
    assert.deepEqual([...server.indexes.get("d").documents.values()].sort(), lines.sort());
  }));

if (!skip) {
  postgresTest(
    "takes Slurm's shards under one ifExists, and only if all succeed",
    ({ to, rows: query, tables }) =>
      inShell(async (shell) => {
        writeDump(shell);
        shell.write("in/a.xml", insert(rows(1), 0.9, '<r n="1"><t>latest</t></r>'));
        const load = (ifExists, recipe = NUMBERED) => {
          shell.write("load.json", JSON.stringify({ ...recipe, sinks: [{ to, key: "n", ifExists }] }));
          return "xmladle slurm load.json in --shards 3 --wait";
        };
        const counts = async () =>
          [await query("SELECT count(*) FROM d"), await query("SELECT count(*) FROM e")].flat(2);
        const expected = ["a", "b"].map((name) => new Set(shell.read(`in/${name}.xml`).match(/n="\d+"/g)).size);
        await succeeds(shell, load("fail"));
        assert.deepEqual([await tables(), await counts()], [["d", "e"], expected]);
        assert.deepEqual(await query("SELECT t FROM d WHERE n = 1"), [["latest"]]);
        await query("INSERT INTO d VALUES (-1, 'old'); INSERT INTO e VALUES (-1, 'old')");
        await fails(shell, load("fail"), 1, /already exists/);
        await succeeds(shell, `rm -r .*.slurm; ${load("replace", SKIPPING)}`);
        assert.deepEqual(await counts(), expected);
        shell.write("in/b.xml", '<e><r n="oops"/></e>');
        await fails(shell, load("replace"), 1, /shard 3\/3 failed/);
        assert.deepEqual(await counts(), expected);
      }),
  );
}

if (!skip) {
  databaseTest(
    `gets keys from Slurm's join, and ids that join across the shards`,
    ({ to, rows: query }) =>
      inShell(async (shell) => {
        shell.write("in.xml", `<d>\n${"<p><c/><c/></p>\n".repeat(60_000)}</d>`);
        const id = "generate-id()";
        const tables = {
          p: { select: "p", key: "id", fields: { id } },
          c: { select: "c", key: "id", references: { p: "p" }, fields: { id, p: `../${id}` } },
        };
        shell.write("r.json", JSON.stringify({ tables, sinks: [to] }));
        await succeeds(shell, "xmladle slurm r.json in.xml --shards 3 --wait");
        assert.deepEqual(await query("SELECT count(*) FROM c JOIN p ON c.p = p.id"), [[120_000]]);
        const parents = to.endsWith(".sqlite")
          ? `SELECT "table" FROM pragma_foreign_key_list('c')`
          : "SELECT confrelid::regclass::text FROM pg_constraint WHERE conrelid = 'c'::regclass AND contype = 'f' AND convalidated";
        assert.deepEqual(await query(parents), [["p"]]);
      }),
  );
}
