/** The log on standard error, and its levels. */
import { print } from "./stdio.ts";

export const LOG_LEVELS = ["error", "warn", "info", "debug"] as const;
export type LogLevel = typeof LOG_LEVELS[number];

const PREFIXES = { error: "", warn: "warning: ", info: "", debug: "debug: " };

/** Messages on standard error, up to a level. */
export class Log {
  /** Where lines go. The progress bar takes this over while it shows. */
  write: (line: string) => void = (line) => print(line, "stderr");
  readonly #level: LogLevel;

  constructor(level: LogLevel) {
    this.#level = level;
  }

  shows(level: LogLevel): boolean {
    return LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(this.#level);
  }

  say(level: LogLevel, message: string): void {
    if (this.shows(level)) this.write(`${PREFIXES[level]}${message}\n`);
  }
}
