import { UsageError, XmladleError } from "../runtime/errors.ts";
import { convert } from "./convert.ts";
import { print } from "./stdio.ts";
import { findSubcommand } from "./subcommands.ts";

/** Runs the command line and gives its exit code. Only a fault of xmladle's own is thrown. */
export async function main(args: string[]): Promise<number> {
  try {
    const subcommand = findSubcommand(args[0]);
    return await (subcommand ? (await subcommand.load()).main(args.slice(1)) : convert(args));
  } catch (error) {
    if (!(error instanceof XmladleError)) throw error;
    await print(`${error.message}\n`, "stderr");
    return error instanceof UsageError ? 2 : 1;
  }
}
