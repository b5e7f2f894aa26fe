/** Finds the records in an input and writes a recipe for them. */
import { InputError } from "../errors.ts";
import type { InputSettings } from "../recipe/checked.ts";
import { openSources } from "../source/mod.ts";
import { EventReader } from "../xml/events.ts";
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
}

async function readSample(inputs: string[], { input, sampleBytes, warn }: InferOptions): Promise<Sample> {
  const { mode = "tolerant", encoding, member } = input ?? {};
  const survey = new Survey();
  let bytes = 0;
  for await (const { name, chunks } of await openSources(inputs, { mode, encoding, member, jobs: 1, warn })) {
    const reader = new EventReader(survey, { source: name, mode });
    survey.startSource();
    for await (const chunk of chunks) {
      if (bytes >= sampleBytes && survey.top.children.size > 0) {
        survey.endSource();
        return { top: survey.top, complete: false };
      }
      bytes += chunk.length;
      reader.push(chunk);
    }
    reader.end();
  }
  return { top: survey.top, complete: true };
}

/** The recipe as YAML. Damaged input is read again in `repair`, unless a mode was given or it can't be read twice. */
export async function inferRecipe(inputs: string[], options: InferOptions): Promise<string> {
  let { input } = options;
  let damage: string[] = [];
  const { top, complete } = await readSample(inputs, options).catch(async (error) => {
    const mayRepair = error instanceof InputError && error.line !== undefined && !input?.mode && !inputs.includes("-");
    if (!mayRepair) throw error;
    input = { ...input, mode: "repair" };
    const sample = await readSample(inputs, { ...options, input });
    const why = `the recipe has \`mode: repair\` because of ${error.message.split("\n")[0]}`;
    options.warn(why);
    damage = comment(`T${why.slice(1)}`);
    return sample;
  });

  const records = options.select
    ? new Map([["", findNamed(top, options.select)]])
    : new Map([...top.children].map(([name, root]) => [name, findRecord(root)]));
  const basis = complete
    ? "Inferred from the whole input."
    : "Inferred from a sample. Later records may hold other fields, repeats or values: `infer --all` reads them all.";
  return [
    ...comment(`${basis}\nAfter each field: how often it is filled, and an example.`),
    ...damage,
    ...inputLines(input ?? {}),
    ...recordLines(records),
    "",
  ].join("\n");
}
