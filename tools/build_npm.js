/** Builds dist/. It is JavaScript because an install from git runs it with only Node. */
import { execFileSync, execSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const tools = fileURLToPath(new URL(".", import.meta.url));
const compiler = join(tools, "node_modules/typescript/bin/tsc");
// `npm pack` prints the tarball's name on standard output, so nothing else may.
const where = { cwd: tools, stdio: ["ignore", 2, 2] };

// The flags undo what the calling npm passes down in the environment.
if (!existsSync(compiler)) execSync("npm ci --prefix . --include=dev --global=false --dry-run=false", where);
rmSync(join(tools, "../dist"), { recursive: true, force: true });
execFileSync(process.execPath, [compiler, "--project", "tsconfig.npm.json"], where);
copyFileSync(join(tools, "../npm/builtin_loader.js"), join(tools, "../dist/runtime/platform/builtin_loader.js"));

const { browser } = JSON.parse(readFileSync(join(tools, "../package.json"), "utf8"));
writeFileSync(
  join(tools, "../dist/package.json"),
  JSON.stringify({ type: "module", browser }).replaceAll('.ts"', '.js"'),
);
