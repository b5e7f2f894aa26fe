/** Finds the records in an input and writes a recipe for them. */
import { existsSync, statSync } from "node:fs";
import { InputError, withInputName } from "../base/errors.ts";
import { jobForObjects } from "../plan/job.ts";
import { checkRecipe } from "../recipe/mod.ts";
import { openSources } from "../source/mod.ts";
import type { Input } from "../source/source.ts";
import { EventReader } from "../xml/events.ts";
import type { InputSettings } from "../xml/settings.ts";
import { XmlError } from "../xml/xml_error.ts";
import { findNamed, findRecord } from "./records.ts";
import { type Element, Survey } from "./survey.ts";
import { comment, inputLines, recordLines } from "./yaml.ts";

export interface InferOptions {
  input?: Partial<Omit<InputSettings, "limits">>;
  /** The record's name or path, in place of a guess. */
  select?: string;
  /** Reading stops after about this many bytes of XML. */
  sampleBytes: number;
  warn(message: string): void;
}

interface Sample {
  top: Element;
  complete: boolean;
  /** The error that made `repair` necessary. */
  damage?: string;
}

async function readSample(inputs: Input[], { input, sampleBytes, warn }: InferOptions): Promise<Sample> {
  const { recipe, dtd } = jobForObjects(checkRecipe({ input }));
  const { mode, encoding } = recipe.input;
  const survey = new Survey();
  let bytes = 0;
  for await (const { name, chunks } of await openSources(inputs, { ...recipe.input, jobs: 1, warn })) {
    const reader = new EventReader(survey, { source: name, mode, dtd, ignoreEncoding: encoding !== undefined });
    survey.startSource();
    try {
      for await (const chunk of chunks) {
        if (bytes >= sampleBytes && survey.top.children.size > 0) {
          survey.endSource();
          return { top: survey.top, complete: false };
        }
        bytes += chunk.length;
        reader.push(chunk);
      }
    } catch (error) {
      if (!(error instanceof InputError) || error.source !== undefined) throw error;
      // Broken compression or a wrong encoding. These have no position, so `repair` is not tried on them.
      throw withInputName(error, name);
    }
    reader.end();
  }
  return { top: survey.top, complete: true };
}

function canBeReadTwice(input: Input): boolean {
  if (typeof input !== "string") return !(input instanceof ReadableStream);
  const stats = existsSync(input) ? statSync(input) : undefined;
  return input !== "-" && (!stats || stats.isFile() || stats.isDirectory());
}

/** The recipe as YAML. Damaged input is read again in `repair`, unless a mode was given or it can't be read twice. */
export async function inferRecipe(inputs: Input[], options: InferOptions): Promise<string> {
  const { input } = options;
  const { top, complete, damage } = await readSample(inputs, options).catch(async (error): Promise<Sample> => {
    // Repair would keep the entities of a missing DTD as written, in place of their text.
    const lacksDtd = error instanceof XmlError && error.kind === "missing-dtd";
    const isDamage = error instanceof InputError && error.line !== undefined && !lacksDtd;
    if (!isDamage || input?.mode || !inputs.every(canBeReadTwice)) throw error;
    const sample = await readSample(inputs, { ...options, input: { ...input, mode: "repair" } });
    const [damage] = error.message.split("\n");
    options.warn(`the recipe has \`mode: repair\` because of ${damage}`);
    return { ...sample, damage };
  });

  const records = options.select
    ? new Map([["", findNamed(top, options.select)]])
    : new Map([...top.children].map(([name, root]) => [name, findRecord(root)]));
  const basis = complete
    ? "Inferred from the whole input."
    : "Inferred from a sample. Later records may hold other fields, repeats or values: `infer --all` reads them all.";
  return [
    ...comment(`${basis}\nAfter each field: how often it is filled, and an example.`),
    ...(damage ? comment(`Repair is for ${damage}`) : []),
    ...inputLines({ ...input, ...(damage && { mode: "repair" }) }),
    ...recordLines(records),
    "",
  ].join("\n");
}
