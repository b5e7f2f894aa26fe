/** Opens a run's destinations. A format's code is loaded only when it is used. */
import { reasonOf, UsageError } from "../base/errors.ts";
import { PipeClosed } from "../platform/descriptor.ts";
import type { PrepareFormat } from "./core/file_format.ts";
import { refuseWrongSink } from "./core/check_sink.ts";
import { displayName, type FormatName, formatOf, FORMATS } from "./core/formats.ts";
import type { OpenSink, Sink, SinkContext, SinkSpec } from "./core/sink.ts";
import { isStandardOutput, openFileSink } from "./file/file_sink.ts";
import { jsonArray, jsonLines } from "./formats/json.ts";

export { PipeClosed };

type Module = { prepare: PrepareFormat } | { open: OpenSink };

const MODULES: Record<FormatName, () => Module | Promise<Module>> = {
  jsonl: () => ({ prepare: () => jsonLines }),
  json: () => ({ prepare: () => jsonArray }),
  csv: () => import("./formats/csv.ts"),
  tsv: () => import("./formats/csv.ts"),
  parquet: () => import("./parquet/mod.ts"),
  arrow: () => import("./arrow/mod.ts"),
  sqlite: () => import("./sqlite/mod.ts"),
  postgres: () => import("./postgres/mod.ts"),
  elasticsearch: () => import("./elasticsearch/mod.ts"),
  xml: () => import("./formats/xml.ts"),
  text: () => import("./formats/text.ts"),
  html: () => import("./formats/html.ts"),
  table: () => import("./table/mod.ts"),
};

/** One sink over all of `specs`, or JSONL on standard output if there are none. If one can't open, none is left open. */
export async function openSinks(specs: SinkSpec[], context: SinkContext): Promise<Sink> {
  if (specs.length === 0) specs = [{ to: "-" }];
  for (const spec of specs) refuseWrongSink(spec);
  if (specs.length > 1) await refuseTwins(specs);
  const states = context.resume?.state as unknown[] | undefined;
  const sinks: Sink[] = [];
  const refusers = new Map<string, SinkSpec>();
  const releases: (() => void)[] = [];
  const atEnd = (release: () => void) => void releases.push(release);
  const end = () => releases.splice(0).forEach((release) => release());
  try {
    for (const spec of specs) {
      const resume = context.resume && { state: states?.[sinks.length] };
      const refuse = specs.length === 1 ? context.refuse : refusingOnce(spec, refusers, context);
      sinks.push(await openSink(spec, specs.length === 1, { ...context, resume, refuse, atEnd }));
    }
  } catch (error) {
    await abortAll(sinks, context);
    end();
    throw error;
  }
  return together(sinks, specs, context, end);
}

async function openSink(spec: SinkSpec, alone: boolean, context: SinkContext): Promise<Sink> {
  const { to } = spec;
  if (typeof to !== "string") return (await import("./callback.ts")).openCallback(to, alone, context);
  const module = await MODULES[formatOf(spec)!]();
  if ("open" in module) return module.open(spec, context);
  const format = module.prepare(spec, context);
  if (/[{}]/.test(to)) return (await import("./file/many_files.ts")).openManyFiles(spec, format, context);
  return openFileSink(to, format, context);
}

/** Far more records than a chunk of input gives. No sink is ever more than a chunk behind another. */
const REFUSALS_REMEMBERED = 100_000;

/** A record that several sinks refuse is reported and counted once. `refusers` says who was first, by position. */
function refusingOnce(spec: SinkSpec, refusers: Map<string, SinkSpec>, context: SinkContext): SinkContext["refuse"] {
  return (origin, why) => {
    const place = `${origin.source}:${origin.line}:${origin.column}`;
    if ((refusers.get(place) ?? spec) !== spec) return;
    if (refusers.size === REFUSALS_REMEMBERED) refusers.clear();
    refusers.set(place, spec);
    context.refuse(origin, why);
  };
}

/** Two sinks with one file would overwrite each other. */
async function refuseTwins(specs: SinkSpec[]): Promise<void> {
  const { locate } = await import("./file/destination.ts");
  const seen = new Set<string>();
  for (const spec of specs) {
    const format = formatOf(spec);
    if (!format || FORMATS[format].kind === "server") continue;
    const to = spec.to as string;
    const place = isStandardOutput(to) ? "-" : locate(to).path;
    if (seen.has(place) && place !== "/dev/null") {
      throw new UsageError(`two sinks write to ${displayName(to)}`, { hint: "give each its own destination" });
    }
    seen.add(place);
  }
}

function together(sinks: Sink[], specs: SinkSpec[], context: SinkContext, end: () => void): Sink {
  // A database may still refuse to commit and a rename hardly can, so the files wait for the databases.
  const isFile = (sink: Sink) => ["text", "binary"].includes(FORMATS[formatOf(specs[sinks.indexOf(sink)])!]?.kind);
  const uncommitted = [...sinks.filter((sink) => !isFile(sink)), ...sinks.filter(isFile)];
  let active = sinks;

  /** A closed pipe ends the run only if no other sink still wants the records. */
  async function each(step: (sink: Sink) => void | Promise<void>): Promise<void> {
    for (const sink of active) {
      try {
        await step(sink);
      } catch (error) {
        if (!(error instanceof PipeClosed) || sinks.length === 1) throw error;
        active = active.filter((other) => other !== sink);
        await abortAll([sink], context);
      }
    }
  }

  return {
    write: (batches) => sinks.length === 1 ? sinks[0].write(batches) : each((sink) => sink.write(batches)),
    async checkpoint(unsynced) {
      const states = [];
      for (const sink of sinks) states.push(await sink.checkpoint(unsynced));
      return states;
    },
    finish: () => each((sink) => sink.finish()).then(end),
    async commit() {
      for (; uncommitted.length > 0; uncommitted.shift()) await uncommitted[0].commit();
    },
    abort() {
      const left = uncommitted.splice(0);
      return abortAll(sinks.filter((sink) => left.includes(sink)), context).then(end);
    },
    forget: () => each((sink) => sink.forget?.()),
  };
}

/**
 * Aborts the last sink first, since its folder may lie in an earlier one's. A failure is only a warning, so that the
 * run's own error is reported.
 */
async function abortAll(sinks: Sink[], context: SinkContext): Promise<void> {
  for (const sink of sinks.toReversed()) {
    try {
      await sink.abort();
    } catch (error) {
      if (!(error instanceof PipeClosed)) context.warn(`while closing an output: ${reasonOf(error)}`);
    }
  }
}
