/** What the values of one attribute or element have in common. */
import { ValueError } from "../base/errors.ts";
import type { ScalarType } from "../columns/types.ts";
import { checkRecipe } from "../recipe/mod.ts";
import type { ValueStep } from "../rules/rule.ts";

type Guess = Exclude<ScalarType, "string" | "decimal">;

/** Narrower than what the types accept: a leading zero or plus marks a code, which a number would change. */
const LOOKS_LIKE: Record<Guess, (text: string) => boolean> = {
  int: (text) => /^(0|-?[1-9]\d*)$/.test(text),
  float: (text) => /^-?(([1-9]\d*(\.\d+)?|0?\.\d+)([eE][+-]?\d+)?|0)$/.test(text) && survivesAsFloat(text),
  bool: (text) => /^(true|false|yes|no|1|0)$/i.test(text),
  date: (text) => /^\d{4}-\d\d-\d\d$/.test(text) && converts("date", text),
  datetime: (text) => /^\d{4}-\d\d-\d\d|\d:\d\d/.test(text) && converts("datetime", text),
};

function survivesAsFloat(text: string): boolean {
  const digitsOf = (number: string) => number.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  return digitsOf(String(Number(text))) === digitsOf(text);
}

const converters: Partial<Record<Guess, ValueStep>> = {};

/** Asks the conversion that the recipe will run, which knows the calendar. */
function converts(type: Guess, text: string): boolean {
  converters[type] ??= checkRecipe({ fields: { value: { path: ".", type } } }).tables[0].fields![0].convert;
  try {
    converters[type]!.run(text);
    return true;
  } catch (error) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}

/** The spaces that the types ignore. */
const EDGES = /^[ \t\r\n]+|[ \t\r\n]+$/g;
/** No number, boolean or date is longer than this, and examples are cut to it. */
const LONGEST = 200;

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}

export class Values {
  /** How many were not blank. */
  filled = 0;
  example?: string;
  #guesses = Object.keys(LOOKS_LIKE) as Guess[];
  /** "NO" alone is not taken for a boolean, since it is as likely the code of Norway. */
  #onlyNo = true;

  add(text: string): void {
    if (isBlank(text)) return;
    this.filled++;
    this.example ??= text.trimStart().slice(0, LONGEST);
    if (this.#guesses.length === 0) return;
    const value = text.length > LONGEST ? "" : text.replace(EDGES, "");
    this.#guesses = this.#guesses.filter((type) => LOOKS_LIKE[type](value));
    this.#onlyNo &&= value.toLowerCase() === "no";
  }

  /** The narrowest type that every value fits. Undefined means text. */
  get type(): Guess | undefined {
    return this.#onlyNo ? undefined : this.#guesses[0];
  }
}
