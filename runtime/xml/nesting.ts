/** Keeps the stack of open elements. */
import type { Position } from "../base/errors.ts";
import type { ScanContext } from "./context.ts";
import type { Handler, Structure } from "./handler.ts";
import type { InputBuffer } from "./input_buffer.ts";
import { bind, namespaceFault, OUTERMOST_SCOPE, type Scope } from "./namespaces.ts";
import type { Prolog } from "./prolog.ts";

interface NestingContext extends ScanContext {
  readonly prolog: Prolog;
}

export interface OpenElement {
  name: string;
  /** Its own namespace declarations. */
  bindings: [prefix: string, uri: string][];
}

/** The open elements. It passes events on to the handler, and refuses tags that don't nest. */
export class Nesting implements Structure {
  depth = 0;
  /** The open elements' names, outermost first. Those past `depth` are stale. */
  readonly names: number[] = [];
  /** Set before `open` when the tag may declare namespaces. */
  mayDeclare = false;
  readonly checksNamespaces: boolean;
  /** By depth, from 0 outside the root. */
  readonly #scopes: Scope[] = [OUTERMOST_SCOPE];
  readonly #scanner: NestingContext;
  readonly #input: InputBuffer;
  readonly #handler: Handler;
  readonly #deepest: number;

  constructor(scanner: NestingContext, handler: Handler) {
    this.#scanner = scanner;
    this.#input = scanner.input;
    this.#handler = handler;
    this.#deepest = scanner.settings.limits.depth;
    this.checksNamespaces = scanner.faults.isStrict && !scanner.settings.ignoreNamespaces;
  }

  get scope(): Scope {
    return this.#scopes[this.depth];
  }

  /** The namespaces inside the open element at a depth, or at 0 outside the root. */
  scopeAt(depth: number): Scope {
    return this.#scopes[depth];
  }

  /** The name of the open element at a depth, counted from 1. */
  nameAt(depth: number): string {
    return this.#scanner.space.names.byId[this.names[depth - 1]].text;
  }

  open(name: number, attributesFrom: number, attributesTo: number): void {
    const { depth } = this;
    if (depth === 0) this.#scanner.prolog.beginRoot();
    if (depth === this.#deepest) throw this.#scanner.faults.limit(this.#input.tokenFrom, "depth");
    let scope = this.#scopes[depth];
    if (this.mayDeclare || this.checksNamespaces) scope = this.#enterScope(scope, name, attributesFrom, attributesTo);
    this.names[depth] = name;
    this.#scopes[this.depth = depth + 1] = scope;
    this.#input.enter();
    this.#handler.open(name, attributesFrom, attributesTo);
  }

  /** Notes a plain start tag that the handler has taken off the tape by itself. */
  adopt(name: number, at: number): void {
    this.names[this.depth] = name;
    this.#scopes[this.depth + 1] = this.#scopes[this.depth++];
    this.#input.tokenFrom = at;
    this.#input.enter();
  }

  /** Notes that the handler has taken end tags off the tape by itself, down to a depth. */
  leaveTo(depth: number): void {
    for (; this.depth > depth; this.depth--) this.#input.leave();
  }

  text(from: number, to: number, isCdata: boolean): void {
    if (this.depth > 0) this.#handler.text(from, to, isCdata);
    else this.#scanner.prolog.textOutsideRoot();
  }

  close(name: number): void {
    if (this.depth === 0 || this.names[this.depth - 1] !== name) this.#refuseEndTag(name);
    this.#handler.close(name);
    this.#input.leave();
    this.depth--;
  }

  /** In repair mode, closes the open elements. */
  end(): void {
    while (this.depth > 0) {
      const reason = `the input ends, expected ${this.expectedEndTag()}`;
      const hint = "the file may be cut off";
      this.#scanner.faults.damage("cut-off", this.#input.end, reason, "closes what is open", hint);
      this.close(this.names[this.depth - 1]);
    }
  }

  expectedEndTag(): string {
    return `</${this.nameAt(this.depth)}>${
      this.#input.onLine(" for the start tag", this.#input.placeOf(this.depth).line)
    }`;
  }

  snapshot(): { elements: OpenElement[]; places: Position[] } {
    const open = this.names.slice(0, this.depth);
    const elements = open.map((_, index): OpenElement => {
      const scope = this.#scopes[index + 1];
      return { name: this.nameAt(index + 1), bindings: scope === this.#scopes[index] ? [] : [...scope.bindings] };
    });
    return { elements, places: open.map((_, index) => this.#input.placeOf(index + 1)) };
  }

  restore(elements: OpenElement[]): void {
    this.depth = 0;
    for (const { name, bindings } of elements) {
      const outer = this.scope;
      this.names[this.depth++] = this.#scanner.space.names.intern(name).id;
      this.#scopes[this.depth] = bindings.length > 0 ? { bindings: new Map(bindings), outer } : outer;
    }
  }

  #enterScope(outer: Scope, name: number, from: number, to: number): Scope {
    const scope = this.mayDeclare ? bind(this.#scanner, outer, from, to) : outer;
    this.mayDeclare = false;
    const fault = this.checksNamespaces && namespaceFault(this.#scanner, name, from, to, scope);
    if (fault) this.#scanner.faults.strictOnly("syntax", this.#input.tokenFrom, fault);
    return scope;
  }

  #refuseEndTag(name: number): never {
    const found = `found </${this.#scanner.space.names.byId[name].text}>`;
    const reason = this.depth > 0 ? `${found}, expected ${this.expectedEndTag()}` : `${found}, but no element is open`;
    const kind = this.depth > 0 ? "mismatched-tag" : "syntax";
    throw this.#scanner.faults.fatal(
      kind,
      this.#input.tokenFrom,
      reason,
      "--mode repair mends missing and misspelt tags",
    );
  }
}
