#!/usr/bin/env -S deno run -A
/**
 * The `xmladle` command.
 *
 * @module
 */
import process from "node:process";
import { main } from "./cli/main.ts";

process.exitCode = await main(process.argv.slice(2));
