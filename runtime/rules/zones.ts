/** Time zones, from the runtime's own database. */
import { quote, ValueError } from "../base/errors.ts";
import { resembling } from "../base/nearest.ts";
import { readOffset } from "./date_format.ts";

const DAY = 86_400_000;
const REMEMBERED_DAYS = 50_000;

/**
 * Gives the function from a clock's reading, in milliseconds as if in UTC, to the instant. A reading that came twice
 * means the first time. One that the clocks skipped gives undefined, unless it stands for the start of a day.
 */
export function zoneReader(zone: string): (clock: number, startOfDay: boolean) => number | undefined {
  const fixed = readOffset(zone);
  if (fixed !== undefined) return (clock) => clock - fixed * 60_000;
  const offsetAt = offsetReader(zone);
  // Intl takes microseconds, and most days have no change of the clocks near them.
  const offsets = new Map<number, number>();
  const offsetOnDay = (day: number) => {
    if (offsets.size > REMEMBERED_DAYS) offsets.clear();
    if (!offsets.has(day)) offsets.set(day, offsetAt(day * DAY));
    return offsets.get(day)!;
  };
  return (clock, startOfDay) => {
    const day = Math.floor(clock / DAY);
    const before = offsetOnDay(day - 1);
    const after = offsetOnDay(day + 2);
    if (before === after || offsetAt(clock - before) === before) return clock - before;
    if (offsetAt(clock - after) === after) return clock - after;
    return startOfDay ? clock - before : undefined;
  };
}

function offsetReader(zone: string): (instant: number) => number {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset" });
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const near = resembling(zone, Intl.supportedValuesOf("timeZone"));
    const hint = near ? `did you mean ${quote(near)}?` : "use a name such as Europe/Paris, or an offset such as +02:00";
    throw new ValueError(`unknown zone ${quote(zone)}`, { hint, cause });
  }
  return (instant) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(?:(.)(\d\d):(\d\d)(?::(\d\d))?)?/.exec(
      format.format(instant),
    )!;
    return (sign === "+" ? 1000 : -1000) * ((+hours * 60 + +minutes) * 60 + +seconds);
  };
}
