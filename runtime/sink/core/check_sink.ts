/** Checks a sink's destination and options against its format. */
import { quote, UsageError } from "../../base/errors.ts";
import { suggest } from "../../base/nearest.ts";
import { type Option, text } from "../../spec/option.ts";
import { Place } from "../../spec/place.ts";
import {
  displayName,
  type Format,
  FORMAT_NAMES,
  type FormatName,
  formatOf,
  FORMATS,
  isGzipped,
  schemeOf,
} from "./formats.ts";
import { withOption } from "./hints.ts";
import type { SinkSpec } from "./sink.ts";

type Problem = (key: string, reason: string, hint?: string) => void;

/** Throws a `UsageError` for a sink's first problem. It is for a sink that has no place in a recipe to point to. */
export function refuseWrongSink(spec: SinkSpec): void {
  checkSink(spec, (_key, reason, hint) => {
    throw new UsageError(reason, { hint });
  });
}

/** Reports every problem of a sink that can be found without opening its destination. */
export function checkSink(spec: SinkSpec, problem: Problem): void {
  const { to } = spec;
  if (typeof to === "function" || (typeof to === "object" && typeof to?.getWriter === "function")) {
    return checkOptions(spec, "a function or a stream", {}, problem);
  }
  if (typeof to !== "string" || to === "") {
    return problem("to", `a sink needs "to": a file, a URL, or - for standard output`);
  }
  checkOption("to", text(), spec, problem);
  const name = formatOf(spec);
  if (name === undefined) return reportUnknownFormat(to, spec.format, problem);
  checkOptions(spec, name, FORMATS[name].options, problem);
  if (FORMATS[name].kind === "server") checkServer(to, name, problem);
  else checkFile(to, name, spec.recordsPerFile !== undefined, problem);
}

function reportUnknownFormat(to: string, format: unknown, problem: Problem): void {
  if (format !== undefined) {
    return problem("format", `unknown format ${quote(String(format))}`, suggest(String(format), FORMAT_NAMES));
  }
  const isUrl = schemeOf(to) !== undefined;
  if (!isUrl && to.endsWith("/")) {
    return problem("to", `the output ${to} is a folder`, `name a file, such as ${to}{table}.jsonl`);
  }
  const signs = FORMAT_NAMES.filter((name) => (FORMATS[name].kind === "server") === isUrl).flatMap((n) =>
    FORMATS[n].signs
  );
  problem(
    "to",
    `can't tell the format of ${quote(displayName(to))}`,
    isUrl ? `the URL schemes are ${signs.join(", ")}` : `give --format, or end the name in ${signs.join(" ")}`,
  );
}

function checkServer(to: string, name: FormatName, problem: Problem): void {
  const { signs } = FORMATS[name];
  const schemes = name === "elasticsearch" ? [...signs, "http", "https"] : signs;
  if (!schemes.includes(schemeOf(to) ?? "")) {
    problem("to", `${name} needs a URL, found ${quote(displayName(to))}`, `start it with ${signs[0]}://`);
  }
}

function checkFile(to: string, name: FormatName, hasParts: boolean, problem: Problem): void {
  const { kind } = FORMATS[name];
  if (schemeOf(to)) return problem("to", `${name} is written to a file, not to ${quote(displayName(to))}`);
  if (isGzipped(to) && kind !== "text") problem("to", `${name} can't be gzipped`, "leave out .gz");
  if (to === "-" && kind === "database") problem("to", `${name} needs a file`, "give -o FILE");
  if (kind === "database") {
    if (/\{(?!shard\})[^{}]+\}/.test(to)) {
      problem(
        "to",
        "a database's name can't hold {...}",
        "one file takes every table; the option table may hold {table}",
      );
    }
  } else if (hasParts && !to.includes("{part}")) {
    problem("recordsPerFile", "recordsPerFile needs {part} in the file's name", "for example out-{part}.jsonl");
  } else if (!hasParts && to.includes("{part}")) {
    problem("to", "{part} needs recordsPerFile", `give ${withOption("recordsPerFile", "100000")}`);
  }
}

function checkOptions(spec: SinkSpec, owner: string, options: Format["options"], problem: Problem): void {
  for (const [key, value] of Object.entries(spec)) {
    if (key === "to" || key === "format" || value === undefined) continue;
    if (!Object.hasOwn(options, key)) {
      problem(
        key,
        `unknown option ${quote(key)} for ${owner}`,
        suggest(key, ["to", "format", ...Object.keys(options)]),
      );
      continue;
    }
    checkOption(key, options[key], spec, problem);
  }
  for (const [key, option] of Object.entries(options)) {
    if (option.required && spec[key] === undefined) {
      problem(
        "to",
        `${owner} needs the option ${key}`,
        `give ${withOption(key, "...")}. ${option.schema.description}`,
      );
    }
  }
}

function checkOption(key: string, option: Option<unknown>, spec: SinkSpec, problem: Problem): void {
  const place = new Place(spec).child(key);
  option.read(place);
  for (const { reason, hint } of place.problems) problem(key, reason, hint);
}
