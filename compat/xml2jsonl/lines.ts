import type { TextOutput } from "../text_output.ts";
import type { RecordBuilder } from "./selection.ts";

/** A record is held until it is whole, so that an error leaves no half line, unless it outgrows this. */
const HELD_CHARACTERS = 4 * 2 ** 20;

/** Writes each record as JSON while it is read, so a record may be of any size. */
export class LineBuilder implements RecordBuilder {
  #output: TextOutput;
  #line = "";
  #followsSibling = false;

  constructor(output: TextOutput) {
    this.#output = output;
  }

  open(name: string, attributes: string[]): void {
    // A name holds nothing that JSON escapes.
    let members = "";
    for (let i = 0; i < attributes.length; i += 2) {
      members += `${i > 0 ? "," : ""}"${attributes[i]}":${JSON.stringify(attributes[i + 1])}`;
    }
    this.#line += `${this.#followsSibling ? "," : ""}{"__t":"${name}","__a":{${members}},"__c":[`;
    this.#followsSibling = false;
  }

  close(text: string, endsRecord: boolean): void {
    this.#line += text === "" ? "]}" : `],"__x":${JSON.stringify(text)}}`;
    this.#followsSibling = !endsRecord;
    if (!endsRecord && this.#line.length < HELD_CHARACTERS) return;
    this.#output.write(endsRecord ? `${this.#line}\n` : this.#line);
    this.#line = "";
  }
}
