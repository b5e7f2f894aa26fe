import process from "node:process";
import { format } from "node:util";
import { quote, UsageError } from "../../runtime/base/errors.ts";

export const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"];

/** Writes its arguments as `console.log` would. */
export type LogMethod = (...parts: unknown[]) => void;

/** What a config's own `log` needs. */
export interface Log {
  /** For what helps to find a fault. */
  debug: LogMethod;
  /** For progress. */
  info: LogMethod;
  /** For repairs, and values that were overwritten. */
  warn: LogMethod;
  /** For files and documents that were skipped. */
  error: LogMethod;
}

/** Messages on standard error, from a level up. */
export class Logger implements Log {
  #least = LEVELS.indexOf("info");
  /** The lowest level. */
  trace: LogMethod = this.#at("trace");
  /** For what helps to find a fault. */
  debug: LogMethod = this.#at("debug");
  /** For progress. */
  info: LogMethod = this.#at("info");
  /** For repairs, and values that were overwritten. */
  warn: LogMethod = this.#at("warn");
  /** For files and documents that were skipped. */
  error: LogMethod = this.#at("error");
  /** The highest level. */
  fatal: LogMethod = this.#at("fatal");

  /** Takes `trace`, `debug`, `info`, `warn`, `error` or `fatal`, in any case. */
  setLevel(level: string): void {
    const least = LEVELS.indexOf(level.toLowerCase());
    if (least < 0) throw new UsageError(`level: expected one of ${LEVELS.join(", ")}, found ${quote(level)}`);
    this.#least = least;
  }

  /** Sets the level as bunyan does, by its name or its number from 10 to 60. Gives that number. */
  level(level?: string | number): number {
    if (level !== undefined) this.setLevel(typeof level === "number" ? LEVELS[level / 10 - 1] ?? `${level}` : level);
    return 10 * (this.#least + 1);
  }

  #at(level: string): LogMethod {
    return (...parts) => {
      if (LEVELS.indexOf(level) >= this.#least) process.stderr.write(`${level.toUpperCase()}: ${format(...parts)}\n`);
    };
  }
}

/** The log of every config that brings none. */
export const log: Logger = new Logger();
