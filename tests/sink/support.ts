/** Drives sinks as a run does, with records given as objects. */
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { RecordError } from "../../runtime/base/errors.ts";
import { toJson } from "../../runtime/base/json.ts";
import { openSinks } from "../../runtime/sink/mod.ts";

const UNKNOWN = { known: [], complete: false };

/** `{ id: "int", tags: "string[]" }` as a recipe's columns. */
export function columnsOf(types, complete = true) {
  const known = Object.entries(types).map(([name, type]) => ({
    name,
    type: type.replace("[]", "") || undefined,
    list: type.endsWith("[]"),
  }));
  return { known, complete };
}

/** A record's line is its place in the batch. */
export function batchOf(records, table = "t", columns = UNKNOWN) {
  return {
    table,
    columns,
    length: records.length,
    json: () => new TextEncoder().encode(records.map((record) => `${toJson(record)}\n`).join("")),
    records: () => records,
    origin: (index) => ({ source: "in.xml", line: index + 1, column: 1, offset: 0 }),
  };
}

/** With `skip`, refusals are gathered as `line: reason`. */
export function contextOf({ skip = false, ...rest } = {}) {
  const [warnings, refused] = [[], []];
  function refuse(at, why) {
    if (!skip) throw new RecordError(why.reason, { at, hint: why.hint });
    refused.push(`${at.line}: ${why.reason}`);
  }
  return { tables: [], inputs: [], warn: (message) => warnings.push(message), refuse, warnings, refused, ...rest };
}

/** A whole run. Each of `chunks` is a batch or a list of records; with `fail` the input breaks after them. */
export async function load(specs, chunks, { fail = false, ...options } = {}) {
  const context = contextOf(options);
  const sink = await openSinks([specs].flat().map((spec) => typeof spec === "string" ? { to: spec } : spec), context);
  try {
    for (const chunk of chunks) {
      await sink.write([Array.isArray(chunk) ? batchOf(chunk, "t", options.columns) : chunk]);
    }
    if (fail) throw new Error("the input broke");
    await sink.finish();
    await sink.commit();
  } catch (error) {
    await sink.abort();
    throw error;
  }
  return context;
}

/** A test that gets an empty folder of its own. */
export function folderTest(name, body, options = {}) {
  test(name, options, async () => {
    const root = realpathSync(mkdtempSync(join(tmpdir(), "xmladle-sink-")));
    try {
      await body({
        root,
        path: (name) => join(root, name),
        read: (name) => readFileSync(join(root, name), "utf8"),
        list: () => readdirSync(root, { recursive: true }).sort(),
      });
    } finally {
      rmSync(root, { recursive: true });
    }
  });
}

/** The command that runs a script, given from this folder, on the runtime that runs the tests. */
export function commandFor(script) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  return process.versions.deno
    ? [process.execPath, "run", "-A", "-q", "--node-modules-dir=manual", path]
    : [process.execPath, path];
}

/** Rows as DuckDB, which shares no code with the writer, reads them. */
export async function duckdb(query) {
  const instance = await createRequire(import.meta.url)("@duckdb/node-api").DuckDBInstance.create();
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(query)).getRowsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
