import type { Structure } from "../../runtime/xml/handler.ts";
import type { Scanner } from "../../runtime/xml/scanner.ts";

/** Nests tags as lenient parsers do: an end tag closes up to the nearest element of its name, in any case. */
export class LenientNesting implements Structure {
  #scanner: Scanner;
  #strayEndTags: "text" | "drop";
  /** How many elements of each upper-cased name are open, so that a stray end tag costs no search. */
  #counts = new Map<string, number>();

  constructor(scanner: Scanner, strayEndTags: "text" | "drop") {
    this.#scanner = scanner;
    this.#strayEndTags = strayEndTags;
  }

  open(name: number, from: number, to: number): void {
    this.#count(name, 1);
    this.#scanner.nesting.open(name, from, to);
  }

  text(from: number, to: number, isCdata: boolean): void {
    const { nesting } = this.#scanner;
    if (nesting.depth > 0) nesting.text(from, to, isCdata);
  }

  close(name: number): void {
    const wanted = this.#textOf(name).toUpperCase();
    const open = this.#counts.get(wanted);
    if (open) { while (this.#counts.get(wanted) === open) this.#closeInnermost(); }
    else if (this.#strayEndTags === "text") this.#scanner.addText(`</${this.#textOf(name)}>`);
  }

  end(): void {
    while (this.#scanner.nesting.depth > 0) this.#closeInnermost();
  }

  #closeInnermost(): void {
    const { nesting } = this.#scanner;
    const name = nesting.names[nesting.depth - 1];
    this.#count(name, -1);
    nesting.close(name);
  }

  #count(name: number, change: number): void {
    const key = this.#textOf(name).toUpperCase();
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + change);
  }

  #textOf(name: number): string {
    return this.#scanner.space.names.byId[name].text;
  }
}
