/** Notes which paths an input has, for the warning about a `select` that matches nothing. */

const MOST_PATHS = 200;
const PATHS_SHOWN = 12;

interface Branch {
  path: string;
  depth: number;
  count: number;
  children: Map<string, Branch>;
}

export class Survey {
  readonly #all: Branch[] = [];
  /** The open elements' branches by depth, as far as they are noted. */
  readonly #open: (Branch | undefined)[] = [{ path: "", depth: 0, count: 0, children: new Map() }];

  note(name: string, depth: number): void {
    const parent = this.#open[depth - 1];
    let branch = parent?.children.get(name);
    if (parent && !branch && this.#all.length < MOST_PATHS) {
      branch = { path: `${parent.path}/${name}`, depth, count: 0, children: new Map() };
      parent.children.set(name, branch);
      this.#all.push(branch);
    }
    if (branch) branch.count++;
    this.#open[depth] = branch;
  }

  /** The shallowest, since records usually are, and among those the most frequent. */
  paths(): string[] {
    return this.#all.toSorted((a, b) => a.depth - b.depth || b.count - a.count).slice(0, PATHS_SHOWN)
      .map(({ path }) => path);
  }
}
