import { print } from "../cli/stdio.ts";
import { XmladleError } from "../runtime/errors.ts";
import { PipeClosed } from "../runtime/sink/descriptor.ts";

/** Runs a command and gives its exit code. The older tools exit with 1 for any failure, a wrong call included. */
export async function exitCodeOf(command: () => Promise<void>): Promise<number> {
  try {
    await command();
    return 0;
  } catch (error) {
    if (error instanceof PipeClosed) return 0;
    if (!(error instanceof XmladleError)) throw error;
    await print(`${error.message}\n`, "stderr");
    return 1;
  }
}

export function warn(message: string): void {
  print(`warning: ${message}\n`, "stderr");
}
