import assert from "node:assert/strict";
import { test } from "node:test";
import { IdLog } from "../../../runtime/sink/elasticsearch/id_log.ts";

const plain = (counts) => Object.fromEntries([...counts].map(([index, tables]) => [index, Object.fromEntries(tables)]));

test("ids are counted across the file and memory, and a resume forgets those after its checkpoint", async () => {
  const run = crypto.randomUUID();
  const add = (log, table, from, to) => {
    for (let id = from; id < to; id++) log.add("i", String(id).padStart(200, "x"), table);
  };
  const first = new IdLog(run);
  add(first, "a", 0, 15_000);
  const saved = first.checkpoint();
  add(first, "a", 0, 15_000);
  first.close();

  const second = new IdLog(run, saved);
  add(second, "b", 14_000, 30_000);
  add(second, "a", 29_990, 30_010);
  second.add("other", "x".repeat(199) + "1", "a");
  assert.deepEqual(plain(await second.count()), { i: { a: 1000, b: 10 } });
  second.remove();

  const third = new IdLog(run, saved);
  assert.deepEqual([await third.count(), third.checkpoint()], [undefined, null]);
  assert.match(third.gap, /gone/);
});
