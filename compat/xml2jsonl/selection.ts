/** Makes records of the elements it is given. */
export interface RecordBuilder {
  open(name: string, attributes: string[]): void;
  /** `text` is what followed the element's last child. */
  close(text: string, endsRecord: boolean): void;
}

/** Passes on the events of the wanted children of the root, and of the root itself if that is the record. */
export class Selection {
  #builder: RecordBuilder;
  #tags: Set<string> | undefined;
  #recordDepth: number;
  #depth = 0;
  #skipping = false;
  #text = "";

  constructor(builder: RecordBuilder, tags: string | string[] | null | undefined, rootIsRecord = false) {
    this.#builder = builder;
    this.#tags = tags ? new Set([tags].flat().flatMap((list) => list.split(/[\s,]+/))) : undefined;
    this.#recordDepth = rootIsRecord ? 1 : 2;
  }

  open(name: string, attributes: string[]): void {
    this.#text = "";
    if (++this.#depth === 2) this.#skipping = this.#tags?.has(name) === false;
    if (this.#isWanted()) this.#builder.open(name, attributes);
  }

  text(text: string): void {
    if (this.#isWanted()) this.#text += text;
  }

  close(): void {
    if (this.#isWanted()) this.#builder.close(this.#text, this.#depth === this.#recordDepth);
    this.#text = "";
    if (--this.#depth === 1) this.#skipping = false;
  }

  #isWanted(): boolean {
    return this.#depth >= this.#recordDepth && !this.#skipping;
  }
}
