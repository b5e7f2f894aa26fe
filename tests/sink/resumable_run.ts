/** A resumable run for a child process: SPECS CHECKPOINT [STEP]. It kills itself after that many steps. */
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { openSinks } from "../../runtime/sink/mod.ts";
import { batchOf, contextOf } from "./support.ts";

/** Columns and a table turn up late, keys repeat, and some chunks are too large for any buffer. */
export const CHUNKS = [0, 1, 2, 3].map((chunk) =>
  batchOf(
    [0, 1, 2].map((n) => ({ id: chunk * 2 + n, k: "ab"[n % 2], [`c${chunk}`]: "=".repeat(chunk % 2 ? 100_000 : 1) })),
    chunk === 2 ? "u" : "t",
  )
);

/** Calls `step` wherever a kill would leave something different behind. */
export async function resumableRun(specs, file, step = () => {}) {
  const saved = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
  const sink = await openSinks(specs, contextOf({ resume: { state: saved?.state } }));
  try {
    for (let done = saved?.done ?? 0; done < CHUNKS.length; done++) {
      const state = await sink.checkpoint();
      step();
      writeFileSync(file, JSON.stringify({ done, state }));
      await sink.write([CHUNKS[done]]);
      step();
    }
    await sink.finish();
    step();
    await sink.commit();
    step();
  } catch (error) {
    await sink.abort();
    throw error;
  }
  rmSync(file);
  await sink.forget();
}

export const STEPS = CHUNKS.length * 2 + 2;

if (import.meta.main) {
  const [specs, file, last] = process.argv.slice(2);
  let steps = 0;
  await resumableRun(JSON.parse(specs), file, () => ++steps === Number(last) && process.kill(process.pid, "SIGKILL"));
}
