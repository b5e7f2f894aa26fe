/** The progress bar on standard error. Loaded only on a terminal. */
import cliProgress from "cli-progress";
import type { Progress } from "../runtime/run/run.ts";
import { count, duration, size } from "./kit/figures.ts";
import type { Log } from "./kit/log.ts";

const WIDEST_BAR = 30;
const NARROWEST_BAR = 5;

/** One line of at most `width` columns. Without a total there is no percentage or time left to show. */
export function progressLine({ records, bytes, done, total }: Progress, seconds: number, width: number): string {
  const figures = `${size(bytes / seconds)}/s  ${count(records, "record")}`;
  if (!total) return `${size(bytes)}  ${figures}`;
  const fraction = Math.min(done / total, 1);
  const left = fraction > 0 && fraction < 1 ? `  ${duration(seconds / fraction - seconds)} left` : "";
  const text = `${String(Math.floor(fraction * 100)).padStart(3)}%  ${figures}${left}`;
  // Room for the longest text, so that the bar keeps its length.
  const length = Math.min(WIDEST_BAR, width - 58);
  if (length < NARROWEST_BAR) return text;
  return `[${"#".repeat(Math.floor(fraction * length)).padEnd(length, "-")}] ${text}`;
}

/** Shows the bar until `stop`, with the log's lines above it. */
export function startProgressBar(log: Log): { update(progress: Progress): void; stop(): void } {
  const started = performance.now();
  let latest: Progress | undefined;
  const bar = new cliProgress.SingleBar({
    format: (_options: unknown, { maxWidth }: { maxWidth: number }) =>
      latest ? progressLine(latest, (performance.now() - started) / 1000, maxWidth - 1) : "",
    clearOnComplete: true,
    fps: 5,
    // Cuts long lines instead of switching the terminal's wrapping off, which a killed run would leave off.
    linewrap: true,
  });
  const { write } = log;
  log.write = (line) => {
    bar.stop();
    write(line);
    bar.start(1, 0);
  };
  bar.start(1, 0);
  return {
    update(progress) {
      latest = progress;
      bar.update(0);
    },
    stop() {
      log.write = write;
      bar.stop();
    },
  };
}
