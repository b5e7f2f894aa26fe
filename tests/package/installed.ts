/** Tests of the npm package as its users have it. The package is built once for all of them. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { inShell, ROOT } from "../shell.ts";

export const DEVELOPMENT_TOOLS = join(ROOT, "tests/node_modules");
export const BUILD_TOOLS = join(ROOT, "tools/node_modules");

/** Unpacks the tarball as `npm install` would, beside the dependencies that the checkout already has. */
const INSTALL = `
  mkdir -p node_modules/xmladle
  tar -xzf xmladle.tgz --strip-components=1 -C node_modules/xmladle
  ln -s '${join(ROOT, "node_modules")}' node_modules/xmladle/node_modules
  echo '{}' > package.json
  rm deno.json`;

let tarball;

function pack() {
  const folder = mkdtempSync(join(tmpdir(), "xmladle-pack-"));
  try {
    const name = execFileSync("npm", ["pack", "--silent", ROOT], { cwd: folder, encoding: "utf8" });
    return readFileSync(join(folder, name.trim()));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * Calls `body` with a shell in a project that has the package. Its `outputOf` expects a command to succeed.
 * These tests only start other programs, so one runtime is enough. It is Bun, whose test files share this module.
 */
export function testInstalled(name, body, { skip = false } = {}) {
  test(name, { skip: process.versions.bun ? skip : "it runs under Bun" }, () =>
    inShell(async (shell) => {
      const outputOf = async (command) => {
        const { stdout, stderr, code } = await shell.run(command);
        assert.equal(code, 0, stderr + stdout);
        return stdout;
      };
      shell.write("xmladle.tgz", tarball ??= pack());
      await outputOf(INSTALL);
      await body({ ...shell, outputOf });
    }));
}
