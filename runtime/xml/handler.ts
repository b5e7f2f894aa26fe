/** The scanner's settings, and the interfaces through which it passes on what it reads. */
import type { Position } from "../base/errors.ts";
import type { InputSettings, Mode } from "./settings.ts";
import type { RepairKind } from "./xml_error.ts";

/** Hears a document's elements and text. Names are ids, and spans point into the scanner's workspace. */
export interface Content {
  /** The span is of the attribute region. */
  open(name: number, attributesFrom: number, attributesTo: number): void;
  /** A run of text may come in several pieces. */
  text(from: number, to: number, isCdata: boolean): void;
  close(name: number): void;
}

export interface Handler extends Content {
  /** Markup that holds no content. `cdata` starts a section; `blank` is a piece of the space outside the root. */
  aside?(kind: "comment" | "instruction" | "declaration" | "doctype" | "cdata" | "blank"): void;
  /**
   * A shortcut, offered inside the root where nothing stands between lexer and handler. The handler may take plain tokens
   * off the tape itself, from `token` up to `end`, and gives the first that it left. It must see that the tags it takes nest and
   * keep to the depth limit, and tell the scanner's nesting of them with `leaveTo` and `adopt`.
   */
  absorb?(token: number, end: number): number;
  /**
   * Called after each chunk, and within one whose entities expand much. The handler must clear the workspace's text, or
   * keep what it still needs. It gives the offset from which it needs the input as written, or Infinity.
   */
  releaseText(): number;
}

/** Stands between the lexer and the handler, and sees to it that tags nest. */
export interface Structure extends Content {
  /** In repair mode, text has just ended in a `>` that was written as such. */
  bracket?(): void;
  /** In repair mode, what is known of the records, so that a malformed tag can be mended or its loss stated. */
  readonly records?: { names: ReadonlySet<string>; isOpen: boolean };
  end(): void;
}

export interface Repair {
  kind: RepairKind;
  /** What was wrong and what was done. */
  reason: string;
  at: Position;
}

export interface ScannerSettings {
  source: string;
  mode: Mode;
  limits: InputSettings["limits"];
  /** Stores text as the content of a JSON string. */
  escapeJson?: boolean;
  /** Keeps line ends and the whitespace in attributes as written. */
  verbatim?: boolean;
  /** A DTD to read after each document's own. */
  dtd?: { name: string; text: string };
  /** The caller chose the encoding, so declarations don't count. */
  ignoreEncoding?: boolean;
  /** Even `strict` takes a colon as any other letter. */
  ignoreNamespaces?: boolean;
  /** Passes over the internal DTD. */
  ignoreDtd?: boolean;
  /** Reads `<a k>` as `<a k="">`. */
  bareAttributes?: boolean;
  /** Passes on an attribute that comes a second time, instead of treating it as damage. */
  keepRepeatedAttributes?: boolean;
  /** Gives the text of an entity, or nothing to leave it to the scanner. The text is not read as markup. */
  entity?(name: string): string | undefined;
  /** Narrows `repair` mode: a fault for which this gives false is an error. */
  mayRepair?(kind: RepairKind): boolean;
  onRepair?(repair: Repair): void;
}

/** Scanning that goes on as it is iterated. It yields wherever the handler has asked for a break. */
export type Scan<Result = void> = Generator<void, Result, void>;
