/** Lower-cases a name. */
export function normalize(name: string): string {
  return name.toLowerCase();
}

/** Lower-cases a name's first character. */
export function firstCharLowerCase(name: string): string {
  return name.slice(0, 1).toLowerCase() + name.slice(1);
}

/** Removes a name's prefix, unless the name declares a namespace. */
export function stripPrefix(name: string): string {
  return name.startsWith("xmlns") ? name : name.slice(name.lastIndexOf(":") + 1);
}

/** Reads decimal and exponent forms as numbers. As in xml2js, blank text is NaN. */
export function parseNumbers(value: string): string | number {
  return Number.isNaN(Number(value)) || /^\s*0[box]/i.test(value) ? value : Number.parseFloat(value);
}

/** Reads `true` and `false`, in any case, as booleans. */
export function parseBooleans(value: string): string | boolean {
  return /^true$/i.test(value) ? true : /^false$/i.test(value) ? false : value;
}
