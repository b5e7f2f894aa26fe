import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { DatabaseSync } from "node:sqlite";
import { benchmark, inProject, race, type Runtime, scratchFolder, sizeOf, xmladle } from "./frame.ts";

const TOTALS =
  `SELECT count(*) || ' rows, ' || sum("Score") || ' points, ' || sum(length("Body")) AS totals FROM posts`;

const folder = scratchFolder();

interface Setting {
  runtime: Runtime;
  runs: number;
  bytes: number;
  file: string;
}

function convert({ runtime, file }: Setting, output: string): string[] {
  return xmladle(runtime, "stackexchange", file, "-q", "-o", output);
}

async function raceSqlite(setting: Setting): Promise<void> {
  const path = join(folder, "posts.sqlite");
  const prepare = () => rmSync(path, { force: true });
  function result(): string {
    const database = new DatabaseSync(path);
    const { totals } = database.prepare(TOTALS).get()!;
    database.close();
    return String(totals);
  }
  const python = ["python3", inProject("bench/peers/posts_to_sqlite.py"), setting.file, path];
  await race({
    ...setting,
    title: `${setting.runtime}: SQLite`,
    contenders: [
      { name: "Python, iterparse and executemany", command: python, prepare, result },
      { name: "xmladle", command: convert(setting, path), prepare, result },
    ],
  });
  prepare();
}

/** psql gets the rows that xmladle loaded, as a ready CSV file, and a table like theirs. */
async function racePostgres(setting: Setting, server: string): Promise<void> {
  const schema = `bench_${process.pid}`;
  const psql = (...commands: string[]) => [
    ...["psql", server, "-XqAt", "-v", "ON_ERROR_STOP=1"],
    ...[`SET search_path = ${schema}; SET client_min_messages = warning`, ...commands].flatMap((text) => ["-c", text]),
  ];
  const run = ([program, ...args]: string[]) => execFileSync(program, args, { encoding: "utf8" });
  const load = convert(setting, `${server}${server.includes("?") ? "&" : "?"}search_path=${schema}`);
  const csv = join(folder, "rows.csv");
  const prepare = () => void run(psql("DROP TABLE IF EXISTS posts", "CHECKPOINT"));
  const result = () => run(psql(TOTALS));
  run(psql(`CREATE SCHEMA ${schema}`));
  try {
    run(load);
    run(psql(`\\copy posts TO '${csv}' CSV`, "CREATE TABLE model (LIKE posts)"));
    const copy = psql("CREATE TABLE posts (LIKE model)", `\\copy posts FROM '${csv}' CSV`);
    await race({
      ...setting,
      title: `${setting.runtime}: PostgreSQL`,
      contenders: [
        { name: "psql, \\copy from CSV", command: copy, prepare, result },
        { name: "xmladle", command: load, prepare, result },
      ],
    });
  } finally {
    run(psql(`DROP SCHEMA ${schema} CASCADE`));
    rmSync(csv, { force: true });
  }
}

await benchmark({
  usage: "bench/sinks.ts POSTS",
  summary: "A Stack Exchange Posts.xml into SQLite beside Python, and into PostgreSQL beside psql.",
  options: { only: { value: ["sqlite", "postgres"], help: "Default: both." } },
  runs: 2,
}, async ({ runtime, runs, args: [file], values: { only } }) => {
  const setting = { runtime, runs, file, bytes: sizeOf(file) };
  const server = process.env.XMLADLE_TEST_POSTGRES;
  if (!only || only === "sqlite") await raceSqlite(setting);
  if (!only || only === "postgres") {
    if (server) await racePostgres(setting, server);
    else console.log("PostgreSQL was skipped: run this under .ci/with-postgres\n");
  }
});
