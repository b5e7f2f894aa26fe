/** Counts, sizes and times as people read them. */
import type { Report } from "../../runtime/run/run.ts";

/** `1,234 records`. `toLocaleString` would take longer to load than a small file takes to convert. */
export function count(amount: number, noun: string): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${amount === 1 ? "" : "s"}`;
}

export function size(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  let unit = 0;
  for (; bytes >= 999.5 && unit < units.length - 1; unit++) bytes /= 1000;
  return `${bytes.toFixed(unit > 0 && bytes < 9.95 ? 1 : 0)} ${units[unit]}`;
}

export function duration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

export function summaryOf({ records, skipped, repairs, bytes, seconds }: Report): string {
  const time = seconds < 10 ? `${seconds.toFixed(2)} s` : duration(seconds);
  return [
    `${count(records, "record")} from ${size(bytes)} in ${time}${seconds >= 1 ? ` (${size(bytes / seconds)}/s)` : ""}`,
    ...(skipped > 0 ? [`${count(skipped, "record")} skipped`] : []),
    ...(repairs > 0 ? [count(repairs, "repair")] : []),
  ].join(", ");
}
