import { print } from "../../cli/kit/stdio.ts";
import { XmladleError } from "../../runtime/base/errors.ts";
import { PipeClosed } from "../../runtime/platform/descriptor.ts";

/** Runs a command and gives its exit code. The older tools exit with 1 for any failure, a wrong call included. */
export async function exitCodeOf(command: () => Promise<void>): Promise<number> {
  try {
    await command();
    return 0;
  } catch (error) {
    if (error instanceof PipeClosed) return 0;
    if (error instanceof XmladleError) await print(`${error.message}\n`, "stderr");
    else if (isEngineLimit(error)) await print(`a record is too large or too deep: ${error.message}\n`, "stderr");
    else throw error;
    return 1;
  }
}

/**
 * JavaScript engines throw a plain `RangeError` for a full stack, a string too long and a lack of memory. One that a
 * runtime's API throws for a wrong argument has a `code`.
 */
function isEngineLimit(error: unknown): error is RangeError {
  return error instanceof RangeError && !("code" in error);
}

export function warn(message: string): void {
  print(`warning: ${message}\n`, "stderr");
}
