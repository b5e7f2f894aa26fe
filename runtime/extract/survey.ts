/** Watches an input's layout while it is read. */
import type { Scanner } from "../xml/scanner.ts";
import type { Unmatched } from "./events.ts";

const MOST_PATHS = 200;
const PATHS_SHOWN = 12;
/** Paths are still noted for this many bytes after the first record, to explain why other tables have none. */
const BYTES_AFTER_RECORD = 2 ** 20;

/** Elements of one name at one depth. */
export interface Level {
  depth: number;
  name: string;
}

interface Branch {
  path: string;
  depth: number;
  count: number;
  children: Map<string, Branch>;
}

/** What an input has shown of its layout: where records repeat, and its paths in case a `select` matches nothing. */
export class Survey {
  /** For each table, whether it has had a record. */
  matched: boolean[];
  /** The outermost elements with records that have repeated. An input is cut before these. */
  repeating: Level | undefined;
  readonly #scanner: Scanner;
  readonly #branches: Branch[] = [];
  /** The open elements' branches by depth, as far as they are noted. */
  readonly #open: (Branch | undefined)[] = [{ path: "", depth: 0, count: 0, children: new Map() }];
  /** The offset up to which paths are noted. */
  #end = Infinity;

  constructor(scanner: Scanner, tables: number) {
    this.#scanner = scanner;
    this.matched = new Array(tables).fill(false);
  }

  /** Whether paths are still being noted. While they are, `noteElement` must be called for every element. */
  get wantsPaths(): boolean {
    const { input } = this.#scanner;
    return input.base + input.tokenFrom < this.#end;
  }

  /** Goes on at a later place, where paths no longer matter. */
  restore(matched: boolean[]): void {
    this.matched = [...matched];
    this.#end = 0;
  }

  /** Hears of the element that has just opened. */
  noteElement(depth: number): void {
    if (this.wantsPaths) this.#notePath(this.#scanner.nesting.nameAt(depth), depth);
  }

  /**
   * Called just before a record ends, if it is its table's first or shows that elements repeat. `depth` is the depth of
   * those elements, or 0.
   */
  noteRecord(table: number, depth: number): void {
    const { input, nesting } = this.#scanner;
    if (!this.matched[table]) {
      this.matched[table] = true;
      const end = this.matched.every(Boolean) ? 0 : input.base + input.tokenFrom + BYTES_AFTER_RECORD;
      this.#end = Math.min(this.#end, end);
    }
    if (depth > 0) this.repeating = { depth, name: nesting.nameAt(depth) };
  }

  /**
   * The tables that have had no record, if any. The event lists the input's shallowest paths, since records usually lie
   * there.
   */
  unmatched(): Unmatched | undefined {
    const tables = this.matched.flatMap((isMatched, table) => isMatched ? [] : [table]);
    if (tables.length === 0) return undefined;
    const shown = this.#branches.toSorted((a, b) => a.depth - b.depth || b.count - a.count).slice(0, PATHS_SHOWN);
    return { kind: "unmatched", source: this.#scanner.settings.source, tables, paths: shown.map(({ path }) => path) };
  }

  #notePath(name: string, depth: number): void {
    const parent = this.#open[depth - 1];
    let branch = parent?.children.get(name);
    if (parent && !branch && this.#branches.length < MOST_PATHS) {
      branch = { path: `${parent.path}/${name}`, depth, count: 0, children: new Map() };
      parent.children.set(name, branch);
      this.#branches.push(branch);
    }
    if (branch) branch.count++;
    this.#open[depth] = branch;
  }
}
