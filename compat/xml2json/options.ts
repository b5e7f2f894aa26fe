import { isObject } from "../../runtime/base/value.ts";

/** How XML becomes JSON. */
export interface ToJsonOptions {
  /** Give an object instead of JSON text. */
  object?: boolean;
  /** Keep text under its key even where it is all an element has, so that `toXml` gives the element back. */
  reversible?: boolean;
  /** Read numbers and booleans. As an object, it also gives functions to use instead for some names. */
  coerce?: boolean | Record<string, (text: string) => unknown>;
  /** Trim text. Default true. */
  trim?: boolean;
  /** Has no effect. */
  sanitize?: boolean;
  /** Put every element in an array, or those with these names. */
  arrayNotation?: boolean | string[];
  /** The key of the text instead of `$t`; true means `_t`. */
  alternateTextNode?: boolean | string;
}

const DEFAULTS: Required<ToJsonOptions> = {
  object: false,
  reversible: false,
  coerce: false,
  trim: true,
  sanitize: true,
  arrayNotation: false,
  alternateTextNode: false,
};

/** What an option takes beside a boolean. */
const ALTERNATIVES: Record<string, { wanted: string; fits(value: unknown): boolean }> = {
  coerce: { wanted: " or an object", fits: isObject },
  arrayNotation: { wanted: " or an array", fits: Array.isArray },
  alternateTextNode: { wanted: " or a key", fits: (value) => typeof value === "string" && value !== "" },
};

class ValidationError extends Error {
  override name = "ValidationError";
}

export function checkOptions(given: ToJsonOptions | null | undefined): Required<ToJsonOptions> {
  if (!given) return DEFAULTS;
  if (!isObject(given)) throw new ValidationError("the options must be an object");
  const options: Record<string, unknown> = { ...DEFAULTS };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULTS, name)) throw new ValidationError(`"${name}" is not allowed`);
    if (value === undefined) continue;
    const alternative = ALTERNATIVES[name];
    if (typeof value === "string" && /^(true|false)$/i.test(value)) options[name] = value.toLowerCase() === "true";
    else if (typeof value === "boolean" || alternative?.fits(value)) options[name] = value;
    else throw new ValidationError(`"${name}" must be a boolean${alternative?.wanted ?? ""}`);
  }
  return options as Required<ToJsonOptions>;
}
