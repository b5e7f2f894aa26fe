/** Counts what a run warns of only at its end: values that nothing takes, and those that a lenient field made null. */
import { bufferAt } from "../kernels/value_store.ts";
import type { Program } from "../plan/program.ts";
import type { Tally } from "./events.ts";

/** The word of the kernels' `CountedPath` that holds its count. */
const TOTAL = 2;

export class TallyCounter {
  readonly #program: Program;
  #nulled = new Map<string, number>();

  constructor(program: Program) {
    this.#program = program;
  }

  addNulled(field: string): void {
    this.#nulled.set(field, (this.#nulled.get(field) ?? 0) + 1);
  }

  /** The counts since the last call, if there are any. */
  take(): Tally | undefined {
    const { space, unmappedPaths } = this.#program;
    const [start, end] = bufferAt(space, space.statics.countedPaths);
    if (start === end && this.#nulled.size === 0) return undefined;
    const unmapped = Array.from(space.words.subarray(start / 4, end / 4), (address): [string, number] => {
      const count = space.words[address / 4 + TOTAL];
      space.words[address / 4 + TOTAL] = 0;
      return [unmappedPaths!.pathAt(address), count];
    });
    space.kernels.emptyBuffer(space.statics.countedPaths);
    const nulled = [...this.#nulled];
    this.#nulled = new Map();
    return { kind: "tally", unmapped, nulled };
  }
}
