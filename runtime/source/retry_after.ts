/** Reads how long a busy server wants to be left alone. */

/** The milliseconds that `Retry-After` asks for on a 429 or 503, or undefined if there is none that can be read. */
export function retryAfter({ status, headers }: Response): number | undefined {
  if (status !== 429 && status !== 503) return undefined;
  const value = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const until = timeOf(value);
  // The server's own clock counts, since ours may differ from it.
  return until === undefined ? undefined : Math.max(0, until - (timeOf(headers.get("date") ?? "") ?? Date.now()));
}

/** Each of HTTP's three forms of a date starts with the day's name and is in GMT, which one of them doesn't say. */
function timeOf(date: string): number | undefined {
  if (!/^(mon|tue|wed|thu|fri|sat|sun)/i.test(date)) return undefined;
  const time = Date.parse(/ \d{4}$/.test(date) ? `${date} GMT` : date);
  return Number.isNaN(time) ? undefined : time;
}
