/** Writes a program's structures into the kernels' memory. kernels/assembly/structures.ts gives their fields. */
import type { ValueStore } from "../kernels/value_store.ts";
import type { Workspace } from "../kernels/workspace.ts";

/** A structure's fields, in order. An address that is undefined is null. */
export type Words = Record<string, number | boolean | undefined>;

/** Works out what a cache holds for the id of a name or the address of a key. */
type Resolver = (id: number) => number;

const LARGEST_STRUCTURE = 80;

export class ProgramWriter {
  readonly space: Workspace;
  readonly values: ValueStore;
  readonly #arena: number;
  readonly #resolvers = new Map<number, Resolver>();

  /** All that it writes lasts as long as `arena`. */
  constructor(space: Workspace, values: ValueStore, arena: number) {
    this.space = space;
    this.values = values;
    this.#arena = arena;
  }

  /** `extra` zeroed bytes follow the fields. */
  structure(fields: Words, extra = 0): number {
    const address = this.space.kernels.allocateIn(this.#arena, 4 * Object.keys(fields).length + extra) >>> 0;
    this.fill(address, fields);
    return address;
  }

  /** Room for a structure that others must point to before it can be written. */
  reserve(): number {
    return this.structure({}, LARGEST_STRUCTURE);
  }

  fill(address: number, fields: Words): void {
    this.space.words.set(Object.values(fields).map((word) => Number(word ?? 0)), address / 4);
  }

  /** A structure that extends `Cache`. */
  cache(resolve: Resolver, fields: Words = {}): number {
    const address = this.structure({ words: 0, count: 0, ...fields });
    this.#resolvers.set(address, resolve);
    return address;
  }

  /** A linked list. Gives its first structure, or null. */
  chain<T>(items: readonly T[], write: (item: T, next: number) => number): number {
    return items.reduceRight((next, item) => write(item, next), 0);
  }

  /** Lets `write` put values into this writer's arena, also while a record is being built in another. */
  withArena<T>(write: (values: ValueStore) => T): T {
    const before = this.space.kernels.swapArena(this.#arena);
    try {
      return write(this.values);
    } finally {
      this.space.kernels.useArena(before);
    }
  }

  /** Undefined if the cache is not one of this writer's. */
  resolve(cache: number, id: number): number | undefined {
    return this.#resolvers.get(cache)?.(id);
  }

  /** Empties the caches. It is called when the ids of names or keys are about to change. */
  clearCaches(): void {
    for (const address of this.#resolvers.keys()) this.space.words.fill(0, address / 4, address / 4 + 2);
  }
}
