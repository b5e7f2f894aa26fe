/** How an input is read. */

export type Mode = "strict" | "tolerant" | "repair";

export interface InputSettings {
  mode: Mode;
  encoding?: string;
  /** A file's path. */
  dtd?: string;
  /** A glob over the members of archives. */
  member?: string;
  /** `expansion` is the bytes that entities may give on top of 100 times the input read. */
  limits: { depth: number; record: number; expansion: number };
}

export const DEFAULT_LIMITS: InputSettings["limits"] = { depth: 1024, record: 2 ** 30, expansion: 8 * 2 ** 20 };
