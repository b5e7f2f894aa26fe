/** The error for a fault in the XML itself, and the kinds of fault. */
import type { ErrorCode } from "../base/error_codes.ts";
import { type ErrorDetails, InputError } from "../base/errors.ts";

/** The faults that `repair` mode can go on past. */
export type RepairKind =
  | "encoding"
  | "bare-ampersand"
  | "unknown-entity"
  /** An unknown entity in a document that names a DTD which wasn't given. */
  | "missing-dtd"
  | "character-reference"
  | "bare-less-than"
  | "damaged-tag"
  | "damaged-dtd"
  | "less-than-in-attribute"
  | "cdata-end-in-text"
  | "unquoted-attribute"
  | "missing-space"
  | "repeated-attribute"
  | "hyphens-in-comment"
  | "misplaced-declaration"
  | "misplaced-doctype"
  | "stray-text"
  | "nesting"
  /** The input ends inside an element. */
  | "cut-off"
  /** The input ends inside a tag, a comment or the like. */
  | "cut-off-markup";

export type FaultKind =
  | RepairKind
  | "empty"
  | "limit"
  | "mismatched-tag"
  | "recursive-entity"
  | "malformed-declaration"
  | "outside-root"
  /** Any other way of not being well-formed. */
  | "syntax";

const CODES: Partial<Record<FaultKind, ErrorCode>> = {
  empty: "empty-input",
  encoding: "invalid-encoding",
  limit: "limit-exceeded",
};

/** To users this is an `InputError`. Its `kind` is finer than its code, and may change between releases. */
export class XmlError extends InputError {
  readonly #kind: FaultKind;

  constructor(kind: FaultKind, reason: string, details: Pick<ErrorDetails, "at" | "hint">) {
    super(reason, { ...details, code: CODES[kind] ?? "malformed-xml" });
    this.#kind = kind;
  }

  get kind(): FaultKind {
    return this.#kind;
  }
}
