/** Seeded values of every type, and ways to batch them. */
import { randomOf } from "../source/fixtures.ts";

const SNIPPETS = [
  "a",
  "word ",
  "é",
  "😀",
  "\u{10ffff}",
  ...'",\t\r\n\\=+-@.eE05[]{}\0\b\v\f\x1f\x7f',
  "null",
  "\\u0041",
];
const DOUBLES = [0.1, 5e-324, 1.7976931348623157e308, 2 ** 53, -1e20, 1.5e17, 1e21, 1e22, 1e23, 1e-7, 8.41e21, 1e-22];
const INTEGERS = [0, -1, 2 ** 53 - 1, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)];

/** For each type of column, a function that gives the next value. */
export function valuesOf(seed) {
  const random = randomOf(seed);
  const pick = (items) => items[random(items.length)];
  const some = (most, make) => Array.from({ length: random(most + 1) }, () => make());
  const string = () => some(pick([2, 4, 40]), () => pick(SNIPPETS)).join("");
  const int = () => random(20) === 0 ? pick(INTEGERS) : random(10 ** random(10)) * pick([1, -1]) || 0;
  const float = () =>
    random(20) === 0
      ? pick(DOUBLES)
      : pick([int, () => random(1e6) / 1000, () => (random(2e9) - 1e9) * 7 ** (random(60) - 30)])();
  const instant = () =>
    new Date((random(3_652_425) - 719_528) * 86_400_000 + random(86_400_000))
      .toISOString();
  const bool = () => random(2) === 0;
  const any = () =>
    pick([string, string, int, float, bool, () => null, () => some(2, any), () => ({ [`k${string()}`]: any() })])();
  return {
    random,
    some,
    string,
    int,
    float,
    bool,
    date: () => instant().slice(0, 10),
    datetime: () => `${instant().slice(0, 19)}${pick(["", ".5", ".123", ".000001", ".999999000"])}Z`,
    json: any,
  };
}

/** The records in batches of random sizes up to `most`. */
export function cutAtRandom(records, random, most) {
  const batches = [];
  for (let first = 0; first < records.length;) {
    batches.push(records.slice(first, first += 1 + random(most)));
  }
  return batches;
}
