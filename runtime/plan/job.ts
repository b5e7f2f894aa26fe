/** Works out what a run needs of its records. */
import { quote, reasonOf, UsageError } from "../base/errors.ts";
import { checkFileSystem, readFileSync } from "../platform/file_system.ts";
import type { CheckedRecipe, Table } from "../recipe/checked.ts";
import type { Rule } from "../rules/rule.ts";
import { formatOf } from "../sink/core/formats.ts";
import type { SinkSpec } from "../sink/core/sink.ts";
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
  /** Whether the program writes columns, which it does if all sinks are tabular, or else JSON lines. */
  writesColumns: boolean;
  /**
   * How the records of several tables are handed on. With `runs`, a batch ends wherever the table changes, which suits
   * any sink. With `labelled`, each record has `_table` and the tables stay mixed; that is for sinks in which all
   * tables share a destination. With `apart`, each table has batches of its own; that is for sinks with a destination
   * for each table.
   */
  order: "runs" | "labelled" | "apart";
}

const TABULAR = ["csv", "tsv", "table", "parquet", "arrow", "sqlite", "postgres"];
const SQL = ["sqlite", "postgres"];

/** The first rule that no kernel can run, from which on records are objects. */
export function firstFunction({ rules }: Table): Rule | undefined {
  return rules.find((rule) => !rule.instruction);
}

export function needsObjects({ recipe }: Pick<Job, "recipe">): boolean {
  return recipe.tables.some(firstFunction);
}

/** For a caller that takes the records as objects. */
export function jobForObjects(recipe: CheckedRecipe): Job {
  return {
    recipe,
    dtd: readDtd(recipe.input.dtd),
    needsOrigins: true,
    needsJson: false,
    writesColumns: false,
    order: "runs",
  };
}

/** `isSpooled` says that the records may wait as JSON lines, each table's apart, before the sinks get them. */
export function jobForSinks(recipe: CheckedRecipe, isSpooled = false): Job {
  const sinks = recipe.sinks.length > 0 ? recipe.sinks : [{ to: "-" }];
  const isJson = (sink: SinkSpec): boolean => /^json/.test(formatOf(sink) ?? "");
  const isTabular = (sink: SinkSpec): boolean => TABULAR.includes(formatOf(sink) ?? "");
  const isDirect = !isSpooled && !needsObjects({ recipe });
  const hasTables = recipe.tables[0].name !== undefined;
  const orders = new Set(sinks.map((sink) => isJson(sink) || isTabular(sink) ? orderFor(sink) : "runs"));
  const order = isDirect && hasTables && orders.size === 1 ? [...orders][0] : "runs";
  // A JSON sink refuses a record only if it must name a file after it, or add `_table` to it.
  const takesAll = sinks.every((sink) => isJson(sink) && !String(sink.to).includes("{")) &&
    (!hasTables || order === "labelled");
  return {
    ...jobForObjects(recipe),
    needsOrigins: !takesAll,
    needsJson: sinks.some((sink) => isJson(sink) || isTabular(sink)),
    writesColumns: isDirect && sinks.every((sink) => isTabular(sink) && !isNamedByRecords(sink)),
    order,
  };
}

function orderFor(sink: SinkSpec): Job["order"] {
  if (SQL.includes(formatOf(sink)!)) return String(sink.table ?? "{table}").includes("{table}") ? "apart" : "labelled";
  const name = String(sink.to);
  return isNamedByRecords(sink) ? "runs" : name.includes("{table}") ? "apart" : "labelled";
}

/** Whether the file's name holds a value of each record. */
function isNamedByRecords(sink: SinkSpec): boolean {
  return !SQL.includes(formatOf(sink)!) && /\{(?!(table|part|shard)\})/.test(String(sink.to));
}

function readDtd(name: string | undefined): Job["dtd"] {
  if (name === undefined) return undefined;
  checkFileSystem("input.dtd", "leave it out, and declare the entities in the document's own DOCTYPE");
  try {
    return { name, text: decodeText(readFileSync(name), name) };
  } catch (cause) {
    throw new UsageError(`can't read the DTD ${quote(name)}: ${reasonOf(cause)}`, { cause });
  }
}
