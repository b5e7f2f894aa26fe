#!/usr/bin/env -S deno run -A
/**
 * The `xmladle` command.
 *
 * @module
 */
import process from "node:process";
import { main } from "./cli/main.ts";

// No top-level await, which would keep `beforeExit` from telling a run that waits for nothing. Such a run has failed.
process.exitCode = 1;
main(process.argv.slice(2)).then((code) => process.exitCode = code);
