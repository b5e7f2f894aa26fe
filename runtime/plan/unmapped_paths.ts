/** The paths by which the kernels count unmapped values. Each is made when the input first has such a value. */
import type { ProgramWriter } from "./writer.ts";

/** With more paths than this, the names are probably data, such as `<id123>`. The rest are counted as one path. */
const MOST_PATHS = 10_000;
const OTHER_PATHS = "other paths";

export class UnmappedPaths {
  /** The address of the document's path, which all others lie below. */
  readonly root: number;
  readonly #writer: ProgramWriter;
  readonly #addresses = new Map<string, number>();
  readonly #paths = new Map<number, string>();

  constructor(writer: ProgramWriter) {
    this.#writer = writer;
    this.root = this.#addressOf("");
  }

  pathAt(address: number): string {
    return this.#paths.get(address)!;
  }

  #addressOf(path: string): number {
    if (!this.#addresses.has(path) && this.#addresses.size >= MOST_PATHS) path = OTHER_PATHS;
    if (this.#addresses.has(path)) return this.#addresses.get(path)!;
    const { names } = this.#writer.space;
    const below = (id: number): string => `${path}/${id % 2 ? "@" : ""}${names.byId[id >> 1].text}`;
    const address = this.#writer.cache((id) => this.#addressOf(below(id)), { total: 0 });
    this.#addresses.set(path, address);
    this.#paths.set(address, path);
    return address;
  }
}
