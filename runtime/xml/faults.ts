/** Turns faults of the input into errors or repairs, as the mode asks. */
import type { Position } from "../base/errors.ts";
import type { ScannerSettings } from "./handler.ts";
import type { InputBuffer } from "./input_buffer.ts";
import type { InputSettings } from "./settings.ts";
import { type FaultKind, type RepairKind, XmlError } from "./xml_error.ts";

/** An index of the input buffer, or a position already worked out. */
export type Where = number | Position;

const LIMITS: Record<keyof InputSettings["limits"], string> = {
  depth: "elements or entities nest deeper than the depth limit of",
  record: "this holds more bytes than the record limit of",
  expansion: "entities expand beyond the expansion limit: 100 times the input read, plus",
};

/** Decides, by the mode, whether a fault of the input ends the reading. */
export class Faults {
  readonly isStrict: boolean;
  readonly isRepair: boolean;
  /** Grows whenever events depart from the input as written, by a repair or a declared entity. */
  rewrites = 0;
  readonly #input: InputBuffer;
  readonly #settings: ScannerSettings;

  constructor(input: InputBuffer, settings: ScannerSettings) {
    this.#input = input;
    this.#settings = settings;
    this.isStrict = settings.mode === "strict";
    this.isRepair = settings.mode === "repair";
  }

  /** A fault in every mode. */
  fatal(kind: FaultKind, where: Where, reason: string, hint?: string): XmlError {
    return new XmlError(kind, reason, { at: this.#locate(where), hint });
  }

  /** A fault only in `strict`. */
  strictOnly(kind: FaultKind, where: Where, reason: string): void {
    if (this.isStrict) throw this.fatal(kind, where, reason, "--mode tolerant reads this");
  }

  /** A fault that `repair` goes on past. `mend` says how, in words that can follow "repair", such as "adds it". */
  damage(kind: RepairKind, where: Where, reason: string, mend: string, hint?: string): void {
    if (!this.isRepair) throw this.fatal(kind, where, reason, `${hint ? `${hint}; ` : ""}--mode repair ${mend}`);
    if (this.#settings.mayRepair?.(kind) === false) throw this.fatal(kind, where, reason);
    this.rewrites++;
    this.#settings.onRepair?.({ kind, reason: `${reason}; repair ${mend}`, at: this.#locate(where) });
  }

  limit(where: Where, name: keyof InputSettings["limits"]): XmlError {
    const reason = `${LIMITS[name]} ${this.#settings.limits[name]}`;
    return this.fatal("limit", where, reason, `raise it in a recipe, with input: { limits: { ${name}: N } }`);
  }

  #locate(where: Where): Position {
    return typeof where === "number" ? this.#input.locate(where) : where;
  }
}
