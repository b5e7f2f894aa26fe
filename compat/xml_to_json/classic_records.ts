import { quote } from "../../runtime/base/errors.ts";
import { jsonString } from "../common/json_string.ts";
import type { TextOutput } from "../common/text_output.ts";
import { joined, type Json, SpillFile, Values } from "./buffered_json.ts";
import type { ClassicOptions } from "./classic_options.ts";
import { strip } from "./strip.ts";

const TEXT_KEY = "value";
/** How much of a record stays in memory, counting characters and `ELEMENT_COST` for each element and attribute. */
const MAX_BUFFERED = 2 ** 20;
const ELEMENT_COST = 40;

/** An element whose end tag is still to come. */
interface Open {
  name: string;
  attributes: string[];
  children: Map<string, Values> | undefined;
  texts: Values | undefined;
  parent: Open | undefined;
}

/** Writes the selected nodes as JSON, each once it is whole. A large one waits in a temporary file. */
export class ClassicRecords {
  #options: ClassicOptions;
  #output: TextOutput;
  #warn: (message: string) => void;
  #warned = new Set<string>();
  #spillFile = new SpillFile();
  #buffered = 0;
  #separator = "";
  /** Under `--skip-roots`, whether a selected element is open. */
  #inSelection = false;
  #current: Open | undefined;
  #run = "";

  constructor(options: ClassicOptions, output: TextOutput, warn: (message: string) => void) {
    this.#options = options;
    this.#output = output;
    this.#warn = warn;
  }

  open(name: string, attributes: string[]): void {
    this.#endRun();
    if (!this.#current && !this.#inSelection) {
      if (name !== (this.#options.tag ?? name)) return;
      this.#inSelection = this.#options.skipRoots;
      if (this.#inSelection) return;
    }
    const local = name.slice(name.indexOf(":") + 1);
    this.#current = { name: local, attributes, children: undefined, texts: undefined, parent: this.#current };
  }

  text(text: string): void {
    if (this.#current || this.#inSelection) this.#run += text;
  }

  close(): void {
    this.#endRun();
    const element = this.#current;
    if (!element) {
      this.#inSelection = false;
      return;
    }
    const json = this.#jsonOf(element);
    const parent = this.#current = element.parent;
    if (!parent) return this.#write(joined(joined(`{"${element.name}":`, json), "}"));
    let siblings = (parent.children ??= new Map<string, Values>()).get(element.name);
    if (!siblings) parent.children.set(element.name, siblings = new Values());
    siblings.add(json);
    if ((this.#buffered += ELEMENT_COST) > MAX_BUFFERED) this.#moveToDisk();
  }

  #endRun(): void {
    if (this.#run === "") return;
    const text = strip(this.#run);
    this.#run = "";
    this.#buffered += text.length;
    if (text === "") {
      if (!this.#current && this.#options.keepsNulls) this.#write("null");
    } else if (this.#current) (this.#current.texts ??= new Values()).add(jsonString(text));
    else this.#write(`{"${TEXT_KEY}":${JSON.stringify(text)}}`);
  }

  #jsonOf({ name, attributes, children, texts }: Open): Json {
    if (texts && !children && attributes.length === 0 && !this.#options.uncollapsed?.test(name)) return texts.json();
    let members = "";
    let isTextKeyTaken = children?.has(TEXT_KEY);
    for (let i = 0; i < attributes.length; i += 2) {
      const key = attributes[i];
      members += `${members && ","}"${key}":${JSON.stringify(attributes[i + 1])}`;
      this.#buffered += ELEMENT_COST + attributes[i + 1].length;
      if (children?.delete(key)) this.#reportClash(name, key, "child");
      if (key === TEXT_KEY) isTextKeyTaken = true;
    }
    if (texts && isTextKeyTaken) this.#reportClash(name, TEXT_KEY, "text");
    else if (texts) (children ??= new Map()).set(TEXT_KEY, texts);
    let json: Json = members;
    for (const [key, values] of children ?? []) json = joined(joined(json, `${json && ","}"${key}":`), values.json());
    return joined(joined("{", json), "}");
  }

  #moveToDisk(): void {
    for (let element = this.#current; element; element = element.parent) {
      element.texts?.moveTo(this.#spillFile);
      element.children?.forEach((values) => values.moveTo(this.#spillFile));
    }
    this.#buffered = 0;
  }

  #write(record: Json): void {
    const { asArray, multiline } = this.#options;
    this.#spillFile.drain(joined(this.#separator, record), this.#output);
    this.#separator = !asArray ? "\n" : multiline ? ",\n" : ",";
    this.#buffered = 0;
  }

  #reportClash(element: string, key: string, dropped: string): void {
    const message = `<${element}> needs the key ${quote(key)} twice, so its ${dropped} is left out`;
    if (!this.#warned.has(message)) this.#warn(message);
    this.#warned.add(message);
  }
}
