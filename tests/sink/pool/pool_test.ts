import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { EncodingPool } from "../../../runtime/sink/pool/pool.ts";
import { randomOf } from "../../source/fixtures.ts";
import { reverse } from "./reverse.ts";

/** `submit` checks each result's bytes and order, and `done` says for each whether a worker made it. */
async function withPool(jobs, body) {
  let close;
  const url = new URL("./reversing_worker.ts", import.meta.url);
  const pool = new EncodingPool(url, reverse, { jobs, atEnd: (release) => close = release });
  const done = [];
  let count = 0;
  function submit(length, settings = {}) {
    const number = count++;
    const bytes = Buffer.alloc(length, `task ${number}`);
    const input = pool.newInput();
    input.write(bytes);
    pool.submit(input, settings, (output) => {
      assert.equal(done.push(output[0] === 1), number + 1);
      assert.ok(Buffer.concat(Array(settings.times ?? 1).fill(bytes.reverse())).equals(output.slice(1)));
    });
  }
  try {
    submit(5 * 2 ** 20);
    while (jobs > 1 && !done.includes(true)) await sleep(5, submit(10));
    await body({ pool, submit, done, count: () => count });
  } finally {
    close();
  }
}

for (const jobs of [1, 3]) {
  test(`the pool gives every result in order from its reused buffers, with ${jobs} jobs`, () =>
    withPool(jobs, ({ pool, submit, done, count }) => {
      const random = randomOf(1);
      for (let round = 0; round < 300; round++) {
        submit(random(4) === 0 ? 0 : random(100_000));
        assert.ok(count() - done.length <= (jobs === 1 ? 0 : jobs + 1));
      }
      pool.drain();
      assert.equal(done.length, count());
      assert.equal(done.includes(true), jobs > 1);
    }));
}

test("the pool's own thread does a task whose result outgrows a worker's buffer", () =>
  withPool(2, async ({ pool, submit, done }) => {
    submit(2 ** 20, { times: 40 });
    await sleep(50);
    pool.drain();
    assert.equal(done.at(-1), false);
  }));

test("the pool throws a task's own error, also after a worker has met it", () =>
  withPool(2, ({ pool, submit }) =>
    assert.rejects(async () => {
      submit(10, { fails: true });
      await sleep(50);
      pool.drain();
    }, RangeError)));
