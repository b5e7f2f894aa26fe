/** A user's shell: a scratch folder laid out like the repository, with `xmladle` running on the tests' own runtime. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const DENO = join(ROOT, "tests/node_modules/.bin/deno");

const RUNTIME = process.versions.deno ? [DENO, "run", "-A", "-q", "-c", join(ROOT, "deno.json")] : [process.execPath];
export const XMLADLE = [...RUNTIME, join(ROOT, "cli.ts")];

export async function outcomeOf(child) {
  const [stdout, stderr, [code, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return { stdout, stderr, code: code ?? signal };
}

/** Calls `body` with the shell, and removes its folder afterwards. */
export async function inShell(body) {
  const scratch = mkdtempSync(join(tmpdir(), "xmladle-shell-"));
  const [folder, bin] = [join(scratch, "work"), join(scratch, "bin")];
  cpSync(join(ROOT, "examples"), join(folder, "examples"), { recursive: true });
  for (const name of ["cli.ts", "mod.ts", "bench", "cli", "compat", "recipes", "runtime", "transforms"]) {
    symlinkSync(join(ROOT, name), join(folder, name));
  }
  for (const name of ["deno.json", "package.json"]) cpSync(join(ROOT, name), join(folder, name));
  mkdirSync(bin);
  const words = XMLADLE.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
  writeFileSync(join(bin, "xmladle"), `#!/bin/sh\nexec ${words} "$@"\n`, { mode: 0o755 });

  const env = { ...process.env, NO_COLOR: "1", PATH: `${bin}:${dirname(DENO)}:${process.env.PATH}` };
  const start = (command, stdin = "ignore") =>
    spawn("bash", ["-e", "-o", "pipefail", "-c", command], { cwd: folder, env, stdio: [stdin, "pipe", "pipe"] });
  try {
    return await body({
      start,
      run: (command) => outcomeOf(start(command)),
      list: (name) => readdirSync(join(folder, name)).sort(),
      read: (name) => readFileSync(join(folder, name), "utf8"),
      write(name, content) {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(folder, name), content);
      },
    });
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
