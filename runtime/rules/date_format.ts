/** Date patterns in Unicode's letters, such as `dd/MM/yyyy HH:mm`, with English names. */
import { escapePattern } from "../base/describe.ts";
import { quote, ValueError } from "../base/errors.ts";

/** A time as its text gave it, not yet checked against the calendar. */
export interface WrittenTime {
  year: number;
  month: number;
  day: number;
  /** Undefined for a date alone. */
  hour: number | undefined;
  minute: number;
  second: number;
  /** The digits after the point. */
  fraction: string | undefined;
  /** Minutes ahead of UTC, if the text names a zone. */
  offset: number | undefined;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");

/** The zones that RFC 822 names, in hours. Other abbreviations mean different things in different countries. */
const NAMED_OFFSETS = new Map(Object.entries(
  { Z: 0, UT: 0, UTC: 0, GMT: 0, EDT: -4, EST: -5, CDT: -5, CST: -6, MDT: -6, MST: -7, PDT: -7, PST: -8 },
));

/** From 1, or 0 if the word is no month's name or the first three or more letters of one. */
export function monthNumber(name: string): number {
  const start = name.toLowerCase();
  return start.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(start)) + 1;
}

/** Two digits mean 1950 to 2049, as in RFC 2822. */
export function widenYear(digits: string): number {
  return digits.length > 2 ? +digits : +digits + (+digits < 50 ? 2000 : 1900);
}

/** Minutes ahead of UTC, or undefined if the text is no offset. */
export function readOffset(zone: string): number | undefined {
  const hours = NAMED_OFFSETS.get(zone.toUpperCase());
  if (hours !== undefined) return hours * 60;
  const match = /^(?:GMT|UTC)?([+-])([01]\d|2[0-3])(?::?([0-5]\d))?$/i.exec(zone);
  return match ? (match[1] === "-" ? -1 : 1) * (+match[2] * 60 + +(match[3] ?? 0)) : undefined;
}

const PARTS: [letters: RegExp, part: string, pattern: string][] = [
  [/^(y|yyyy|uuuu)$/, "year", "\\d{4}"],
  [/^yy$/, "year", "\\d\\d"],
  [/^M$/, "month", "\\d\\d?"],
  [/^MM$/, "month", "\\d\\d"],
  [/^MMMM?$/, "month", "[a-z]{3,9}"],
  [/^d$/, "day", "\\d\\d?"],
  [/^dd$/, "day", "\\d\\d"],
  [/^E{1,4}$/, "weekday", "(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}"],
  [/^[Hh]$/, "hour", "\\d\\d?"],
  [/^(HH|hh)$/, "hour", "\\d\\d"],
  [/^a$/, "half", "[ap]m"],
  [/^m$/, "minute", "\\d\\d?"],
  [/^mm$/, "minute", "\\d\\d"],
  [/^s$/, "second", "\\d\\d?"],
  [/^ss$/, "second", "\\d\\d"],
  [/^S+$/, "fraction", "\\d+"],
  [/^(X+|x+|Z+|z+)$/, "zone", "(?:GMT|UTC)?[+-]\\d\\d(?::?\\d\\d)?|[a-z]{1,3}"],
];

const LETTERS_HINT = "the letters are yyyy yy M MM MMM d dd EEE H HH h hh a mm ss S X; put other text in single quotes";

/** Gives the function that reads text in a format. Throws a `ValueError` if the format is wrong. */
export function formatReader(format: string): (text: string) => WrittenTime | undefined {
  const { pattern, twelveHours } = compile(format);
  return (text) => {
    const found = pattern.exec(text)?.groups;
    if (!found) return undefined;
    const offset = found.zone === undefined ? undefined : readOffset(found.zone);
    const month = found.month === undefined ? 1 : /\d/.test(found.month) ? +found.month : monthNumber(found.month);
    let hour = found.hour === undefined ? undefined : +found.hour;
    if (twelveHours) {
      if (hour! < 1 || hour! > 12) return undefined;
      hour = hour! % 12 + (found.half.toLowerCase() === "pm" ? 12 : 0);
    }
    if (month === 0 || (found.zone !== undefined && offset === undefined)) return undefined;
    const { year, day = 1, minute = 0, second = 0, fraction } = found;
    return { year: widenYear(year), month, day: +day, hour, minute: +minute, second: +second, fraction, offset };
  };
}

/** Each part needs the one before it, or a slip such as `mm` for `MM` would give wrong dates in silence. */
const COARSE_TO_FINE = ["year", "month", "day", "hour", "minute", "second", "fraction"];

function compile(format: string): { pattern: RegExp; twelveHours: boolean } {
  const refuse = (why: string, hint = LETTERS_HINT) => new ValueError(`the format ${quote(format)} ${why}`, { hint });
  const parts = new Map<string, string>();
  let source = "";
  for (const [token, letter] of format.trim().matchAll(/([A-Za-z])\1*|'(?:[^']|'')*'|\s+|[^]/g)) {
    if (token === "'") throw refuse("has a quote that is not closed");
    if (!letter) {
      const literal = token === "''" ? "'" : token.replace(/^'|'$/g, "").replaceAll("''", "'");
      source += escapePattern(literal).replace(/\s+/g, "\\s+");
      continue;
    }
    const [, part, pattern] = PARTS.find(([letters]) => letters.test(token)) ?? [];
    if (!part) throw refuse(`has the unknown letters ${quote(token)}`);
    if (parts.has(part)) throw refuse(`has the ${part} twice`, "MM is the month and mm the minute");
    parts.set(part, token);
    source += `(?<${part}>${pattern})`;
  }
  const finest = Math.max(0, COARSE_TO_FINE.findLastIndex((part) => parts.has(part)));
  const missing = COARSE_TO_FINE.slice(0, finest + 1).find((part) => !parts.has(part));
  if (missing) throw refuse(`has no ${missing}`);
  const twelveHours = parts.get("hour")?.[0] === "h";
  if (twelveHours !== parts.has("half")) {
    throw refuse('needs both "h" and "a", or neither', "HH is the hour from 00 to 23; hh goes with a, for AM or PM");
  }
  return { pattern: new RegExp(`^${source}$`, "i"), twelveHours };
}
