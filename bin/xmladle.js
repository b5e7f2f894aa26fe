#!/usr/bin/env node
/** The npm package's command. The first line must name Node for `npx`; `bunx` obeys it too, and is given Bun back. */
import { existsSync } from "node:fs";
import process from "node:process";

const { npm_config_user_agent: launcher, npm_execpath: bun } = process.env;
const isNode = !process.versions.bun && !process.versions.deno;

if (isNode && launcher?.startsWith("bun/") && bun) {
  const args = process.argv.slice(1);
  if (process.platform !== "win32") process.execve?.(bun, [bun, ...args], process.env);
  import("node:child_process").then(({ spawn }) => {
    const child = spawn(bun, args, { stdio: "inherit" });
    for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"]) process.on(signal, () => child.kill(signal));
    child.on("exit", (code, signal) => {
      if (!signal) process.exit(code);
      process.removeAllListeners(signal).kill(process.pid, signal);
    });
  });
} else if (isNode && parseInt(process.versions.node) < 20) {
  console.error(`xmladle needs Node 20 or later, Deno or Bun, and this is Node ${process.versions.node}`);
  process.exitCode = 2;
} else if (existsSync(new URL("../npm/dist/cli.js", import.meta.url))) {
  import("../npm/dist/cli.js");
} else {
  // Bun runs the source instead, and the others are told how to build.
  import("../npm/cli.js").catch((error) => {
    if (error?.code !== "XMLADLE_NOT_BUILT") throw error;
    console.error(error.message);
    process.exitCode = 2;
  });
}
