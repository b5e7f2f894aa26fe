/** Reads an input and writes a recipe for it. */
import { existsSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { InputError, UsageError, withInputName } from "../base/errors.ts";
import { jobForObjects } from "../plan/job.ts";
import "../platform/html_packages_imported.ts";
import { checkRecipe } from "../recipe/mod.ts";
import { openSources } from "../source/mod.ts";
import type { Input } from "../source/source.ts";
import type { InputSettings } from "../xml/settings.ts";
import { XmlError } from "../xml/xml_error.ts";
import { mergeFacts } from "./facts.ts";
import { guessRecords, selectedRecords } from "./records.ts";
import { Selector } from "./selector.ts";
import { MOST_PATHS, Survey } from "./survey.ts";
import { tablesOf } from "./tables.ts";
import { comment, joinedTablesLines, mapLines, percent, recordLines, tablesLines, UNMAPPED_LINE } from "./yaml.ts";

export interface InferOptions {
  input?: Partial<Omit<InputSettings, "limits">>;
  /** Which elements are records, in place of a guess. */
  select?: string;
  /** Writes flat tables that hold every value, in place of one kind of record. */
  tables?: boolean;
  /** Reading stops after about this many bytes of XML. */
  sampleBytes: number;
  warn(message: string): void;
  /** Hears of files that are left out and the like. The default is `warn`. */
  warnOfInputs?(message: string): void;
}

interface Sample extends ReturnType<Survey["finish"]> {
  complete: boolean;
  /** The error that made `repair` necessary. */
  damage?: string;
}

async function readSample(inputs: Input[], options: InferOptions): Promise<Sample> {
  const { input, select, sampleBytes, warnOfInputs: warn = options.warn } = options;
  const { recipe, dtd } = jobForObjects(checkRecipe({ input, select }));
  const { mode, encoding, limits } = recipe.input;
  const survey = new Survey(select === undefined ? undefined : new Selector(select));
  let bytes = 0;
  // A sample is unpacked on this thread, since starting others would take longer.
  const jobs = sampleBytes === Infinity ? availableParallelism() : 1;
  for await (const { name, chunks } of await openSources(inputs, { ...recipe.input, jobs, warn })) {
    survey.start({ source: name, mode, limits, dtd, ignoreEncoding: encoding !== undefined });
    try {
      for await (const chunk of chunks) {
        if (bytes >= sampleBytes && survey.hasElements) return { ...survey.finish(), complete: false };
        bytes += chunk.length;
        survey.push(chunk);
      }
    } catch (error) {
      if (!(error instanceof InputError) || error.source !== undefined) throw error;
      // Broken compression or a wrong encoding. These have no position, so `repair` is not tried on them.
      throw withInputName(error, name);
    }
    survey.end();
  }
  return { ...survey.finish(), complete: true };
}

export function canBeReadTwice(input: Input): boolean {
  if (typeof input !== "string") return !(input instanceof ReadableStream);
  const stats = existsSync(input) ? statSync(input) : undefined;
  return input !== "-" && (!stats || stats.isFile() || stats.isDirectory());
}

/** The recipe as YAML. Damaged input is read again in `repair`, unless a mode was given or it can't be read twice. */
export async function inferRecipe(inputs: Input[], options: InferOptions): Promise<string> {
  const { input } = options;
  const sample = await readSample(inputs, options).catch(async (error): Promise<Sample> => {
    // Repair would keep the entities of a missing DTD as written, in place of their text.
    const lacksDtd = error instanceof XmlError && error.kind === "missing-dtd";
    const isDamage = error instanceof InputError && error.line !== undefined && !lacksDtd;
    if (!isDamage || input?.mode || !inputs.every(canBeReadTwice)) throw error;
    const sample = await readSample(inputs, { ...options, input: { ...input, mode: "repair" } });
    const [damage] = error.message.split("\n");
    options.warn(`the recipe has \`mode: repair\` because of ${damage}`);
    return { ...sample, damage };
  });

  const { top, complete, damage } = sample;
  if (options.select === undefined) mergeFacts(top);
  const basis = complete
    ? "Inferred from the whole input."
    : "Inferred from a sample. Later records may hold other fields, repeats or values: `infer --all` reads them all.";
  return [
    ...comment(`${basis}\nAfter each field: how often it is filled, and an example.`),
    ...(damage ? comment(`Repair is for ${damage}`) : []),
    ...mapLines("input", { ...input, ...(damage && { mode: "repair" }) }),
    UNMAPPED_LINE,
    "exact: true # refuses a value that its type would change",
    ...(options.tables ? linesForTables(sample, options) : linesForRecords(sample, options)),
    "",
  ].join("\n");
}

function linesForTables({ top, hasAllPaths }: Sample, { warn }: InferOptions): string[] {
  if (!hasAllPaths) {
    throw new UsageError(`the input has more than ${MOST_PATHS} distinct paths, too many to lay out as tables`, {
      hint: "`xmladle infer` without --tables keeps varied elements whole",
    });
  }
  return joinedTablesLines(tablesOf(top, warn));
}

function linesForRecords({ top, selected, selectedPaths, complete }: Sample, { select, warn }: InferOptions): string[] {
  const { tables, leftOut } = select === undefined
    ? guessRecords(top)
    : selectedRecords(top, select, selected, selectedPaths);
  if (leftOut > 0) {
    const whole = complete ? "input" : "sample";
    warn(`this recipe leaves out ${percent(leftOut)} of the ${whole}'s values; \`infer --tables\` leaves out none`);
  }
  return tables.length === 1 ? recordLines(tables[0]) : tablesLines(tables);
}
