/** Races commands against each other. Every file beside this one and rust.ts is a benchmark: `bun bench/NAME.ts --help`. */
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { type Options, parseCommand, type Values } from "../cli/kit/args.ts";
import { UsageError, XmladleError } from "../runtime/base/errors.ts";

export type Runtime = "deno" | "bun";

export interface Contender {
  name: string;
  command: string[];
  /** Runs before each run, outside the timing. */
  prepare?(): void | Promise<void>;
  /** What it made, if that is not its standard output. Contenders must agree on it. */
  result?(): string | Promise<string>;
}

export interface Race {
  title: string;
  /** The first is the peer that ratios refer to. */
  contenders: Contender[];
  runs: number;
  /** Of XML, for MB/s. */
  bytes?: number;
  /** For contenders that do different jobs: their outputs need only have the same number of lines, or nothing alike. */
  check?: "lines" | "none";
}

/** CPU time and memory come from /proc, and are NaN without it. */
export interface Figures {
  seconds: number;
  cpuSeconds: number;
  peakBytes: number;
}

/** A path from the repository's root. */
export function inProject(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

/** The command that runs one of the repository's scripts. */
export function script(runtime: Runtime, path: string, ...args: string[]): string[] {
  const installed = inProject(`tests/node_modules/.bin/${runtime}`);
  const flags = runtime === "deno" ? ["run", "-A", "--quiet", "--config", inProject("deno.json")] : [];
  return [existsSync(installed) ? installed : runtime, ...flags, inProject(path), ...args];
}

export function xmladle(runtime: Runtime, ...args: string[]): string[] {
  return script(runtime, "cli.ts", ...args);
}

/** A folder that is removed when the benchmark ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "xmladle-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function sizeOf(path: string): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new UsageError(`${path}: no such file`);
  return stats.size;
}

/** Empty where there is no /proc, or the process has just ended. */
function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return "";
  }
}

/** Of the children that have ended. */
function childrenCpuSeconds(): number {
  const fields = readProc("self/stat").replace(/.*\) /s, "").split(" ");
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

async function measure(contender: Contender, onOutput?: (chunk: Uint8Array) => void): Promise<Figures> {
  await contender.prepare?.();
  const [program, ...args] = contender.command;
  const cpuBefore = childrenCpuSeconds();
  const started = performance.now();
  const child = spawn(program, args, { stdio: ["ignore", onOutput ? "pipe" : "ignore", "inherit"] });
  if (onOutput) child.stdout!.on("data", onOutput);
  let peakBytes = NaN;
  // The system's own figure for a child would count this process's memory too.
  const poll = setInterval(() => {
    peakBytes = Number(/VmHWM:\s*(\d+)/.exec(readProc(`${child.pid}/status`))?.[1]) * 1024 || peakBytes;
  }, 10);
  const ending = await new Promise((resolve) => {
    child.on("error", (error) => resolve(error.message)).on("close", (code, signal) => resolve(code ?? signal));
  });
  const seconds = (performance.now() - started) / 1000;
  clearInterval(poll);
  if (ending !== 0) throw new XmladleError(`${contender.name} failed (${ending}): ${contender.command.join(" ")}`);
  return { seconds, cpuSeconds: childrenCpuSeconds() - cpuBefore, peakBytes };
}

async function outcomeOf(contender: Contender, check: Race["check"]): Promise<string> {
  const hash = createHash("sha1");
  let lines = 0;
  await measure(contender, (chunk) => {
    hash.update(chunk);
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  });
  if (contender.result) return contender.result();
  return check === "lines" ? `${lines} lines` : `${lines} lines, SHA-1 ${hash.digest("hex")}`;
}

/** Checks that the contenders agree, runs them in turns, and prints and returns each one's best figures. */
export async function race({ title, contenders, runs, bytes, check }: Race): Promise<Figures[]> {
  const outcomes: string[] = [];
  if (check !== "none") { for (const contender of contenders) outcomes.push(await outcomeOf(contender, check)); }
  if (new Set(outcomes).size > 1) {
    const notes = contenders.map(({ name }, i) => `${name}: ${outcomes[i]}`);
    throw new XmladleError(`${title}: the outputs differ`, { notes });
  }

  const taken = contenders.map((): Figures[] => []);
  for (let run = 0; run < runs; run++) {
    for (const [i, contender] of contenders.entries()) taken[i].push(await measure(contender));
  }
  const best = taken.map((figures) => ({
    seconds: Math.min(...figures.map(({ seconds }) => seconds)),
    cpuSeconds: Math.min(...figures.map(({ cpuSeconds }) => cpuSeconds)),
    peakBytes: Math.max(...figures.map(({ peakBytes }) => peakBytes)),
  }));

  const show = (figure: number, digits: number) => Number.isFinite(figure) ? figure.toFixed(digits) : "-";
  const rows = best.map(({ seconds, cpuSeconds, peakBytes }, i) => [
    contenders[i].name,
    show(seconds, 3),
    show(cpuSeconds, 2),
    show((bytes ?? NaN) / 1e6 / seconds, 0),
    show(peakBytes / 1e6, 0),
    show(best[0].seconds / seconds, 2),
  ]);
  printTable([[title, "wall s", "CPU s", "MB/s", "peak MB", "speed"], ...rows]);
  return best;
}

function printTable(rows: string[][]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  for (const row of rows) {
    console.log(row.map((cell, column) => cell[column === 0 ? "padEnd" : "padStart"](widths[column])).join("  "));
  }
  console.log();
}

const OPTIONS = {
  runtime: { value: ["deno", "bun"], help: "Default: both." },
  runs: { value: "N", least: 1, help: "Timed runs of each command, of which the best counts." },
} as const satisfies Options;

export interface Benchmark<O extends Options> {
  /** Such as `bench/convert.ts RECIPE FILE`. Each word after the first is an argument that must be given. */
  usage: string;
  summary: string;
  options?: O;
  /** Default: 3. */
  runs?: number;
}

/** Reads a benchmark's arguments and calls it once for each runtime. */
export async function benchmark<const O extends Options>(
  { usage, summary, options, runs = 3 }: Benchmark<O>,
  body: (call: { runtime: Runtime; runs: number; args: string[]; values: Values<O> }) => Promise<unknown>,
): Promise<void> {
  try {
    const command = { usage: `bun ${usage} [options]`, summary, options: { ...options, ...OPTIONS } };
    const call = parseCommand(command, process.argv.slice(2));
    if (!call) return;
    if (call.positionals.length !== usage.split(" ").length - 1) throw new UsageError(`usage: ${command.usage}`);
    const values = call.values as Values<O> & Values<typeof OPTIONS>;
    for (const runtime of values.runtime ? [values.runtime] : OPTIONS.runtime.value) {
      await body({ runtime, runs: values.runs ?? runs, args: call.positionals, values });
    }
  } catch (error) {
    if (!(error instanceof XmladleError)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}
