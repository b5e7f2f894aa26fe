/** Says which files of a folder or archive are not read, and why. */

export const NOT_XML = "not XML";

/** The reason for a file in a packing that is known but not read. */
export function packedWith(packing: string): string {
  return `packed with ${packing}, which xmladle doesn't unpack`;
}

const MOST_KEPT = 100;

/** Names for a message. Beyond the first hundred, they are only counted. */
export class NameList {
  readonly #names: string[] = [];
  #count = 0;

  constructor(names: string[] = []) {
    for (const name of names) this.add(name);
  }

  get isEmpty(): boolean {
    return this.#count === 0;
  }

  add(name: string): void {
    // In quotes where it could pass for two names, or for another line of the message.
    if (this.#count++ < MOST_KEPT) this.#names.push(/\p{Cc}|, |^$/u.test(name) ? JSON.stringify(name) : name);
  }

  show(most = 20): string {
    const shown = this.#names.slice(0, most).join(", ");
    return this.#count > most ? `${shown} and ${this.#count - most} more` : shown;
  }
}

export class LeftOut {
  readonly all: NameList = new NameList();
  readonly #byReason = new Map<string, NameList>();

  get isEmpty(): boolean {
    return this.all.isEmpty;
  }

  /** `reason` follows the words "left out, as". */
  add(name: string, reason: string): void {
    if (!this.#byReason.has(reason)) this.#byReason.set(reason, new NameList());
    this.#byReason.get(reason)!.add(name);
    this.all.add(name);
  }

  warnings(container: string): string[] {
    return [...this.#byReason].map(([reason, names]) => `${container}: left out, as ${reason}: ${names.show()}`);
  }

  /** For a message that no XML was found: the files that may be XML all the same. */
  notes(): string[] {
    const others = [...this.#byReason].filter(([reason]) => reason !== NOT_XML);
    return others.map(([reason, names]) => `left out, as ${reason}: ${names.show()}`);
  }
}
