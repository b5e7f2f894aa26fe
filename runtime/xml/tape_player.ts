/** Passes the lexer's tokens on, from the tape to the check of nesting and so to the handler. */
import * as P from "../kernels/protocol.ts";
import type { DtdContext } from "./dtd.ts";
import type { Expansion } from "./expansion.ts";
import type { Structure } from "./handler.ts";
import { isSurelyValid } from "./namespaces.ts";
import type { Nesting } from "./nesting.ts";
import { finishStartTag } from "./start_tag.ts";

interface PlayerContext extends DtdContext {
  readonly nesting: Nesting;
}

export class TapePlayer {
  /** Set when the handler has asked for a break after the current token. */
  wantsBreak = false;
  readonly #scanner: PlayerContext;
  readonly #structure: Structure;
  readonly #expansion: Expansion;

  constructor(scanner: PlayerContext, structure: Structure, expansion: Expansion) {
    this.#scanner = scanner;
    this.#structure = structure;
    this.#expansion = expansion;
  }

  /**
   * Plays the tokens from `token` to `length`, and gives the first that it left. It stops for a break, and before a tag
   * that may expand when there is much text to free.
   */
  play(token: number, length: number, isCdata: boolean): number {
    const { space, input, handler, nesting, prolog } = this.#scanner;
    const structure = this.#structure;
    const hasDefaults = prolog.dtd.attributes.size > 0;
    const mayAbsorb = handler.absorb !== undefined && structure === nesting && !input.pinned;
    // The handler may absorb the tokens before this one.
    let plainEnd = hasDefaults || nesting.checksNamespaces ? -1 : length;
    while (token < length) {
      if (mayAbsorb && nesting.depth > 0) {
        if (plainEnd < token) plainEnd = this.#endOfPlainTokens(token, length);
        token = handler.absorb!(token, plainEnd);
        if (token === length) break;
      }
      const { tape } = space; // a handler may have grown the memory
      const kind = tape[token + P.KIND];
      const name = tape[token + P.TAG_NAME];
      const from = tape[token + P.SPAN_FROM];
      const to = tape[token + P.SPAN_TO];
      input.tokenFrom = tape[token + P.INPUT_FROM];
      input.tokenTo = tape[token + P.INPUT_TO];
      token += P.TOKEN_SIZE;
      if (kind === P.TEXT) {
        structure.text(from, to, isCdata);
        continue;
      }
      if (kind === P.END_TAG) this.#expansion.checkEndTag();
      else if (kind & P.IRREGULAR || (hasDefaults && prolog.dtd.attributes.has(space.names.byId[name].text))) {
        if (this.#expansion.hasMuchText) return token - P.TOKEN_SIZE;
        this.#openIrregular(name, from, to);
      } else structure.open(name, from, to);
      if (kind & (P.END_TAG | P.SELF_CLOSING)) structure.close(name);
      if (this.wantsBreak) break;
    }
    return token;
  }

  /**
   * The first start tag whose attributes the DTD may change or whose namespaces need a check, or `length`.
   * The root must be open.
   */
  #endOfPlainTokens(token: number, length: number): number {
    const { space, nesting, prolog: { dtd: { attributes: declared } } } = this.#scanner;
    const { tape, names: { byId } } = space;
    const rootScope = nesting.checksNamespaces ? nesting.scopeAt(1) : undefined;
    for (; token < length; token += P.TOKEN_SIZE) {
      if (!(tape[token + P.KIND] & P.START_TAG)) continue;
      const name = byId[tape[token + P.TAG_NAME]];
      if (declared.size > 0 && declared.has(name.text)) break;
      if (rootScope && !isSurelyValid(space, name, tape[token + P.SPAN_FROM], tape[token + P.SPAN_TO], rootScope)) {
        break;
      }
    }
    return token;
  }

  #openIrregular(name: number, from: number, to: number): void {
    const { input, faults, nesting } = this.#scanner;
    const { pinned } = input;
    // Repairs inside the tag move the count of lines past its start, so the start is located first.
    const start = faults.isRepair ? input.locate() : pinned;
    [from, to] = finishStartTag(this.#scanner, name, from, to);
    nesting.mayDeclare = true;
    input.pinned = start;
    this.#structure.open(name, from, to);
    input.pinned = pinned;
  }
}
