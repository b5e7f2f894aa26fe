/** Fills `${NAME}` and `${NAME:-default}` into a recipe's values, after parsing, so that they stay values. */
import { isPlainObject } from "../base/describe.ts";
import { getKey, keysOf, setKey } from "../base/value.ts";
import { TransformUse } from "../rules/transform.ts";
import { getMark, setMark } from "../spec/marks.ts";
import type { Place } from "../spec/place.ts";

const VARIABLE = /\$\$\{|\$\{([A-Za-z_][\w.-]*)(?::-([^}]*))?\}/g;
/** Places where some characters are syntax. There a variable's own are doubled, so that they stay text. */
const SPECIAL: [path: RegExp, characters: RegExp][] = [
  [/(^|\.)rules\[\d+\]\.set\.[^[]*$/, /[{}]/g],
  [/(^|\.)rules\[\d+\]\.replace\..*\.with$/, /\$/g],
];

/** A copy of the value with its variables filled. One without a value is noted as a problem, and left as written. */
export function fillVariables(place: Place, variables: Record<string, string>): unknown {
  const { value } = place;
  if (typeof value === "string") return fillText(value, place, variables);
  if (value instanceof TransformUse) {
    return new TransformUse(value.transform, fillVariables(place.child("options"), variables));
  }
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  const copy: unknown[] | Record<string, unknown> = Array.isArray(value) ? [] : {};
  for (const key of Array.isArray(value) ? value.keys() : keysOf(value)) {
    const filled = fillVariables(place.child(key), variables);
    if (Array.isArray(copy)) copy.push(filled);
    else setKey(copy, String(key), filled);
    setMark(copy, key, getMark(value, key));
  }
  return copy;
}

function fillText(text: string, place: Place, variables: Record<string, string>): string {
  return text.replace(VARIABLE, (written, name?: string, fallback?: string) => {
    if (name === undefined) return "${";
    const given = getKey(variables, name) ?? environment(name);
    const value = fallback !== undefined && (given === undefined || given === "") ? fallback : given;
    const special = SPECIAL.find(([path]) => path.test(place.path))?.[1];
    if (value !== undefined) return special ? String(value).replace(special, "$&$&") : String(value);
    place.report(
      `the variable ${name} has no value`,
      `give it with --set ${name}=VALUE or in the environment, or write \${${name}:-default}`,
    );
    return written;
  });
}

function environment(name: string): string | undefined {
  const value = (globalThis as { process?: { env: Record<string, unknown> } }).process?.env[name];
  return typeof value === "string" ? value : undefined;
}
