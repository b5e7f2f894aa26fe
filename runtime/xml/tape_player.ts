/** Passes the lexer's tokens on, from the tape to the check of nesting and so to the handler. */
import * as P from "../kernels/protocol.ts";
import type { DtdContext } from "./dtd.ts";
import type { Expansion } from "./expansion.ts";
import type { Structure } from "./handler.ts";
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
    const isDirect = structure === nesting && !nesting.checksNamespaces && !hasDefaults && !input.pinned;
    const mayAbsorb = isDirect && handler.absorb !== undefined;
    if (mayAbsorb && nesting.depth > 0) token = handler.absorb!(token, length);
    while (token < length) {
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
      else if (kind & P.IRREGULAR || hasDefaults) {
        if (this.#expansion.hasMuchText) return token - P.TOKEN_SIZE;
        this.#openIrregular(name, from, to);
      } else structure.open(name, from, to);
      if (kind & (P.END_TAG | P.SELF_CLOSING)) structure.close(name);
      if (this.wantsBreak) break;
      if (mayAbsorb && nesting.depth > 0) token = handler.absorb!(token, length);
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
