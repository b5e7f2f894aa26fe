/**
 * Finds the numbers that a field's type changes without an error. The server keeps the document as sent, but searches
 * and sums see the changed number. A field that it maps by itself takes the type of its first value.
 */
import { quote } from "../../base/errors.ts";
import { isObject, type Value, type XmlRecord } from "../../base/value.ts";

/** Ten times as many as an index takes by default. */
const MOST_FIELDS = 10_000;
const INTEGER_TYPES = ["long", "integer", "short", "byte", "unsigned_long"];

interface Field {
  type?: string;
  properties?: Record<string, Field>;
}

/** A field's first number with a fraction, and its first whole numbers that each floating type would round. */
type Examples = Partial<Record<"integer" | "float" | "double", string>>;

export class NumberCheck {
  readonly #examples = new Map<string, Examples>();

  get isEmpty(): boolean {
    return this.#examples.size === 0;
  }

  note(records: XmlRecord[]): void {
    const waiting: [path: string, value: Value][] = records.map((record) => ["", record]);
    for (let next; (next = waiting.pop());) {
      const [path, value] = next;
      if (Array.isArray(value)) { for (const item of value) waiting.push([path, item]); }
      else if (isObject(value)) { for (const key in value) waiting.push([path ? `${path}.${key}` : key, value[key]]); }
      else this.#noteScalar(path, String(value));
    }
  }

  /** Text counts too, since the server reads it as a number where the field is one. */
  #noteScalar(path: string, text: string): void {
    if (text.length > 40 || !/^-?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(text)) return;
    const number = Number(text);
    if (!Number.isInteger(number)) return this.#add(path, "integer", text);
    if (Math.abs(number) <= 2 ** 24 || !/^-?\d+$/.test(text)) return;
    const isExact = (rounded: number) => Number.isFinite(rounded) && BigInt(rounded) === BigInt(text);
    if (!isExact(Math.fround(number))) this.#add(path, "float", text);
    if (!isExact(number)) this.#add(path, "double", text);
  }

  #add(path: string, kind: keyof Examples, text: string): void {
    if (!this.#examples.has(path) && this.#examples.size < MOST_FIELDS) this.#examples.set(path, {});
    const examples = this.#examples.get(path);
    if (examples) examples[kind] ??= text;
  }

  /** `indexes` is the answer to `_mapping`, which for an alias or a data stream has several. */
  warnings(indexes: Record<string, { mappings?: Field }>): Set<string> {
    const warnings = new Set<string>();
    for (const index of Object.values(indexes)) {
      for (const [path, examples] of this.#examples) {
        const type = path.split(".").reduce((field, key) => field?.properties?.[key], index?.mappings)?.type ?? "";
        const example = type === "float" || type === "double"
          ? examples[type]
          : INTEGER_TYPES.includes(type) && examples.integer;
        if (!example) continue;
        warnings.add(
          `the field ${quote(path)} has the type ${type}, so searches see numbers such as ${example} ` +
            "changed; give it a wider type under mapping, in a recipe or as --with mapping=YAML",
        );
      }
    }
    return warnings;
  }
}
