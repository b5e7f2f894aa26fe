/** Reads times that are counted from 1970 in UTC. */
import type { WrittenTime } from "./date_format.ts";

/** For each format, how many digits before the point count parts of a second. */
export const UNIX_FORMATS: Map<string, number> = new Map([["unix", 0], ["unix-ms", 3]]);

/** The first second of the year 0000, and the last of 9999. */
const [EARLIEST, LATEST] = [-62_167_219_200n, 253_402_300_799n];

/** Keeps every digit of a fraction. Undefined for what is no number, or lies outside the years 0000 to 9999. */
export function readUnixTime(text: string, subsecondDigits: number): WrittenTime | undefined {
  const match = /^([+-]?\d{1,30})(?:\.(\d{1,100}))?$/.exec(text);
  if (!match) return undefined;
  const [, whole, decimals = ""] = match;
  const places = subsecondDigits + decimals.length;
  const [ticks, perSecond] = [BigInt(whole + decimals), 10n ** BigInt(places)];
  // Before 1970 too, the fraction counts forward from a whole second.
  const rest = (ticks % perSecond + perSecond) % perSecond;
  const seconds = (ticks - rest) / perSecond;
  if (seconds < EARLIEST || seconds > LATEST) return undefined;
  const date = new Date(Number(seconds) * 1000);
  return {
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    fraction: rest === 0n && decimals === "" ? undefined : String(rest).padStart(places, "0"),
    offset: 0,
  };
}
