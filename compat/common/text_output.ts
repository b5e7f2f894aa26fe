import type { Output } from "../../runtime/sink/core/file_format.ts";
import { LiveOutput } from "../../runtime/sink/file/live_output.ts";

const FLUSH_CHARACTERS = 16 * 1024;

const encoder = new TextEncoder();

type Target = Pick<Output, "live" | "write" | "rest">;

/** Gathers small texts into large writes. */
export class TextOutput {
  #output: Target;
  #pending = "";
  /** Reused for every write, because new buffers would be allocated faster than they are freed. */
  #bytes = new Uint8Array(8 * FLUSH_CHARACTERS);

  constructor(output: Target) {
    this.#output = output;
  }

  write(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= FLUSH_CHARACTERS) this.flush();
  }

  writeBytes(bytes: Uint8Array): void {
    this.flush();
    this.#output.write(bytes);
  }

  flush(): void {
    let text = this.#pending;
    this.#pending = "";
    while (text !== "") {
      const { read, written } = encoder.encodeInto(text, this.#bytes);
      this.#output.write(this.#bytes.subarray(0, written));
      text = text.slice(read);
    }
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
