/** The errors that xmladle throws, and helpers for wording their messages. */
import type { ErrorCode } from "./error_codes.ts";

/** A place in an input or a recipe. */
export interface Position {
  /** The file, URL or archive member. */
  source: string;
  /** Counted from 1. */
  line: number;
  /** In characters, counted from 1. */
  column: number;
  /** In bytes of the unpacked input as UTF-8, counted from 0. */
  offset: number;
}

/** What an error may carry beside its reason. */
export interface ErrorDetails {
  /** The default is the most general one of the error's class. */
  code?: ErrorCode;
  /** Where it happened. */
  at?: Position;
  /** The way out, where one exists. */
  hint?: string;
  /** Further lines, such as `rule: posts.yaml:14:11`. */
  notes?: string[];
  /** The error underneath. */
  cause?: unknown;
}

/** `file:line:column`. */
export function formatPosition(at: Position): string {
  return `${at.source}:${at.line}:${at.column}`;
}

/** The base of every error that is the input's, the recipe's, the caller's or a sink's fault. */
export class XmladleError extends Error {
  /** The code of an error that is given none. */
  protected static readonly defaultCode: ErrorCode = "invalid-call";
  override name = "XmladleError";
  /** What kind of thing went wrong. Unlike the wording, it is the same in every later release. */
  readonly code: ErrorCode;
  /** What went wrong, without position, notes or hint. */
  readonly reason: string;
  /** The way out, where one exists. */
  readonly hint?: string;
  /** Further lines of the message. */
  readonly notes: string[];
  /** The file, URL or archive member, where the error has a position. */
  readonly source?: string;
  /** Counted from 1. */
  readonly line?: number;
  /** In characters, counted from 1. */
  readonly column?: number;
  /** In bytes of the unpacked input as UTF-8, counted from 0. */
  readonly offset?: number;

  /** The message is `file:line:column: reason`, then the notes and the hint, indented. */
  constructor(reason: string, { code, at, hint, notes = [], cause }: ErrorDetails = {}) {
    const lines = [at ? `${formatPosition(at)}: ${reason}` : reason, ...notes, ...(hint ? [`hint: ${hint}`] : [])];
    super(lines.join("\n  "), cause === undefined ? undefined : { cause });
    this.code = code ?? new.target.defaultCode;
    this.reason = reason;
    this.hint = hint;
    this.notes = notes;
    this.source = at?.source;
    this.line = at?.line;
    this.column = at?.column;
    this.offset = at?.offset;
  }
}

/** The call or the recipe is wrong. The command line exits with 2. */
export class UsageError extends XmladleError {
  override name = "UsageError";
}

/** The input can't be read on: malformed XML, a wrong encoding, corrupt compression or a limit passed. */
export class InputError extends XmladleError {
  /** The code of an error that is given none. */
  protected static override readonly defaultCode: ErrorCode = "unreadable-input";
  override name = "InputError";
}

/** One record doesn't fit the recipe or a sink. The policy `skip` goes on past it. */
export class RecordError extends XmladleError {
  /** The code of an error that is given none. */
  protected static override readonly defaultCode: ErrorCode = "invalid-record";
  override name = "RecordError";
}

/** A destination can't be written. */
export class SinkError extends XmladleError {
  /** The code of an error that is given none. */
  protected static override readonly defaultCode: ErrorCode = "sink-failed";
  override name = "SinkError";
}

/** Thrown by code that sees a bad value but not where it came from. Its caller adds the position. */
export class ValueError extends XmladleError {
  /** The code of an error that is given none. */
  protected static override readonly defaultCode: ErrorCode = "invalid-record";
  override name = "ValueError";
}

/** The errors whose reason starts with their input's name. A reason's words can't tell, as a file may have any name. */
const namingInput = new WeakSet<XmladleError>();

/** An `InputError` or `UsageError` with `name: ` before its reason, unless an inner layer has put a name there. */
export function withInputName(error: unknown, name: string): unknown {
  if (!(error instanceof InputError || error instanceof UsageError) || namingInput.has(error)) return error;
  const Failure = error instanceof UsageError ? UsageError : InputError;
  const { code, hint, notes } = error;
  const named = new Failure(`${name}: ${error.reason}`, { code, hint, notes, cause: error });
  namingInput.add(named);
  return named;
}

/** The message of anything thrown. */
export function reasonOf(error: unknown): string {
  return error instanceof XmladleError ? error.reason : error instanceof Error ? error.message : String(error);
}

/** A value in quotes for a message, shortened if long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}
