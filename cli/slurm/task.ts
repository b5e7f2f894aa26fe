/** One task of the array: a resumable shard that leaves its work, and then a receipt, in the work folder. */
import { mkdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { boundsOf, type Shard } from "../../runtime/parallel/shards.ts";
import { writing } from "../../runtime/platform/descriptor.ts";
import type { CheckedRecipe } from "../../runtime/recipe/checked.ts";
import { fixedFolder } from "../../runtime/resume/identity.ts";
import { execute, type RunOptions } from "../../runtime/run/run.ts";
import { withShardNames } from "../../runtime/run/sink_setup.ts";
import type { Sink, SinkContext } from "../../runtime/sink/core/sink.ts";
import { openSinks } from "../../runtime/sink/mod.ts";
import { isSharedIndex, type Plan, sinksBy } from "./plan.ts";
import { openRecordSpool } from "./record_spool.ts";
import type { WorkFolder } from "./work_folder.ts";

type Opener = (context: SinkContext) => Sink | Promise<Sink>;

export async function runTask(plan: Plan, work: WorkFolder, index: number, options: RunOptions): Promise<void> {
  if (work.read(`${index}/done`)) return;
  const { recipe } = plan.job;
  const shard = { index, count: plan.shards };
  const spool = sinksBy("replayed", recipe).length > 0 ? work.of(index, "records") : undefined;
  const stem = work.of(index, "shard");
  writing(stem, () => mkdirSync(dirname(stem), { recursive: true }));

  const staged: unknown[] = [];
  const tables = new Set<string>();
  const openers = [...openersOf(recipe, shard, work, staged), tableRecorder(tables)];
  if (spool) openers.push((context) => openRecordSpool(spool, context));
  // The spool is listed so that a record which JSON can't hold is refused in its turn.
  const sinks = spool ? [...recipe.sinks, { to: spool, format: "jsonl" }] : recipe.sinks;
  const errors = { ...recipe.errors, rejects: recipe.errors.rejects && work.of(index, "rejects") };
  await execute({ ...recipe, sinks, errors }, plan.inputs, { ...options, shard, resume: true }, {
    stem,
    openSinks: (context) => openAll(openers, context),
    onCommit: (totals, parts) =>
      work.save(`${index}/done`, { ledger: totals, spans: parts.map(boundsOf), tables: [...tables], staged }),
  });
}

function openersOf(recipe: CheckedRecipe, shard: Shard, work: WorkFolder, staged: unknown[]): Opener[] {
  const direct = sinksBy("direct", recipe).map((sink) => isSharedIndex(sink) ? { ...sink, ifExists: "append" } : sink);
  const gathered = sinksBy("gathered", recipe).map((sink, number) => ({
    ...sink,
    to: join(work.of(shard.index, `sink-${number}`), relative(fixedFolder(sink.to), sink.to)),
  }));
  const written = withShardNames({ ...recipe, sinks: [...direct, ...gathered] }, shard).sinks;
  return [
    ...written.length > 0 ? [(context: SinkContext) => openSinks(written, context)] : [],
    ...sinksBy("staged", withShardNames(recipe, shard)).map((spec): Opener => async (context) => {
      const sink = await openSinks([spec], context);
      return {
        write: (batches) => sink.write(batches),
        checkpoint: () => sink.checkpoint(),
        // The rows stay in their staging tables, which the join puts in place.
        finish: async () => void staged.push(await sink.checkpoint()),
        commit: () => sink.abort(),
        abort: () => sink.abort(),
      };
    }),
  ];
}

/** A sink that only notes which tables have had records. */
function tableRecorder(tables: Set<string>): Opener {
  return ({ resume }) => {
    for (const table of resume!.state as string[] | undefined ?? []) tables.add(table);
    return {
      write: (batches) => batches.forEach(({ table }) => tables.add(table)),
      checkpoint: () => Promise.resolve([...tables]),
      finish() {},
      commit() {},
      abort() {},
    };
  };
}

/** One sink over all that `openers` give, which keeps their states in one list. */
async function openAll(openers: Opener[], context: SinkContext): Promise<Sink> {
  const states = context.resume!.state as unknown[] | undefined;
  const sinks: Sink[] = [];
  async function each<T>(step: (sink: Sink) => T): Promise<Awaited<T>[]> {
    const results: Awaited<T>[] = [];
    for (const sink of sinks) results.push(await step(sink));
    return results;
  }
  const abort = async () => void await each((sink) => sink.abort());
  try {
    for (const open of openers) sinks.push(await open({ ...context, resume: { state: states?.[sinks.length] } }));
  } catch (error) {
    await abort();
    throw error;
  }
  return {
    write: async (batches) => void await each((sink) => sink.write(batches)),
    checkpoint: (unsynced) => each((sink) => sink.checkpoint(unsynced)),
    finish: async () => void await each((sink) => sink.finish()),
    commit: async () => void await each((sink) => sink.commit()),
    abort,
    forget: async () => void await each((sink) => sink.forget?.()),
  };
}
