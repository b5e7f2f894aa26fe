/** The job that follows the array: checks that the shards are all done and leave no gap, and puts their work in place. */
import { dirname, join, normalize, resolve } from "node:path";
import { InputError, RecordError } from "../../runtime/base/errors.ts";
import { isSameSeek } from "../../runtime/parallel/seekable.ts";
import { relocator } from "../../runtime/parallel/true_lines.ts";
import { type Report, RunCounts } from "../../runtime/read/counts.ts";
import { fixedFolder } from "../../runtime/resume/identity.ts";
import { fileOutputs } from "../../runtime/run/other_outputs.ts";
import { isPerShard, sinkContext, withShard, withShardNames } from "../../runtime/run/sink_setup.ts";
import { utf8 } from "../../runtime/sink/core/batches.ts";
import { formatOf, FORMATS } from "../../runtime/sink/core/formats.ts";
import type { Batch, Sink, SinkContext } from "../../runtime/sink/core/sink.ts";
import { isInput } from "../../runtime/sink/file/destination.ts";
import { FileNames } from "../../runtime/sink/file/file_names.ts";
import type { StagedFile } from "../../runtime/sink/file/staged_file.ts";
import { filesLike, isAmong, staleWarning } from "../../runtime/sink/file/stale_files.ts";
import { openSinks } from "../../runtime/sink/mod.ts";
import { nextTurn } from "../../runtime/source/io/turn.ts";
import { summaryOf } from "../kit/figures.ts";
import { append, filesIn, partName, type StagedOutput, stageFile, stageParts } from "./gather.ts";
import { failureOf, warningsOf } from "./logs.ts";
import { type NamedSink, type Plan, sinksBy } from "./plan.ts";
import { readRecordSpool } from "./record_spool.ts";
import type { Receipt, WorkFolder } from "./work_folder.ts";

/** Gives the closing summary. If it fails, the shards' work stays. */
export async function runJoin(
  plan: Plan,
  work: WorkFolder,
  { signal, warn }: { signal: AbortSignal; warn(message: string): void },
): Promise<string> {
  const missing = work.missing();
  if (missing.length > 0) throw await failureOf(missing, work);
  const summary = work.read("joined") ?? await new Join(plan, work, signal, warn).run();
  work.remove();
  return summary;
}

/** Each input must be covered from its start to its end, every shard going on where the one before stopped. */
function checkCoverage(receipts: Receipt[], { entries, shards }: Plan): void {
  const hint = "all tasks must run the same release of xmladle; delete the work folder and start again";
  const details = { code: "false-cut", hint } as const;
  let entry = 0;
  let reached: Receipt["spans"][number]["end"];
  for (const [before, { spans }] of receipts.entries()) {
    for (const { source, start, end } of spans) {
      if (source !== entries[entry]?.name || !isSameSeek(start, reached)) {
        throw new InputError(`shard ${before + 1}/${shards} doesn't start where those before it end`, details);
      }
      if (!(reached = end)) entry++;
    }
  }
  if (entry < entries.length) throw new InputError(`no shard has read ${entries[entry].name} to its end`, details);
}

/** Whether a shard's file of this name has records. The file of a table under `tables` is made even without any. */
function hasRecords({ tables }: Receipt, names: FileNames, name: string): boolean {
  if (names.fields.length > 0 || names.template.keys.includes("part")) return tables.length > 0;
  return tables.some((table) => normalize(names.series(table)) === name);
}

class Join {
  readonly #plan: Plan;
  readonly #work: WorkFolder;
  readonly #signal: AbortSignal;
  readonly #receipts: Receipt[];
  readonly #counts: RunCounts;
  readonly #context: SinkContext;
  /** In the order of their commits. */
  readonly #staged: StagedOutput[] = [];

  constructor(plan: Plan, work: WorkFolder, signal: AbortSignal, warn: (message: string) => void) {
    this.#plan = plan;
    this.#work = work;
    this.#signal = signal;
    this.#receipts = work.indexes.map((index) => work.read(`${index}/done`)!);
    this.#counts = new RunCounts(plan.job, undefined, warn);
    const outputs = [...fileOutputs(plan.job.recipe), plan.report ?? []].flat();
    this.#context = sinkContext(plan.job.recipe, this.#counts, { inputs: plan.files, outputs, signal, warn });
  }

  async run(): Promise<string> {
    const { job: { recipe }, report: reportName } = this.#plan;
    checkCoverage(this.#receipts, this.#plan);
    for await (const warning of warningsOf(this.#work)) this.#context.warn(warning);
    this.#addUp();
    let report: Report;
    let loaded: Sink[];
    try {
      await this.#replay();
      for (const [number, sink] of sinksBy("gathered", recipe).entries()) await this.#gather(sink, number);
      report = this.#report();
      if (reportName) await this.#fill(reportName, (file) => file.write(utf8(`${JSON.stringify(report)}\n`)));
      loaded = await this.#placeTables();
      for (; this.#staged.length > 0; this.#staged.shift()) await this.#staged[0].commit();
    } catch (error) {
      for (const staged of this.#staged.toReversed()) await staged.abort();
      throw error;
    }
    this.#work.save("joined", summaryOf(report));
    for (const sink of loaded) await sink.forget?.();
    this.#counts.close();
    return summaryOf(report);
  }

  #addUp(): void {
    const sum = this.#counts.totals;
    for (const { ledger: totals } of this.#receipts) {
      for (const key of ["skipped", "repairs", "bytes"] as const) sum[key] += totals[key];
      for (const name of totals.roots ?? []) this.#counts.noteRoot(name);
      if (totals.tallies) this.#counts.addTallies(totals.tallies);
    }
    const { max } = this.#plan.job.recipe.errors;
    if (sum.skipped <= max) return;
    throw new RecordError(`the shards skipped ${sum.skipped} records, more than errors.max allows (${max})`, {
      code: "too-many-skipped",
    });
  }

  /** A record that a shard wrote counts, unless a sink refused it in the replay. */
  #report(): Report {
    const { skipped, repairs, bytes } = this.#counts.totals;
    const read = this.#receipts.reduce((sum, { ledger: totals }) => sum + totals.records + totals.skipped, 0);
    const seconds = (Date.now() - this.#work.read("plan")!.created) / 1000;
    return { records: read - skipped, skipped, repairs, bytes, seconds };
  }

  #stage(name: string): StagedFile {
    const file = stageFile(name, this.#plan.files);
    this.#staged.push({ commit: () => file.commit(), abort: () => file.forget() });
    return file;
  }

  async #fill(name: string, write: (file: StagedFile) => void | Promise<void>): Promise<void> {
    const file = this.#stage(name);
    await write(file);
    file.finish();
  }

  /** Writes the replayed sinks, and with them the rejects, to which they may add. */
  async #replay(): Promise<void> {
    const [{ recipe }, counts, work] = [this.#plan.job, this.#counts, this.#work];
    const specs = sinksBy("replayed", recipe);
    const sink = specs.length > 0 ? await openSinks(specs, this.#context) : undefined;
    if (sink) this.#staged.push(sink);
    const rejects = recipe.errors.rejects === undefined ? undefined : this.#stage(recipe.errors.rejects);
    counts.onReject = rejects && ((line) => rejects.write(utf8(line)));
    for (const index of work.indexes) {
      if (rejects) await append(rejects, work.of(index, "rejects"), this.#signal);
      const [span] = this.#receipts[index - 1].spans;
      if (!sink || !span) continue;
      counts.relocate = relocator(span);
      for (const records of readRecordSpool(work.of(index, "records"))) {
        const batches: Batch[] = [];
        counts.accept(records, batches);
        await sink.write(batches);
        await nextTurn();
        this.#signal.throwIfAborted();
      }
    }
    await sink?.finish();
    rejects?.finish();
  }

  async #gather(sink: NamedSink, number: number): Promise<void> {
    const { shards, files } = this.#plan;
    const names = new FileNames(sink.to);
    const byName = new Map<string, Map<number, string>>();
    for (const index of this.#work.indexes) {
      const folder = this.#work.of(index, `sink-${number}`);
      for (const name of filesIn(folder)) {
        byName.set(name, (byName.get(name) ?? new Map()).set(index, join(folder, name)));
      }
    }
    for (const [below, all] of byName) {
      const name = join(fixedFolder(sink.to), below);
      if (FORMATS[formatOf(sink)!].kind === "binary") {
        // A part without records may lack the columns, which would keep readers from opening the folder.
        const filled = [...all].filter(([index]) => hasRecords(this.#receipts[index - 1], names, name));
        const parts = (filled.length > 0 ? filled : [...all])
          .map(([index, path]): [string, string] => [withShard(partName(sink), { index, count: shards }), path]);
        this.#staged.push(stageParts(name, parts, files));
      } else {
        await this.#fill(name, async (file) => {
          for (const path of all.values()) await append(file, path, this.#signal);
        });
      }
    }
    if (names.fields.length > 0) this.#warnOfStaleFiles(sink, [...byName.keys()]);
  }

  /** The shards wrote in the work folder, so none saw what an earlier run left. `written` are below the fixed folder. */
  #warnOfStaleFiles(sink: NamedSink, written: string[]): void {
    const { inputs, outputs, warn } = this.#context;
    const ours = new Set(written.map((name) => resolve(fixedFolder(sink.to), name)));
    const isOtherOutput = isAmong(outputs!.filter((name) => name !== sink.to));
    const folders = FORMATS[formatOf(sink)!].kind === "binary"
      ? filesLike(join(sink.to, partName(sink))).map(dirname)
      : [];
    const stale = [...filesLike(sink.to), ...new Set(folders)]
      .filter((name) => !(ours.has(resolve(name)) || isOtherOutput(name) || isInput(name, inputs)));
    if (stale.length > 0) warn(staleWarning(stale, sink.to));
  }

  /** Commits the shards' tables in their order, so that under a key the latest record wins. A rerun skips those done. */
  async #placeTables(): Promise<Sink[]> {
    const { job: { recipe }, shards: count } = this.#plan;
    const placed = sinksBy("staged", recipe).map(() => new Set<string>());
    const sinks: Sink[] = [];
    for (const index of this.#work.indexes) {
      for (const [number, spec] of sinksBy("staged", withShardNames(recipe, { index, count })).entries()) {
        // Tables that are one shard's alone are whole now, and get their foreign keys.
        const isOwn = isPerShard(sinksBy("staged", recipe)[number]);
        const sink = await openSinks([spec], {
          ...this.#context,
          resume: { state: this.#receipts[index - 1].staged[number] },
          shardGroup: { placed: isOwn ? new Set() : placed[number], isLast: isOwn || index === count },
        });
        this.#staged.unshift(sink);
        await sink.finish();
        await sink.commit();
        this.#staged.shift();
        sinks.push(sink);
      }
    }
    return sinks;
  }
}
