/** Runs sinks with a worker in their pool. */
import assert from "node:assert/strict";
import { load } from "../support.ts";

/** Like `load` with two jobs. It waits for the pool's worker to start, and checks that the worker was sent tasks. */
export async function loadWithWorker(spec, chunks, options = {}) {
  const { Worker } = globalThis;
  let [sent, started] = [0, undefined];
  globalThis.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      started = new Promise((resolve) => ["message", "error"].forEach((type) => this.addEventListener(type, resolve)));
    }
    postMessage(...args) {
      sent++;
      super.postMessage(...args);
    }
  };
  try {
    await load([spec, { to: () => started }], chunks, { ...options, jobs: 2 });
  } finally {
    globalThis.Worker = Worker;
  }
  assert.ok(sent > 0, "no worker was sent a task");
}
