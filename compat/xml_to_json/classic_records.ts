import { quote } from "../../runtime/errors.ts";
import type { ClassicOptions } from "./classic_options.ts";
import { strip } from "./strip.ts";

const TEXT_KEY = "value";

/** An element whose end tag is still to come. What it holds is already JSON. */
interface Open {
  name: string;
  attributes: string[];
  children: Map<string, string[]> | undefined;
  texts: string[] | undefined;
  parent: Open | undefined;
}

/** Turns the selected nodes into JSON. Holds one record, and nothing outside it. */
export class ClassicRecords {
  #options: ClassicOptions;
  #onRecord: (json: string) => void;
  #warn: (message: string) => void;
  #warned = new Set<string>();
  /** Under `--skip-roots`, whether a selected element is open. */
  #inSelection = false;
  #current: Open | undefined;
  #run = "";

  constructor(options: ClassicOptions, onRecord: (json: string) => void, warn: (message: string) => void) {
    this.#options = options;
    this.#onRecord = onRecord;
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
    if (!parent) return this.#onRecord(`{"${element.name}":${json}}`);
    const namesakes = (parent.children ??= new Map()).get(element.name);
    if (namesakes) namesakes.push(json);
    else parent.children.set(element.name, [json]);
  }

  #endRun(): void {
    if (this.#run === "") return;
    const text = strip(this.#run);
    this.#run = "";
    if (text === "") {
      if (!this.#current && this.#options.keepsNulls) this.#onRecord("null");
    } else if (this.#current) (this.#current.texts ??= []).push(JSON.stringify(text));
    else this.#onRecord(`{"${TEXT_KEY}":${JSON.stringify(text)}}`);
  }

  #jsonOf({ name, attributes, children, texts }: Open): string {
    if (texts && !children && attributes.length === 0 && !this.#options.uncollapsed?.test(name)) return texts[0];
    let members = "";
    let textHasKey = true;
    for (let i = 0; i < attributes.length; i += 2) {
      const key = attributes[i];
      members += `${members && ","}"${key}":${JSON.stringify(attributes[i + 1])}`;
      if (children?.delete(key)) this.#reportClash(name, key, "child");
      if (key === TEXT_KEY) textHasKey = false;
    }
    if (children) { for (const [key, values] of children) members += `${members && ","}"${key}":${oneOrList(values)}`; }
    if (texts) {
      if (textHasKey && !children?.has(TEXT_KEY)) members += `${members && ","}"${TEXT_KEY}":${oneOrList(texts)}`;
      else this.#reportClash(name, TEXT_KEY, "text");
    }
    return `{${members}}`;
  }

  #reportClash(element: string, key: string, loser: string): void {
    const message = `<${element}> needs the key ${quote(key)} twice, so its ${loser} is left out`;
    if (!this.#warned.has(message)) this.#warn(message);
    this.#warned.add(message);
  }
}

function oneOrList(values: string[]): string {
  return values.length === 1 ? values[0] : `[${values.join(",")}]`;
}
