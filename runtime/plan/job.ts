/** Works out what a run needs of its records. */
import { readFileSync } from "node:fs";
import { quote, reasonOf, UsageError } from "../base/errors.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { formatOf } from "../sink/core/formats.ts";
import { decodeText } from "../source/encoding.ts";
import type { ScannerSettings } from "../xml/handler.ts";

/** A recipe, and what a run needs of its records. */
export interface Job {
  recipe: CheckedRecipe;
  dtd?: ScannerSettings["dtd"];
  /** Whether every record needs its position, since a sink may refuse it. */
  needsOrigins: boolean;
  /** Whether records that rules have made will be needed as JSON, which is cheaper to make at once. */
  needsJson: boolean;
}

/** For a caller that takes the records as objects. */
export function jobForObjects(recipe: CheckedRecipe): Job {
  return { recipe, dtd: readDtd(recipe.input.dtd), needsOrigins: true, needsJson: false };
}

export function jobForSinks(recipe: CheckedRecipe): Job {
  const sinks = recipe.sinks.length > 0 ? recipe.sinks : [{ to: "-" }];
  const json = sinks.filter((sink) => /^json/.test(formatOf(sink) ?? ""));
  // JSON refuses no record, unless it has to name a file after one or find room for `_table`.
  const takesAll = json.length === sinks.length && json.every(({ to }) => !String(to).includes("{")) &&
    recipe.tables[0].name === undefined;
  return { ...jobForObjects(recipe), needsOrigins: !takesAll, needsJson: json.length > 0 };
}

function readDtd(name: string | undefined): Job["dtd"] {
  if (name === undefined) return undefined;
  try {
    return { name, text: decodeText(readFileSync(name), name) };
  } catch (cause) {
    throw new UsageError(`can't read the DTD ${quote(name)}: ${reasonOf(cause)}`, { cause });
  }
}
