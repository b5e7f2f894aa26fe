import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { databaseTest } from "./databases.ts";
import { CHUNKS, resumableRun, STEPS } from "./resumable_run.ts";
import { commandFor, folderTest, load } from "./support.ts";

function killAt(step, specs, checkpoint) {
  const [program, ...args] = commandFor("./resumable_run.ts");
  const { signal, stderr } = spawnSync(program, [...args, JSON.stringify(specs), checkpoint, String(step)]);
  assert.equal(signal, "SIGKILL", String(stderr));
}

function failAt(step, specs, checkpoint) {
  return assert.rejects(resumableRun(specs, checkpoint, () => assert.ok(--step > 0, "stopped")), /stopped/);
}

folderTest("files resume to those of an unbroken run, wherever it was killed", async ({ path, list }) => {
  const specs = ["a.jsonl", "a.json.gz", "a.csv", "a.parquet", "a.arrow", "a.xml", "a.html", "{table}.tsv"].map((
    to,
  ) => ({
    to: path(`out/${to}`),
  }));
  specs.push({ to: path("out/{k}/{part}.csv.gz"), recordsPerFile: 3 }, { to: path("out/a.txt"), template: "{id}" });
  specs.push({ to: path("out/table"), format: "table" });
  const contents = () =>
    list().filter((name) => statSync(path(name)).isFile()).map((name) => {
      const bytes = readFileSync(path(name));
      return [name, (name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString("latin1")];
    });
  await load(specs, CHUNKS);
  const expected = contents();
  for (let step = 1; step <= STEPS; step++) {
    rmSync(path("out"), { recursive: true });
    killAt(step, specs, path("checkpoint"));
    assert.equal(existsSync(path("out/a.jsonl")), step === STEPS);
    await resumableRun(specs, path("checkpoint"));
    assert.deepEqual(contents(), expected, `killed at step ${step}`);
  }
});

for (const options of [{}, { ifExists: "append" }, { ifExists: "replace", key: "id" }]) {
  databaseTest(
    `resumes to the tables of an unbroken run with ${JSON.stringify(options)}`,
    async ({ to, rows, tables }, { path, list }) => {
      const specs = [{ to, ...options }];
      const contents = async () => [
        await tables(),
        await rows("SELECT * FROM t ORDER BY id, c0, c1"),
        await rows("SELECT * FROM u"),
        list(),
      ];
      async function startOver() {
        for (const table of await tables()) await rows(`DROP TABLE ${table}`);
        rmSync(path("out.sqlite"), { force: true });
        if (options.ifExists) await load(to, [[{ id: -1 }]]);
      }
      await startOver();
      await load(specs, CHUNKS);
      const expected = await contents();
      for (let step = 1; step <= STEPS; step++) {
        await startOver();
        killAt(step, specs, path("checkpoint"));
        if (options.ifExists && step < STEPS) {
          assert.deepEqual(await rows("SELECT * FROM t"), [[-1]]);
        }
        await resumableRun(specs, path("checkpoint"));
        assert.deepEqual(await contents(), expected, `killed at step ${step}`);
      }
    },
  );
}

databaseTest(
  "keeps its staged rows after an error, and notices when they are gone",
  async ({ to, rows, tables }, { path }) => {
    await load({ to, table: "other" }, []);
    await failAt(4, [{ to }], path("checkpoint"));
    const [staging] = await tables();
    assert.deepEqual(await rows(`SELECT count(*) FROM ${staging}`), [[3]]);
    await rows(`DROP TABLE ${staging}`);
    await assert.rejects(resumableRun([{ to }], path("checkpoint")), {
      name: "SinkError",
      message: /can't resume.*gone/,
    });
  },
);

folderTest("a file can't resume once its staged work is gone, and the earlier file stays", async ({ path, read }) => {
  const specs = [{ to: path("a.jsonl") }];
  writeFileSync(path("a.jsonl"), "earlier".repeat(100));
  await failAt(4, specs, path("checkpoint"));
  rmSync(path(".a.jsonl.partial"));
  await assert.rejects(resumableRun(specs, path("checkpoint")), {
    name: "SinkError",
    code: "cannot-resume",
    message: /can't resume.*gone/,
  });
  assert.equal(read("a.jsonl"), "earlier".repeat(100));
});

test("openSinks says which sinks can't resume", async () => {
  for (const to of ["-", "/dev/null", () => {}, new WritableStream()]) {
    await assert.rejects(load({ to }, [], { resume: {} }), { name: "UsageError", message: /resume/ });
  }
});
