import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { loadWithWorker } from "../pool/workers.ts";
import { folderTest, load } from "../support.ts";

folderTest("gzip gives the same bytes with a worker, in several files at once", async ({ path }) => {
  const chunks = Array.from({ length: 100 }, (_, n) => [{ k: n % 2, text: `record ${n} `.repeat(15_000) }]);
  await load([path("{k}.jsonl"), path("one-{k}.jsonl.gz")], chunks);
  await loadWithWorker(path("two-{k}.jsonl.gz"), chunks);
  for (const k of [0, 1]) {
    const packed = readFileSync(path(`two-${k}.jsonl.gz`));
    assert.ok(packed.equals(readFileSync(path(`one-${k}.jsonl.gz`))));
    assert.ok(gunzipSync(packed).equals(readFileSync(path(`${k}.jsonl`))));
  }
});
