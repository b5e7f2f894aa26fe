import { UsageError } from "../../runtime/base/errors.ts";
import { tagsoupReader } from "../common/dialects.ts";
import { exitCodeOf } from "../common/exit.ts";
import { jsonString } from "../common/json_string.ts";
import { open, readAll } from "../common/reading.ts";
import { type TextOutput, writeText } from "../common/text_output.ts";
import { strip } from "./strip.ts";

export function main(args: string[]): Promise<number> {
  return exitCodeOf(async () => {
    if (args.some((arg) => /^-./.test(arg))) {
      throw new UsageError("xml-to-json-fast takes no options\n\nUsage: xmladle xml-to-json-fast [FILE...]");
    }
    const sources = await open(args.length > 0 ? args : ["-"], "tolerant");
    await writeText(async (text) => {
      const tokens = new TokenLines(text);
      await readAll(sources, (source) => {
        tokens.endRun();
        text.write("\n");
        return tagsoupReader(tokens, source);
      }, () => text.flush());
      tokens.endRun();
    });
  });
}

/** Writes a line for each token. A token that gives no JSON, such as a comment, gets an empty line. Holds one run of text. */
class TokenLines {
  #output: TextOutput;
  #depth = 0;
  #followsItem = false;
  #run = "";

  constructor(output: TextOutput) {
    this.#output = output;
  }

  open(name: string, attributes: string[]): void {
    this.endRun();
    let members = "";
    for (let i = 0; i < attributes.length; i += 2) {
      members += `${members && ", "}${JSON.stringify(attributes[i])}: ${JSON.stringify(attributes[i + 1])}`;
    }
    const attrs = members && `"attrs": { ${members} }, `;
    this.#output.write(`${this.#followsItem ? ", " : ""}{"name": ${JSON.stringify(name)}, ${attrs}"items": [ \n`);
    this.#followsItem = false;
    this.#depth++;
  }

  text(text: string): void {
    this.#run += text;
  }

  close(): void {
    this.endRun();
    this.#output.write("]}\n\n");
    this.#followsItem = --this.#depth > 0;
  }

  aside(kind: string): void {
    if (kind === "cdata") return;
    if (kind === "blank") return this.text(" ");
    this.endRun();
    this.#output.write("\n");
  }

  endRun(): void {
    if (this.#run === "") return;
    const text = strip(this.#run);
    this.#run = "";
    if (text !== "") {
      if (this.#followsItem) this.#output.write(",");
      const json = jsonString(text);
      if (typeof json === "string") this.#output.write(json);
      else for (const piece of json) this.#output.write(piece);
      this.#followsItem = true;
    }
    this.#output.write("\n");
  }
}
