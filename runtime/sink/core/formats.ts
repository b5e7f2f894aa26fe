/** Every format and its options, as data. It drives validation, help and the reference, and loads no format's code. */
import { ValueError } from "../../base/errors.ts";
import { isObject } from "../../base/value.ts";
import { choice, integer, type KeyOption, list, optional, required, single, text } from "../../spec/option.ts";
import type { SinkSpec } from "./sink.ts";

/** A sink reads its options as they were written, so a number is no text here. The value may be a password. */
const string = single(text().schema, (value, place) => {
  if (typeof value === "string") return text().read(place);
  throw new ValueError("expected text", { hint: "put the value in quotes" });
});

const object = single({ type: "object" }, (value) => {
  if (!isObject(value)) throw new ValueError("expected a map");
});

const count = integer({ min: 1 });

export interface Format {
  doc: string;
  /**
   * A `text` file may be gzipped, and its shards can be joined. The shards of a `binary` or `database` file stay apart.
   * All shards write to the same `server`.
   */
  kind: "text" | "binary" | "database" | "server";
  /** Whether the shards' files are joined by putting them end to end. Other text has a header or a frame. */
  concatenates?: true;
  /** A file name's endings, or a server's URL schemes. */
  signs: string[];
  options: Record<string, KeyOption<unknown>>;
}

const FILE_OPTIONS: Format["options"] = {
  recordsPerFile: optional("Starts the next `{part}` after this many records.", count),
};

const CSV_OPTIONS: Format["options"] = {
  ...FILE_OPTIONS,
  formulas: optional(
    "`escape` (default) puts `'` before text that a spreadsheet would run; `keep` doesn't.",
    choice("value", ["escape", "keep"]),
  ),
};

const IF_EXISTS = choice("value", ["fail", "append", "replace"]);

const SQL_OPTIONS: Format["options"] = {
  table: optional("The table's name, which may hold `{table}`. Default: the record's table.", string),
  key: optional(
    "The column or columns that identify a row. A later record replaces an earlier one.",
    list(string, { orOne: true }),
  ),
  ifExists: optional("What to do with a table that is already there. Default: `fail`.", IF_EXISTS),
};

export type FormatName =
  | "jsonl"
  | "json"
  | "csv"
  | "tsv"
  | "parquet"
  | "arrow"
  | "sqlite"
  | "postgres"
  | "elasticsearch"
  | "xml"
  | "text"
  | "html"
  | "table";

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
  parquet: {
    doc: "Typed columns, compressed.",
    kind: "binary",
    signs: [".parquet"],
    options: {
      ...FILE_OPTIONS,
      nested: optional(
        "`json` (default) writes objects as JSON; `struct` writes nested `fields` as STRUCT, and `key` fields as MAP.",
        choice("value", ["json", "struct"]),
      ),
    },
  },
  arrow: {
    doc: "Arrow IPC: the file format in a file, the stream format on standard output.",
    kind: "binary",
    signs: [".arrow"],
    options: FILE_OPTIONS,
  },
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
      id: optional("The key whose value is the document's `_id`.", string),
      mapping: optional("The `mappings` of an index that has to be made.", object),
      settings: optional("The `settings` of an index that has to be made.", object),
      ifExists: optional("What to do with an index that is already there. Default: `append`.", IF_EXISTS),
      username: optional("For basic authentication, unless it is in the URL.", string),
      password: optional("For basic authentication, unless it is in the URL.", string),
      apiKey: optional("An encoded API key.", string),
      attempts: optional("How often a busy server is tried. Default: 10, which takes about a minute.", count),
    },
  },
  xml: {
    doc: "XML again, from either shape.",
    kind: "text",
    signs: [".xml"],
    options: {
      ...FILE_OPTIONS,
      root: optional("The root element's name. Default: `records`, or none around a lone `tree` record.", string),
      record: optional("The name of each record's element, unless it is a `tree`. Default: `record`.", string),
    },
  },
  text: {
    doc: "A line of text per record.",
    kind: "text",
    concatenates: true,
    signs: [".txt"],
    options: {
      ...FILE_OPTIONS,
      template: required("The text, with `{key}` or `{key/inner}` for values.", string),
    },
  },
  html: {
    doc: "A page that lists the records.",
    kind: "text",
    signs: [".html", ".htm"],
    options: { ...FILE_OPTIONS, title: optional("The page's title. Default: `Records`.", string) },
  },
  table: { doc: "Aligned columns, for a person to read.", kind: "text", signs: [], options: FILE_OPTIONS },
};

export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];

export function schemeOf(to: string): string | undefined {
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
  const bySign = (sign?: string) =>
    FORMAT_NAMES.find((name) => sign !== undefined && FORMATS[name].signs.includes(sign));
  if (format !== undefined) {
    return FORMAT_NAMES.find((name) => name === format) ?? bySign(`.${format}`) ?? bySign(format);
  }
  if (schemeOf(to)) return bySign(schemeOf(to));
  const extension = /(\.[^./\\]+?)(?:\.gz)?$/i.exec(to)?.[1].toLowerCase();
  return bySign(extension) ?? (to === "-" || /^\/(dev|proc)\/[^.]+$/.test(to) ? "jsonl" : undefined);
}
