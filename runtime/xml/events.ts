/** The scanner's events as strings, for code that builds its own kind of result. */
import * as P from "../kernels/protocol.ts";
import { Workspace } from "../kernels/workspace.ts";
import { DEFAULT_LIMITS } from "../recipe/checked.ts";
import type { Handler, ScannerSettings } from "./handler.ts";
import { Scanner } from "./scanner.ts";

export interface EventHandler {
  /** Attributes come as name, value, name, value. */
  open(name: string, attributes: string[]): void;
  /** Text is joined up to the next markup. */
  text(text: string, isCdata: boolean): void;
  close(name: string): void;
  comment?(): void;
  instruction?(): void;
}

export type EventSettings = Partial<Omit<ScannerSettings, "escapeJson">>;

/** Reads UTF-8 that may be cut anywhere. It buffers one run of text, and throws a positioned `InputError`. */
export class EventReader {
  readonly #scanner: Scanner;

  constructor(handler: EventHandler, settings: EventSettings = {}) {
    const space = Workspace.acquire();
    this.#scanner = new Scanner(space, new Strings(space, handler), {
      ...settings,
      source: settings.source ?? "input",
      mode: settings.mode ?? "tolerant",
      limits: settings.limits ?? DEFAULT_LIMITS,
    });
  }

  push(bytes: Uint8Array): void {
    this.#scanner.push(bytes);
    this.#scanner.forgetNames(0);
  }

  end(): void {
    this.#scanner.end();
    this.#scanner.space.release();
  }
}

class Strings implements Handler {
  readonly #space: Workspace;
  readonly #handler: EventHandler;
  #text = "";
  #isCdata = false;

  constructor(space: Workspace, handler: EventHandler) {
    this.#space = space;
    this.#handler = handler;
  }

  open(name: number, from: number, to: number): void {
    this.#flush();
    const { attributes: { ints }, names: { byId }, text } = this.#space;
    const attributes: string[] = [];
    for (let at = from; at < to; at += P.ATTRIBUTE_SIZE) {
      attributes.push(
        byId[ints[at + P.ATTRIBUTE_NAME]].text,
        text.read(ints[at + P.VALUE_FROM], ints[at + P.VALUE_TO]),
      );
    }
    this.#handler.open(byId[name].text, attributes);
  }

  text(from: number, to: number, isCdata: boolean): void {
    if (isCdata !== this.#isCdata) this.#flush();
    this.#isCdata = isCdata;
    this.#text += this.#space.text.read(from, to);
  }

  close(name: number): void {
    this.#flush();
    this.#handler.close(this.#space.names.byId[name].text);
  }

  aside(kind: string): void {
    this.#flush();
    if (kind === "comment") this.#handler.comment?.();
    if (kind === "instruction") this.#handler.instruction?.();
  }

  settle(): number {
    this.#space.clearText();
    return Infinity;
  }

  #flush(): void {
    if (this.#text) this.#handler.text(this.#text, this.#isCdata);
    this.#text = "";
  }
}
