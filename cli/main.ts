/** Picks the subcommand, prints errors and chooses the exit code. */
import { UsageError, XmladleError } from "../runtime/base/errors.ts";
import { PipeClosed } from "../runtime/platform/descriptor.ts";
import { prepareHtmlPackages } from "../runtime/platform/html_packages.ts";
import { convert } from "./convert.ts";
import { print } from "./kit/stdio.ts";
import { SUBCOMMANDS } from "./subcommands.ts";

/** Runs the command line and gives its exit code. Only a fault of xmladle's own is thrown. */
export async function main(args: string[]): Promise<number> {
  await prepareHtmlPackages();
  try {
    if (!Object.hasOwn(SUBCOMMANDS, args[0])) return await convert(args);
    const subcommand = await SUBCOMMANDS[args[0]].load();
    return await subcommand.main(args.slice(1), Object.keys(SUBCOMMANDS));
  } catch (error) {
    if (error instanceof PipeClosed) return 0;
    if (!(error instanceof XmladleError)) throw error;
    print(`${error.message}\n`, "stderr");
    return error instanceof UsageError ? 2 : 1;
  }
}
