import { jsonString, PIECE_LENGTH } from "../json_string.ts";
import type { TextOutput } from "../text_output.ts";
import type { RecordBuilder } from "./selection.ts";

/** A record is held until it is whole, so that an error leaves no half line, unless it outgrows this. */
const MOST_HELD_PIECES = 4 * 2 ** 20 / PIECE_LENGTH;

/** Writes each record as JSON while it is read, so a record may be of any size. */
export class LineBuilder implements RecordBuilder {
  #output: TextOutput;
  #held: string[] = [];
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
      else for (const piece of json) this.#hold(piece);
    }
    this.#line += endsRecord ? "}\n" : "}";
    this.#followsSibling = !endsRecord;
    if (endsRecord || this.#line.length > PIECE_LENGTH) this.#hold("");
    if (endsRecord || this.#held.length > MOST_HELD_PIECES) {
      for (const piece of this.#held.splice(0)) this.#output.write(piece);
    }
  }

  #hold(piece: string): void {
    this.#held.push(this.#line + piece);
    this.#line = "";
  }
}
