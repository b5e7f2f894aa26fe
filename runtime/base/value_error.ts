/** Tells a record's faults from bugs. */
import { ValueError } from "./errors.ts";

/** The error as a `ValueError`, if it is a record's fault. Any other error is a bug of ours, and is thrown again. */
export function asValueError(error: unknown): ValueError {
  if (error instanceof ValueError) return error;
  if (!(error instanceof RangeError)) throw error;
  return new ValueError("the record nests too deep for the stack, or a value in it is too long for a string", {
    hint: "select smaller records, or take what you need of them with fields",
  });
}
