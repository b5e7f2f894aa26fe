/** Says how records differ from those expected. */
import { toJson } from "../base/json.ts";
import { getKey, isObject, type Value } from "../base/value.ts";

const SHOWN_CHARACTERS = 100;

/** One line for each value that differs, and none if all agree. The order of keys doesn't count. */
export function recordDifferences(found: Value[], expected: Value[]): string[] {
  const lines = found.length === expected.length ? [] : [`expected ${count(expected)}, found ${found.length}`];
  for (let index = 0; index < Math.max(found.length, expected.length); index++) {
    for (const [path, difference] of differences(found[index], expected[index], "")) {
      lines.push(`record ${index + 1}${path && `, ${path}`}: ${difference}`);
    }
  }
  return lines;
}

function count({ length }: Value[]): string {
  return length === 1 ? "1 record" : `${length} records`;
}

function* differences(
  found: Value | undefined,
  expected: Value | undefined,
  path: string,
): Generator<[string, string]> {
  if (isObject(found) && isObject(expected)) {
    for (const key of new Set([...Object.keys(expected), ...Object.keys(found)])) {
      yield* differences(getKey(found, key), getKey(expected, key), path ? `${path}/${key}` : key);
    }
  } else if (Array.isArray(found) && Array.isArray(expected) && found.length === expected.length) {
    for (const [index, item] of found.entries()) yield* differences(item, expected[index], `${path}[${index + 1}]`);
  } else {
    const [wanted, got] = [expected, found].map((value) => value === undefined ? "nothing" : toJson(value));
    if (wanted !== got) yield [path, `expected ${around(wanted, got)}, found ${around(got, wanted)}`];
  }
}

/** The part of a long text in which it starts to differ from another. */
function around(text: string, other: string): string {
  let same = 0;
  while (same < text.length && text[same] === other[same]) same++;
  const start = same < SHOWN_CHARACTERS * 0.8 ? 0 : same - SHOWN_CHARACTERS / 4;
  const end = start + SHOWN_CHARACTERS;
  return `${start > 0 ? "..." : ""}${text.slice(start, end)}${end < text.length ? "..." : ""}`;
}
