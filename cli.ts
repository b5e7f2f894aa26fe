#!/usr/bin/env -S deno run -A
/**
 * The `xmladle` command.
 *
 * @module
 */
import { main } from "./cli/main.ts";
import { commandArguments, setExitCode } from "./runtime/platform/process.ts";

// No top-level await, which would keep `onIdle` from telling a run that waits for nothing. Such a run has failed.
setExitCode(1);
main(commandArguments()).then(setExitCode);
