/** Text for people, on standard output and error. Records go through the sinks instead. */
import { fstatSync } from "node:fs";
import process from "node:process";
import { SinkError } from "../runtime/errors.ts";

/** Resolves once the text is written, or its reader has gone. */
export function print(text: string, to: "stdout" | "stderr" = "stdout"): Promise<void> {
  const stream = process[to];
  return new Promise((resolve, reject) => {
    const settle = (error?: NodeJS.ErrnoException | null) => {
      if (!error || error.code === "EPIPE" || to === "stderr") resolve();
      else reject(new SinkError(`can't write to standard output: ${error.message}`, { cause: error }));
    };
    if (stream.listenerCount("error") === 0) stream.on("error", settle);
    stream.write(text, settle);
  });
}

/** Asks the cheap question first, since loading `node:tty` takes as long as converting a small file. */
export async function isTerminal(descriptor: 0 | 1 | 2): Promise<boolean> {
  return fstatSync(descriptor).isCharacterDevice() && (await import("node:tty")).isatty(descriptor);
}
