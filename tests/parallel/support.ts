/** Runs recipes in a scratch folder, with ranges so short that a small input has many cuts. */
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { XmladleError } from "../../runtime/base/errors.ts";
import { FileFeed, StreamFeed } from "../../runtime/parallel/feed.ts";
import { FileScheduler } from "../../runtime/parallel/file_scheduler.ts";
import { Pool } from "../../runtime/parallel/pool.ts";
import { Schedule } from "../../runtime/parallel/schedule.ts";
import { WorkerPolicy } from "../../runtime/parallel/worker_policy.ts";
import { checkRecipe, withOverrides } from "../../runtime/recipe/mod.ts";
import { execute } from "../../runtime/run/run.ts";
import { randomOf } from "../source/fixtures.ts";

/** Set XMLADLE_TEST_SEED to try other inputs, cuts and kills. */
export const SEED = Number(process.env.XMLADLE_TEST_SEED ?? 1);

/** A test whose working folder is new and empty. */
export function scratchTest(name, body, options = {}) {
  test(name, options, async () => {
    const [before, folder] = [process.cwd(), mkdtempSync(join(tmpdir(), "xmladle-parallel-"))];
    process.chdir(folder);
    try {
      await body();
    } finally {
      process.chdir(before);
      rmSync(folder, { recursive: true });
    }
  });
}

export function write(files) {
  for (const [name, data] of Object.entries(files)) {
    mkdirSync(dirname(name), { recursive: true });
    writeFileSync(name, data);
  }
}

/** The text of every file under out/, which is then removed. */
export function takeOutputs(decode = (bytes) => bytes.toString("latin1")) {
  mkdirSync("out", { recursive: true });
  const names = readdirSync("out", { recursive: true }).filter((name) => statSync(`out/${name}`).isFile()).sort();
  const files = Object.fromEntries(names.map((name) => [name, decode(readFileSync(`out/${name}`), name)]));
  rmSync("out", { recursive: true });
  return files;
}

/** Calls `body` while each `[object, method, (original, ...args) => result]` is in force. */
export async function patched(patches, body) {
  const undoings = patches.map(([object, name, replacement]) => {
    const original = object[name];
    object[name] = function (...args) {
      return replacement.call(this, original.bind(this), ...args);
    };
    return () => object[name] = original;
  });
  try {
    return await body();
  } finally {
    for (const undo of undoings.toReversed()) undo();
  }
}

/** Patches for ranges of random length. A shard's bounds are found as ever. */
export function shortRanges(seed) {
  const random = randomOf(seed);
  let isReading = false;
  const shorten = (next, size, tag) => next(isReading ? 1 + random(20_000) : size, tag);
  async function schedule(of, ...args) {
    isReading = false;
    return await of(...args).finally(() => isReading = true);
  }
  return [[FileFeed.prototype, "next", shorten], [StreamFeed.prototype, "next", shorten], [Schedule, "of", schedule]];
}

/** What a run says, as `{ warnings, report }` or `{ warnings, error, code, offset }`. */
export async function attempt(recipe, inputs, options = {}) {
  const warnings = [];
  const checked = checkRecipe(withOverrides(recipe, { sinks: recipe.sinks ?? ["out/records.jsonl"] }));
  try {
    const onWarning = (message) => warnings.push(message);
    const { seconds: _, ...report } = await execute(checked, [inputs].flat(), { jobs: 1, onWarning, ...options });
    // How much was read beyond the limit depends on the chunks.
    if (options.limit) delete report.bytes;
    return { warnings, report };
  } catch (error) {
    if (!(error instanceof XmladleError)) throw error;
    return { warnings, error: error.message, code: error.code, offset: error.offset };
  }
}

/** All that a run gives. */
export async function outcome(recipe, inputs, options) {
  return { ...await attempt(recipe, inputs, options), files: takeOutputs() };
}

/** Has runs start workers for any input, and wait for the first. `taken` of their tasks counted, `groups` for files. */
export async function withWorkers(seed, body) {
  let pool;
  let [taken, groups] = [0, 0];
  async function* patient(iterate) {
    for await (const chunkEvents of iterate()) {
      yield chunkEvents;
      for (let waited = 0; pool?.canStart && pool.size === 0 && !pool.failure && waited < 4000; waited++) {
        await sleep(5);
      }
    }
  }
  const result = await patched([
    ...shortRanges(seed),
    [WorkerPolicy.prototype, "wantsWorkers", () => true],
    [Schedule.prototype, Symbol.asyncIterator, patient],
    [Pool.prototype, "grow", function (grow, ...args) {
      pool = this;
      return grow(...args);
    }],
    [Pool.prototype, "recycle", (recycle, used) => (taken++, recycle(used))],
    [FileScheduler.prototype, "parcelsOf", (parcelsOf, group) => (taken++, groups++, parcelsOf(group))],
  ], body);
  return { result, taken, groups };
}

/** Gives what one thread makes, having checked that more make the same. `sendsFiles` asks for tasks of whole files. */
export async function agree(recipe, inputs, { usesWorkers = true, sendsFiles, counts = [2, 5], ...options } = {}) {
  const one = await outcome(recipe, inputs, options);
  for (const jobs of counts) {
    const { result, taken, groups } = await withWorkers(
      SEED + jobs,
      () => outcome(recipe, inputs, { ...options, jobs }),
    );
    assert.deepEqual(result, one);
    assert.equal(taken > 0, usesWorkers, `workers did ${taken} tasks`);
    if (sendsFiles) assert.ok(groups > 0, "no worker was sent files");
  }
  return one;
}
