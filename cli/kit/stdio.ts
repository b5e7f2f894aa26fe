/** Text for people, on standard output and error. Records go through the sinks instead. */
import { codeOf, writeAll, writing } from "../../runtime/platform/descriptor.ts";

/** Writes at once. A closed pipe is ignored, and so is any failure of standard error, which can't be reported. */
export function print(text: string, to: "stdout" | "stderr" = "stdout"): void {
  writing("standard output", () => {
    try {
      writeAll(to === "stdout" ? 1 : 2, new TextEncoder().encode(text));
    } catch (error) {
      if (to === "stdout" && codeOf(error) !== "EPIPE") throw error;
    }
  });
}
