import { jsonString, PIECE_LENGTH } from "../common/json_string.ts";
import type { TextOutput } from "../common/text_output.ts";
import type { RecordBuilder } from "./selection.ts";

/** A record up to this size is buffered until it is whole, so that an error leaves no half line. */
const MAX_BUFFERED_PIECES = 4 * 2 ** 20 / PIECE_LENGTH;

/** Writes each record as JSON while it is read, so a record may be of any size. */
export class LineBuilder implements RecordBuilder {
  #output: TextOutput;
  #buffered: string[] = [];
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
    if (text === "") this.#line += "]";
    else {
      this.#line += '],"__x":';
      const json = jsonString(text);
      if (typeof json === "string") this.#line += json;
      else for (const piece of json) this.#buffer(piece);
    }
    this.#line += endsRecord ? "}\n" : "}";
    this.#followsSibling = !endsRecord;
    if (endsRecord || this.#line.length > PIECE_LENGTH) this.#buffer("");
    if (endsRecord || this.#buffered.length > MAX_BUFFERED_PIECES) {
      for (const piece of this.#buffered.splice(0)) this.#output.write(piece);
    }
  }

  #buffer(piece: string): void {
    this.#buffered.push(this.#line + piece);
    this.#line = "";
  }
}
