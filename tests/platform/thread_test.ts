import assert from "node:assert/strict";
import { test } from "node:test";
import { spawn } from "../../runtime/platform/thread.ts";
import { withoutWorkers } from "../source/fixtures.ts";

const url = new URL("./obedient_worker.ts", import.meta.url);

/** The first answer to a message, or the failure. */
async function ask(message, transfer) {
  const { promise, resolve } = Promise.withResolvers();
  const thread = await spawn(url, { onMessage: resolve, onFailure: resolve });
  thread.post(message, transfer);
  return promise.finally(thread.terminate);
}

test("spawn moves buffers to a worker and back", async () => {
  const { buffer } = Uint8Array.of(1, 2);
  const answer = await ask({ buffer }, [buffer]);
  assert.deepEqual([buffer.byteLength, [...new Uint8Array(answer.buffer)]], [
    0,
    [1, 2],
  ]);
});

test("spawn reports a worker that throws or exits", async () => {
  assert.equal(
    (await ask({ order: "throw" })).message,
    "a worker thread died: as ordered",
  );
  assert.match(
    (await ask({ order: "throw later" })).message,
    /^a worker thread died: .*as ordered/s,
  );
  assert.equal(
    (await ask({ order: "exit" })).message,
    "a worker thread died: it exited",
  );
});

test("spawn gives undefined where no worker can start", async () => {
  assert.equal(await withoutWorkers(() => spawn(url, {})), undefined);
});
