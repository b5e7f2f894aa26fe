/** Every format and its options, as data. It drives validation, help and the reference, and loads no format's code. */
import { quote } from "../../base/errors.ts";
import { nearest } from "../../base/nearest.ts";
import { isObject } from "../../base/value.ts";
import type { SinkSpec } from "./sink.ts";

export interface SinkOption {
  doc: string;
  /** `names` is one text or a list of them, `count` a whole number from 1, and a list gives the choices. */
  type: "text" | "names" | "count" | "object" | string[];
  required?: true;
}

export interface Format {
  doc: string;
  /** `text` may be gzipped and its shards joined, a `binary` or `database` file's stay apart, a `server` takes them all. */
  kind: "text" | "binary" | "database" | "server";
  /** Whether the shards' files are joined by putting them end to end. Other text has a header or a frame. */
  concatenates?: true;
  /** A file name's endings, or a server's URL schemes. */
  signs: string[];
  options: Record<string, SinkOption>;
}

const FILE_OPTIONS: Format["options"] = {
  recordsPerFile: { doc: "Starts the next `{part}` after this many records.", type: "count" },
};

const CSV_OPTIONS: Format["options"] = {
  ...FILE_OPTIONS,
  formulas: {
    doc: "`escape` (default) puts `'` before text that a spreadsheet would run; `keep` doesn't.",
    type: ["escape", "keep"],
  },
};

const IF_EXISTS = ["fail", "append", "replace"];

const SQL_OPTIONS: Format["options"] = {
  table: { doc: "The table's name, which may hold `{table}`. Default: the record's table.", type: "text" },
  key: { doc: "The column or columns that identify a row. A later record replaces an earlier one.", type: "names" },
  ifExists: { doc: "What to do with a table that is already there. Default: `fail`.", type: IF_EXISTS },
};

export type FormatName =
  | "jsonl"
  | "json"
  | "csv"
  | "tsv"
  | "parquet"
  | "sqlite"
  | "postgres"
  | "elasticsearch"
  | "xml"
  | "text"
  | "html";

export const FORMATS: Record<FormatName, Format> = {
  jsonl: {
    doc: "One JSON object per line.",
    kind: "text",
    concatenates: true,
    signs: [".jsonl", ".ndjson"],
    options: FILE_OPTIONS,
  },
  json: { doc: "One JSON array.", kind: "text", signs: [".json"], options: FILE_OPTIONS },
  csv: { doc: "RFC 4180, with a header row.", kind: "text", signs: [".csv"], options: CSV_OPTIONS },
  tsv: { doc: "CSV with tabs.", kind: "text", signs: [".tsv"], options: CSV_OPTIONS },
  parquet: { doc: "Typed columns, compressed.", kind: "binary", signs: [".parquet"], options: FILE_OPTIONS },
  sqlite: {
    doc: "Tables in a SQLite file.",
    kind: "database",
    signs: [".sqlite", ".sqlite3", ".db"],
    options: SQL_OPTIONS,
  },
  postgres: { doc: "Tables in PostgreSQL.", kind: "server", signs: ["postgres", "postgresql"], options: SQL_OPTIONS },
  elasticsearch: {
    doc: "Documents in an Elasticsearch or OpenSearch index.",
    kind: "server",
    signs: ["elasticsearch+http", "elasticsearch+https", "opensearch+http", "opensearch+https"],
    options: {
      id: { doc: "The key whose value is the document's `_id`.", type: "text" },
      mapping: { doc: "The `mappings` of an index that has to be made.", type: "object" },
      settings: { doc: "The `settings` of an index that has to be made.", type: "object" },
      ifExists: { doc: "What to do with an index that is already there. Default: `append`.", type: IF_EXISTS },
      username: { doc: "For basic authentication, unless it is in the URL.", type: "text" },
      password: { doc: "For basic authentication, unless it is in the URL.", type: "text" },
      apiKey: { doc: "An encoded API key.", type: "text" },
      attempts: { doc: "How often a busy server is tried. Default: 10, which takes about a minute.", type: "count" },
    },
  },
  xml: {
    doc: "XML again, from either shape.",
    kind: "text",
    signs: [".xml"],
    options: {
      ...FILE_OPTIONS,
      root: { doc: "The root element's name. Default: `records`, or none around a lone `tree` record.", type: "text" },
      record: { doc: "The name of each record's element, unless it is a `tree`. Default: `record`.", type: "text" },
    },
  },
  text: {
    doc: "A line of text per record.",
    kind: "text",
    concatenates: true,
    signs: [".txt"],
    options: {
      ...FILE_OPTIONS,
      template: { doc: "The text, with `{key}` or `{key/inner}` for values.", type: "text", required: true },
    },
  },
  html: {
    doc: "A page that lists the records.",
    kind: "text",
    signs: [".html", ".htm"],
    options: { ...FILE_OPTIONS, title: { doc: "The page's title. Default: `Records`.", type: "text" } },
  },
};

const NAMES = Object.keys(FORMATS) as FormatName[];

function schemeOf(to: string): string | undefined {
  return /^([a-z][a-z0-9+.-]+):\/\//i.exec(to)?.[1].toLowerCase();
}

export function isGzipped(to: string): boolean {
  return /\.gz$/i.test(to);
}

/** A destination as messages may show it: a URL loses its credentials and its query. */
export function displayName(to: string): string {
  if (to === "-") return "standard output";
  if (!schemeOf(to)) return to;
  // A password may hold a bare `@`, `/` or `?`, so nothing before the last `@` is shown, nor after one in a query.
  if (/\?.*@/s.test(to)) return `${schemeOf(to)}://...`;
  return to.replace(/:\/\/.*@/s, "://").replace(/[?#].*/s, "");
}

/** The format that `format` names, else the one the destination shows. Undefined for a function or a stream. */
export function formatOf({ to, format }: SinkSpec): FormatName | undefined {
  if (typeof to !== "string") return undefined;
  const bySign = (sign?: string) => NAMES.find((name) => sign !== undefined && FORMATS[name].signs.includes(sign));
  if (format !== undefined) return NAMES.find((name) => name === format) ?? bySign(`.${format}`) ?? bySign(format);
  if (schemeOf(to)) return bySign(schemeOf(to));
  const extension = /(\.[^./\\]+?)(?:\.gz)?$/i.exec(to)?.[1].toLowerCase();
  return bySign(extension) ?? (to === "-" || /^\/(dev|proc)\/[^.]+$/.test(to) ? "jsonl" : undefined);
}

type Problem = (key: string, reason: string, hint?: string) => void;

/** Reports all that is wrong with a sink and shows without touching its destination. */
export function checkSink(spec: SinkSpec, problem: Problem): void {
  const { to } = spec;
  if (typeof to === "function" || (typeof to === "object" && typeof to?.getWriter === "function")) {
    return checkOptions(spec, "a function or a stream", {}, problem);
  }
  if (typeof to !== "string" || to === "") {
    return problem("to", `a sink needs "to": a file, a URL, or - for standard output`);
  }
  const name = formatOf(spec);
  if (name === undefined) return reportUnknownFormat(to, spec.format, problem);
  checkOptions(spec, name, FORMATS[name].options, problem);
  if (FORMATS[name].kind === "server") checkServer(to, name, problem);
  else checkFile(to, name, spec.recordsPerFile !== undefined, problem);
}

function suggest(word: string, names: string[]): string {
  const name = nearest(word, names, Math.max(2, word.length / 3));
  return name ? `did you mean ${quote(name)}?` : `use one of ${names.join(", ")}`;
}

function reportUnknownFormat(to: string, format: unknown, problem: Problem): void {
  if (format !== undefined) {
    return problem("format", `unknown format ${quote(String(format))}`, suggest(String(format), NAMES));
  }
  const isUrl = schemeOf(to) !== undefined;
  const signs = NAMES.filter((name) => (FORMATS[name].kind === "server") === isUrl).flatMap((n) => FORMATS[n].signs);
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
    problem("to", "{part} needs recordsPerFile", "in a recipe: sinks: [{ to: ..., recordsPerFile: 100000 }]");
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
    const wanted = expectation(options[key].type, value);
    if (wanted) problem(key, `${key} must be ${wanted}`);
  }
  for (const [key, option] of Object.entries(options)) {
    if (option.required && spec[key] === undefined) {
      problem(
        "to",
        `${owner} needs the option ${key}`,
        `in a recipe: sinks: [{ to: ..., ${key}: ... }]. ${option.doc}`,
      );
    }
  }
}

/** What the value should have been, or undefined if it fits. The value is never shown, as it may be a password. */
function expectation(type: SinkOption["type"], value: unknown): string | undefined {
  const isText = (item: unknown) => typeof item === "string" && item !== "";
  switch (type) {
    case "text":
      return isText(value) ? undefined : "text that isn't empty";
    case "names":
      return [value].flat().length > 0 && [value].flat().every(isText) ? undefined : "a name or a list of names";
    case "count":
      return typeof value !== "object" && /^[1-9]\d{0,14}$/.test(String(value)) ? undefined : "a whole number from 1";
    case "object":
      return isObject(value) ? undefined : "an object";
    default:
      return type.includes(value as string) ? undefined : `one of ${type.join(", ")}`;
  }
}
