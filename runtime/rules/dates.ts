/** Reads dates and times without `Date.parse`, which guesses, drops fractions and knows the machine's zone. */
import { quote, ValueError } from "../base/errors.ts";
import { formatReader, monthNumber, readOffset, widenYear, type WrittenTime } from "./date_format.ts";
import { readUnixTime, UNIX_FORMATS } from "./unix_time.ts";
import { zoneReader } from "./zones.ts";

export interface DateSettings {
  /** Tried in order. */
  format?: string | string[];
  zone?: string;
  /** Refuses a date that has a time of day. */
  exact?: boolean;
}

const ISO_ZONE = String.raw`(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)`;
const ISO_EXTENDED = new RegExp(
  String.raw`^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?${ISO_ZONE}?$`,
  "i",
);
const ISO_BASIC = new RegExp(
  String.raw`^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?${ISO_ZONE}?)?$`,
  "i",
);
/** Most times in dumps: in UTC or without a zone, and on a day that every month has. They need no taking apart. */
const SURELY_VALID = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?Z?$/;
const RFC_822 = new RegExp(
  String.raw`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*(?:,\s*|\s+))?(\d\d?)\s+([a-z]+)\s+(\d{4}|\d\d)` +
    String.raw`(?:\s+(\d\d?):(\d\d)(?::(\d\d))?\s*([a-z]+|(?:GMT|UTC)?[+-]\d\d:?\d\d)?(?:\s*\([^()]*\))?)?$`,
  "i",
);

/** XML Schema allows years of five digits or more, and negative ones. */
const FAR_YEAR = /^(-\d{4,}|\d{5,})-\d\d-\d\d/;
const YEAR_HINT = "years go from 0000 to 9999; the type string keeps any other as written";

/** Gives the function that turns trimmed text into RFC 3339 in UTC, or into `YYYY-MM-DD`. */
export function dateReader(type: "datetime" | "date", settings: DateSettings): (text: string) => string {
  const { format, zone, exact } = settings;
  const formats = [format ?? []].flat();
  const read = format === undefined ? readStandard : firstFitting(formats.map(readerOf));
  const toInstant = zone === undefined ? undefined : zoneReader(zone);
  const wanted = `${type === "date" ? "a date" : "a date and time"} ${
    format ? `as ${formats.join(" or ")}` : "in ISO 8601 or RFC 822"
  }`;
  const hint = format ? undefined : 'other spellings need a "format", such as dd/MM/yyyy';
  const isStandard = type === "datetime" && format === undefined && zone === undefined;
  return (text) => {
    if (isStandard && SURELY_VALID.test(text)) return text.endsWith("Z") ? text : `${text}Z`;
    const time = read(text);
    if (!time) {
      throw new ValueError(`expected ${wanted}, found ${quote(text)}`, {
        hint: FAR_YEAR.test(text) ? YEAR_HINT : hint,
      });
    }
    if (!exists(time)) throw new ValueError(`expected a date and time that exist, found ${quote(text)}`);
    if (type === "date") {
      if (!exact || isMidnight(time)) return writeDate(time);
      throw new ValueError(`a date would lose the time of day of ${quote(text)}`, {
        hint: 'the recipe is "exact"; the type datetime keeps the time',
      });
    }
    const inUtc = time.offset === 0 || (time.offset === undefined && !toInstant);
    if (inUtc && time.hour !== 24) return writeDateTime(time);
    const clock = asIfUtc(time);
    const instant = time.offset === undefined && toInstant
      ? toInstant(clock, time.hour === undefined)
      : clock - (time.offset ?? 0) * 60_000;
    if (instant === undefined) {
      throw new ValueError(`expected a time that clocks showed in ${zone}, found ${quote(text)}`);
    }
    const written = new Date(instant).toISOString();
    if (!/^\d/.test(written)) {
      throw new ValueError(`expected a year from 0000 to 9999 in UTC, found ${quote(text)}`, { hint: YEAR_HINT });
    }
    return written.slice(0, 19) + writeEnd(time);
  };
}

type TimeReader = (text: string) => WrittenTime | undefined;

function readerOf(format: string): TimeReader {
  const subsecondDigits = UNIX_FORMATS.get(format);
  return subsecondDigits === undefined ? formatReader(format) : (text) => readUnixTime(text, subsecondDigits);
}

/** A format that reads a time which doesn't exist, such as one in month 13, gives way to the next. */
function firstFitting(readers: TimeReader[]): TimeReader {
  if (readers.length === 1) return readers[0];
  return (text) => {
    let impossible: WrittenTime | undefined;
    for (const read of readers) {
      const time = read(text);
      if (time && exists(time)) return time;
      impossible ??= time;
    }
    return impossible;
  };
}

function isMidnight({ hour = 0, minute, second, fraction = "" }: WrittenTime): boolean {
  return hour + minute + second === 0 && !/[1-9]/.test(fraction);
}

function readStandard(text: string): WrittenTime | undefined {
  const iso = ISO_EXTENDED.exec(text) ?? ISO_BASIC.exec(text);
  if (iso) return withClock(+iso[1], +iso[2], +iso[3], iso, iso[7], iso[8]);
  const mail = RFC_822.exec(text);
  const month = mail && monthNumber(mail[2]);
  return month ? withClock(widenYear(mail[3]), month, +mail[1], mail, undefined, mail[7]) : undefined;
}

/** The match's groups 4 to 6 are the clock. */
function withClock(
  year: number,
  month: number,
  day: number,
  match: RegExpExecArray,
  fraction?: string,
  zone?: string,
): WrittenTime | undefined {
  const offset = zone === undefined ? undefined : readOffset(zone);
  if (zone !== undefined && offset === undefined) return undefined;
  const hour = match[4] === undefined ? undefined : +match[4];
  return { year, month, day, hour, minute: +(match[5] ?? 0), second: +(match[6] ?? 0), fraction, offset };
}

const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function exists({ year, month, day, hour = 0, minute, second, fraction }: WrittenTime): boolean {
  const leapDay = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (!(day >= 1 && day <= MONTH_LENGTHS[month - 1] + Number(leapDay))) return false;
  // ISO 8601 and XML Schema write the end of a day as 24:00:00.
  return hour === 24 ? minute + second + Number(fraction ?? 0) === 0 : hour < 24 && minute < 60 && second < 60;
}

function asIfUtc({ year, month, day, hour = 0, minute, second }: WrittenTime): number {
  // Date.UTC would read the years 0 to 99 as 1900 to 1999.
  return new Date(0).setUTCFullYear(year, month - 1, day) + ((hour * 60 + minute) * 60 + second) * 1000;
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, "0"));

function writeDate({ year, month, day }: WrittenTime): string {
  return `${String(year).padStart(4, "0")}-${TWO_DIGITS[month]}-${TWO_DIGITS[day]}`;
}

function writeDateTime(time: WrittenTime): string {
  const clock = `${TWO_DIGITS[time.hour ?? 0]}:${TWO_DIGITS[time.minute]}:${TWO_DIGITS[time.second]}`;
  return `${writeDate(time)}T${clock}${writeEnd(time)}`;
}

function writeEnd({ fraction }: WrittenTime): string {
  return fraction === undefined ? "Z" : `.${fraction}Z`;
}
