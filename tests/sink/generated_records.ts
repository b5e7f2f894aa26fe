/** Seeded records of every type, as XML and as the values that a reader should find. It uses none of xmladle. */
import { randomOf } from "../source/fixtures.ts";

/** What quoting, escaping, `COPY`, and cutting a statistic short could get wrong. */
const SNIPPETS = [
  ...["a", "Z", " ", "word ", "é", "水", "😀", "\u{10fffd}", "\u2028", "\t", "\n", "\r\n", ",", '"', "'", "\\", "\\N"],
  ...["\\.", "<&>", "{}", "NULL", "=1", "007", "1e3"],
];
const EDGE_INTEGERS = [0n, -1n, 2n ** 31n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)];
const EDGE_FLOATS = [0, 0.1, -1.5, 1e21, 5e-324, 1.7976931348623157e308, 2 ** 53];

export const TYPES = {
  id: "int",
  code: "string",
  big: "int",
  ratio: "float",
  flag: "bool",
  moment: "datetime",
  day: "date",
  title: "string",
  body: "string",
  tags: "string[]",
  counts: "int[]",
  place: "object",
};

/** An integer is a bigint, and an absent value undefined. Several columns rise, so that statistics rule groups out. */
export function generateRecords(seed, count) {
  const random = randomOf(seed);
  const pick = (items) => items[random(items.length)];
  const some = (most, make) => Array.from({ length: random(most + 1) }, make);
  const text = (most) => some(most, () => pick(SNIPPETS)).join("");
  const orAbsent = (value) => random(8) === 0 ? undefined : value;
  const orEmpty = (value) => random(16) === 0 ? null : orAbsent(value);
  const integer = () => random(500) === 0 ? pick(EDGE_INTEGERS) : BigInt(random(2e9) - 1e9) * BigInt(random(1e9));
  const iso = (seconds) => new Date(seconds * 1000).toISOString();
  return Array.from({ length: count }, (_, n) => ({
    id: BigInt(n),
    code: `k${String(n).padStart(6, "0")}`,
    big: orEmpty(integer()),
    ratio: orEmpty(random(500) === 0 ? pick(EDGE_FLOATS) : (random(2e9) - 1e9) / 7 ** random(20)),
    flag: orEmpty(random(2) === 0),
    moment: orEmpty(`${iso((n - 5000) * 40_000 + random(40_000)).slice(0, 19)}${pick(["", ".5", ".000001"])}Z`),
    day: orEmpty(iso((n - 5000) * 86_400).slice(0, 10)),
    // It is absent for long enough to turn up late, and to fill pages with nulls.
    title: n < count / 5 ? undefined : orAbsent(text(4)),
    body: orAbsent(text(random(4000) === 0 ? 100_000 : 40) + "word ".repeat(random(130) === 0 ? 40_000 : 0)),
    tags: some(20, () => text(2)),
    counts: some(3, integer),
    place: orAbsent({ "@name": text(8), zip: `0${random(1000)}` }),
  }));
}

const escape = (value) => String(value ?? "").replace(/[<&>"\t\n\r]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function element(name, value) {
  if (value === undefined) return "";
  if (Array.isArray(value)) return value.map((item) => element(name, item)).join("");
  if (name === "place") return `<place name="${escape(value["@name"])}">${element("zip", value.zip)}</place>`;
  return `<${name}>${escape(value)}</${name}>`;
}

/** Each value is a child element. An empty one stands for null. */
export function xmlOf(records) {
  const rows = records.map((record) => `<r>${Object.entries(record).map((entry) => element(...entry)).join("")}</r>\n`);
  return `<t>\n${rows.join("")}</t>\n`;
}
