import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../../cli.ts", import.meta.url));
const RUNTIME = process.versions.deno ? ["run", "-A", "--quiet"] : [];

/** A test body that gets a folder with these files, and the command line to run in it. */
export function inFolder(files, body) {
  return async () => {
    const folder = mkdtempSync(join(tmpdir(), "xmladle-compat-"));
    const path = (name) => join(folder, name);
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
    }
    async function run(line, input = "") {
      const child = spawn(process.execPath, [
        ...RUNTIME,
        CLI,
        ...line.split(" "),
      ], { cwd: folder });
      // A command that fails early never reads its input.
      child.stdin.on("error", () => child.stdin.destroy()).end(input);
      const [out, err, [code]] = await Promise.all([
        text(child.stdout),
        text(child.stderr),
        once(child, "close"),
      ]);
      return { out, err, code };
    }
    const read = (name) => readFileSync(path(name), "utf8");
    const readAll = (name) =>
      Object.fromEntries(
        readdirSync(path(name)).map((file) => [file, read(join(name, file))]),
      );
    try {
      await body({ path, read, readAll, run });
    } finally {
      rmSync(folder, { recursive: true });
    }
  };
}
