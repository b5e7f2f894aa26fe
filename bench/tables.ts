import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../runtime/base/errors.ts";
import { benchmark, type Contender, inProject, race, scratchFolder, sizeOf, xmladle } from "./frame.ts";
import { rustCommand } from "./rust.ts";

const FORMATS = ["csv", "parquet", "arrow", "sqlite"] as const;

const folder = scratchFolder();
const [jsonl, readyCsv] = [join(folder, "peer.jsonl"), join(folder, "ready.csv")];

const output = ([program, ...args]: string[]): string => execFileSync(program, args, { encoding: "utf8" });
const duckdb = (sql: string): string[] => ["node", inProject("bench/peers/duckdb.cjs"), sql];
const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** Counts the rows of a file with an outside reader. */
function rowsOf(path: string): string {
  if (path.endsWith(".arrow")) return output(["node", inProject("bench/peers/arrow_rows.cjs"), path]);
  if (!path.endsWith(".sqlite")) {
    const table = path.endsWith(".csv") ? `read_csv(${literal(path)}, max_line_size = 20000000)` : literal(path);
    return output(duckdb(`SELECT count(*) FROM ${table}`));
  }
  const table = output(["sqlite3", path, "SELECT name FROM sqlite_master"]).trim();
  return output(["sqlite3", path, `SELECT count(*) FROM "${table.replaceAll('"', '""')}"`]);
}

function writing(path: string, name: string, command: string[]): Contender {
  const prepare = (): void => [path, jsonl].forEach((file) => rmSync(file, { force: true }));
  return { name, command, prepare, result: () => rowsOf(path) };
}

/** Rust's JSONL goes to a file, and then the command `next` runs, if there is one. */
function afterRust(recipe: string, file: string, next: string[] = []): string[] {
  const script = 'out=$1; "$2" "$3" "$4" > "$out"; shift 4; exec "$@"';
  return ["sh", "-ec", script, "sh", jsonl, ...rustCommand(recipe, file), ...next];
}

await benchmark({
  usage: "bench/tables.ts stackexchange|wikipedia FILE",
  summary: "An unpacked dump to CSV beside the Rust converter, to Parquet beside that and DuckDB, to Arrow " +
    "beside xmladle's Parquet, and to SQLite beside sqlite3's .import of a ready CSV. xmladle has two threads.",
  options: { only: { value: FORMATS, help: "Default: all four." } },
}, async ({ runtime, runs, args: [recipe, file], values: { only } }) => {
  if (recipe !== "stackexchange" && recipe !== "wikipedia") throw new UsageError(`the peers don't know ${recipe}`);
  const convert = (path: string): string[] => xmladle(runtime, recipe, file, "-j2", "-q", "-o", path);
  for (const format of only ? [only] : FORMATS) {
    const ours = join(folder, `ours.${format}`);
    const theirs = join(folder, `peer.${format === "arrow" ? "parquet" : format}`);
    const copy = `COPY (FROM read_json(${literal(jsonl)})) TO ${literal(theirs)} (COMPRESSION zstd)`;
    if (format === "sqlite") output(convert(readyCsv));
    const peer = format === "csv"
      ? writing(jsonl, "Rust, to JSONL", afterRust(recipe, file))
      : format === "parquet"
      ? writing(theirs, "Rust, then DuckDB", afterRust(recipe, file, duckdb(copy)))
      : format === "arrow"
      ? writing(theirs, "xmladle, to Parquet", convert(theirs))
      : writing(theirs, "sqlite3, .import", ["sqlite3", theirs, `.import --csv ${JSON.stringify(readyCsv)} rows`]);
    const contenders = [peer, writing(ours, "xmladle", convert(ours))];
    await race({ title: `${runtime}: ${format}`, bytes: sizeOf(file), runs, contenders });
    if (format === "parquet") console.log(`${(sizeOf(ours) / sizeOf(theirs)).toFixed(2)} times the size of DuckDB's\n`);
    for (const path of [ours, theirs, jsonl, readyCsv]) rmSync(path, { force: true });
  }
});
