import { Buffer } from "node:buffer";
import type { Output } from "../runtime/sink/file_format.ts";
import { LiveOutput } from "../runtime/sink/live_output.ts";

const FLUSH_CHARACTERS = 32 * 1024;

/** Gathers small texts into large writes. */
export class TextOutput {
  #output: Output;
  #pending = "";

  constructor(output: Output) {
    this.#output = output;
  }

  write(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= FLUSH_CHARACTERS) this.flush();
  }

  flush(): void {
    const text = this.#pending;
    this.#pending = "";
    this.#output.write(Buffer.from(text));
    if (this.#output.live) this.#output.rest();
  }
}

/** If `produce` fails, standard output keeps what was written so far and a staged file is dropped. */
export async function writeText(
  produce: (text: TextOutput) => Promise<void>,
  output: Output = new LiveOutput(),
): Promise<void> {
  const text = new TextOutput(output);
  try {
    await produce(text).finally(() => text.flush());
    await output.finish();
    output.commit();
  } catch (error) {
    await output.abort();
    throw error;
  }
}
