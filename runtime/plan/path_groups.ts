/** Compiles `select` and `fields`: the groups in which paths are followed, and what is done where they end. */
import type { Path, Step } from "../paths/path.ts";
import * as P from "../kernels/program.ts";
import { Automaton, type Item, type Paths, type Tools } from "./automaton.ts";
import { type FieldPlan, type Link, linksBelow, type OuterPath } from "./fields.ts";
import type { ProgramWriter } from "./writer.ts";

interface Action {
  kind: number;
  subject: number;
  slot?: number;
  detail?: number;
}

/** Where a path of a field ends, or one that leads to the start of a link's paths. */
type FieldTarget = { field: FieldPlan; slot: number; path: Path } | { link: Link };

export interface PathGroup {
  address: number;
  automaton: Pick<Automaton<unknown>, "start" | "state" | "counterCount">;
  /** For an ancestor's group. */
  outerPaths: OuterPath[];
}

/** The addresses of the structures that actions are about. They are made before any group is. */
export interface Addresses {
  field(field: FieldPlan): number;
  outerPath(outerPath: OuterPath): number;
  table(index: number): number;
}

export class PathGroups {
  /** In an order that is the same for every program of a recipe, so that an index names a group to another thread. */
  readonly all: PathGroup[] = [];
  readonly #tools: Tools;
  readonly #writer: ProgramWriter;
  readonly #addresses: Addresses;
  readonly #linkGroups = new Map<Link, number>();

  constructor(tools: Tools, addresses: Addresses) {
    this.#tools = tools;
    this.#writer = tools.writer;
    this.#addresses = addresses;
  }

  /** The group of an object's fields. That of a record, or of a match outside one, also opens the links' groups. */
  ofFields(fields: FieldPlan[], isOutermost: boolean): number {
    const writer = this.#writer;
    const links = fields.flatMap((field) => field.links);
    const paths: Paths<FieldTarget>["paths"] = [
      ...(isOutermost ? linksBelow(fields) : []).flatMap((link) =>
        link.starts.map((steps) => ({ steps, target: { link } }))
      ),
      ...fields.flatMap((field, slot) =>
        field.own.map((path) => ({ steps: path.steps, target: { field, slot, path } }))
      ),
    ];
    return this.#add({ paths, actions: ({ reached }) => this.#fieldActions(reached) }, {
      slotCount: fields.length + links.length,
      fields: this.#addresses.field(fields[0]),
      fieldCount: fields.length,
      links: writer.chain(links, (link, next) =>
        writer.structure({
          next,
          field: this.#addresses.field(link.field),
          slot: fields.length + links.indexOf(link),
          up: link.up,
          group: this.#ofLink(link),
        })),
    }).address;
  }

  /** The group of outer paths that start at the same ancestor. */
  ofAncestor(outerPaths: OuterPath[]): PathGroup {
    const paths = outerPaths.flatMap((outerPath) =>
      outerPath.paths.map((path) => ({ steps: path.steps, target: { outerPath, path } }))
    );
    // The first actions are those of the ancestor itself, where no step has been taken.
    let hasStepped = false;
    const group = this.#add({
      paths,
      actions: ({ reached }) =>
        this.#write(outerPaths.flatMap((outerPath) => {
          const own = reached.filter(({ target }) => target.outerPath === outerPath);
          const passesThrough = hasStepped && own.some(({ step, target }) => step || target.path.take !== "element");
          return this.#outerPathActions(
            outerPath,
            own.filter(({ step }) => !step).map(({ target }) => target.path),
            passesThrough,
          );
        })),
    }, { outerPaths });
    hasStepped = true;
    return group;
  }

  /** The group of every table's `select`. `ancestors` are opened wherever their table's is under way. */
  ofSelects(selects: Step[][][], ancestors: PathGroup[]): PathGroup {
    return this.#add<number>({
      paths: selects.flatMap((paths, table) => paths.map((steps) => ({ steps, target: table }))),
      actions: (progress) => {
        const ended = new Set(progress.reached.filter(({ step }) => !step).map(({ target }) => target));
        // Only the outermost match is a record.
        progress.waiting = progress.waiting.filter(({ target }) => !ended.has(target));
        const isOpened = ({ outerPaths: [{ table, up }] }: PathGroup): boolean =>
          up < Infinity && progress.waiting.some(({ target }) => target === table);
        return this.#write([
          ...[...ended].map((table) => ({ kind: P.OPEN_RECORD, subject: this.#addresses.table(table) })),
          ...ancestors.filter(isOpened).map(({ address }) => ({ kind: P.OPEN_ANCESTOR, subject: address })),
        ]);
      },
    }, {});
  }

  #ofLink(link: Link): number {
    if (!this.#linkGroups.has(link)) {
      const paths = link.paths.map((path) => ({ steps: path.steps, target: { field: link.field, slot: 0, path } }));
      this.#linkGroups.set(
        link,
        this.#add({ paths, actions: ({ reached }) => this.#fieldActions(reached) }, {}).address,
      );
    }
    return this.#linkGroups.get(link)!;
  }

  #add<Target>(
    paths: Paths<Target>,
    { slotCount, fields, fieldCount, links, outerPaths = [] }: {
      slotCount?: number;
      fields?: number;
      fieldCount?: number;
      links?: number;
      outerPaths?: OuterPath[];
    },
  ): PathGroup {
    const automaton = new Automaton(paths, this.#tools);
    const address = this.#writer.structure({
      slotCount,
      state: automaton.state(automaton.start),
      actions: automaton.startActions,
      fields,
      fieldCount,
      links,
      outerPaths: outerPaths.length > 0 ? this.#addresses.outerPath(outerPaths[0]) : 0,
    });
    return this.all[this.all.length] = { address, automaton, outerPaths };
  }

  #fieldActions(reached: Item<FieldTarget>[]): number {
    const ends = reached.filter(({ step }) => !step).map(({ target }) => target);
    const links = new Set(ends.flatMap((end) => "link" in end ? [end.link] : []));
    const matches = ends.filter((end) => "field" in end);
    const fields = new Map(matches.map(({ field, slot }) => [field, slot]));
    return this.#write([
      ...[...links].map((link) => ({ kind: P.OPEN_LINK, subject: this.#ofLink(link) })),
      ...[...fields].flatMap(([field, slot]) =>
        this.#matchActions(field, slot, matches.filter((end) => end.field === field).map(({ path }) => path))
      ),
    ]);
  }

  /** What several alternatives take from one element, each thing once and in reading order. */
  #matchActions(field: FieldPlan, slot: number, paths: Path[]): Action[] {
    const subject = this.#addresses.field(field);
    const attributes = [...new Set(paths.flatMap(({ attribute }) => attribute ?? []))];
    const detail = this.#writer.chain(attributes, (name, next) => this.#tools.nameTests.ofAttribute(name, next));
    const kinds = { name: P.MATCH_NAME, element: P.MATCH_ELEMENT, attribute: P.MATCH_ATTRIBUTES };
    return Object.entries(kinds).filter(([take]) => paths.some((path) => path.take === take))
      .map(([, kind]) => ({ kind, subject, slot, detail }));
  }

  #outerPathActions(outerPath: OuterPath, ended: Path[], passesThrough: boolean): Action[] {
    const subject = this.#addresses.outerPath(outerPath);
    const hide = { kind: outerPath.up === Infinity ? P.HIDE_EARLIER_FROM_SELF : P.HIDE_EARLIER, subject };
    const needsEnd = ({ take }: Path): boolean => take === "element" && outerPath.field.take !== "exists";
    const capture = (kind: number, paths: Path[]): Action[] =>
      paths.length > 0 ? [{ kind, subject, detail: this.#write(this.#matchActions(outerPath.field, 0, paths)) }] : [];
    return [
      ...passesThrough ? [hide] : [],
      ...capture(P.CAPTURE_NOW, ended.filter((path) => !needsEnd(path))),
      ...capture(P.CAPTURE_AT_END, ended.filter(needsEnd)),
    ];
  }

  #write(actions: Action[]): number {
    const writer = this.#writer;
    return writer.chain(
      actions,
      ({ kind, subject, slot, detail }, next) => writer.structure({ kind, next, subject, slot, detail }),
    );
  }
}
