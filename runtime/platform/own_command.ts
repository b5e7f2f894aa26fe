/** How each runtime starts a program. */
import { realpathSync } from "node:fs";
import process from "node:process";
import { deno } from "./deno.ts";

/** The command that starts this same program, on the runtime that runs it now. */
export function ownCommand(): string[] {
  const { execPath, execArgv, argv } = process;
  if (deno?.build.standalone || argv[1].startsWith("/$bunfs/")) return [execPath];
  return deno ? [execPath, "run", "-A", "--quiet", deno.mainModule] : [execPath, ...execArgv, realpathSync(argv[1])];
}
