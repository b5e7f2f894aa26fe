import { ValueError } from "./errors.ts";

/** What an error says is wrong with a record. Any other error is a bug, which must end the run, and is thrown again. */
export function asValueError(error: unknown): ValueError {
  if (error instanceof ValueError) return error;
  if (!(error instanceof RangeError)) throw error;
  return new ValueError("the record nests too deep for the stack, or a value in it is too long for a string", {
    hint: "select smaller records, or take what you need of them with fields",
  });
}
