/** Compiles `select` and `fields`: the groups in which paths are followed, and what is done where they end. */
import * as P from "../kernels/program.ts";
import { isTagPredicate, type Path, type Predicate, type Step } from "../paths/parser.ts";
import { streams } from "../paths/path.ts";
import type { Table } from "../recipe/checked.ts";
import { Automaton, type AutomatonTools, type Item, type Paths } from "./automaton.ts";
import { type FieldPlan, type Link, linksBelow, type OuterPath } from "./fields.ts";
import type { ProgramWriter } from "./writer.ts";

interface Action {
  kind: number;
  subject: number;
  slot?: number;
  detail?: number;
}

/**
 * What a path in a group of fields leads to: a match of a field, a candidate whose `guard` is tested later, or the
 * element at which a link's paths start.
 */
type FieldTarget = { field: FieldPlan; slot: number; path: Path; guard?: number } | { link: Link };

const MATCHES = {
  name: P.MATCH_NAME,
  position: P.MATCH_POSITION,
  "generate-id": P.MATCH_ID,
  source: P.MATCH_SOURCE,
  element: P.MATCH_ELEMENT,
  attribute: P.MATCH_ATTRIBUTES,
};

export interface PathGroup {
  address: number;
  automaton: Pick<Automaton<unknown>, "start" | "state" | "counterCount">;
  /** For an ancestor's group. */
  outerPaths: OuterPath[];
}

/** Gives the address of a table's, a field's or an outer path's structure, also before that is written. */
export interface Addresses {
  of(part: object): number;
}

export class PathGroups {
  /** In an order that is the same for every program of a recipe, so that an index names a group to another thread. */
  readonly all: PathGroup[] = [];
  readonly #tools: AutomatonTools;
  readonly #writer: ProgramWriter;
  readonly #addresses: Addresses;
  readonly #linkGroups = new Map<Link, number>();
  readonly #writeFields: (fields: FieldPlan[]) => void;

  constructor(tools: AutomatonTools, addresses: Addresses, writeFields: (fields: FieldPlan[]) => void) {
    this.#writeFields = writeFields;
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
      ...fields.flatMap((field, slot) => field.own.map((path) => this.#route(field, slot, path))),
    ];
    return this.#add({ paths, actions: ({ reached }) => this.#fieldActions(reached) }, {
      slotCount: fields.length + links.length,
      fields: fields.length > 0 ? this.#addresses.of(fields[0]) : 0,
      fieldCount: fields.length,
      links: writer.chain(links, (link, next) =>
        writer.structure({
          next,
          field: this.#addresses.of(link.field),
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

  /**
   * The group of all tables' `select` paths. Each of `ancestors` is opened in every element that may have a record
   * of its table as far below as its paths go up.
   */
  ofSelects(tables: Table[], selects: Step[][][], ancestors: PathGroup[], countsAll: boolean): PathGroup {
    return this.#add<number>({
      paths: [
        ...selects.flatMap((paths, table) => paths.map((steps) => ({ steps, target: table }))),
        ...countsAll
          ? [{ steps: [{ name: "*", isDescendant: true, predicates: [], isCounted: true }], target: -1 }]
          : [],
      ],
      actions: (progress) => {
        const ended = new Set(
          progress.reached.filter(({ step, target }) => !step && target >= 0).map(({ target }) => target),
        );
        // Unless a table is nested, only the outermost match is a record.
        progress.waiting = progress.waiting.filter(({ target }) => !ended.has(target) || tables[target].nested);
        const isOpened = ({ outerPaths: [{ table, up }] }: PathGroup): boolean =>
          up < Infinity &&
          progress.waiting.some(({ target, step }) => target === table && mayEndAt(selects[table], step!, up));
        return this.#write([
          ...[...ended].map((table) => ({ kind: P.OPEN_RECORD, subject: this.#addresses.of(tables[table]) })),
          ...ancestors.filter(isOpened).map(({ address }) => ({ kind: P.OPEN_ANCESTOR, subject: address })),
        ]);
      },
    }, {});
  }

  #ofLink(link: Link): number {
    if (!this.#linkGroups.has(link)) this.#linkGroups.set(link, this.#ofPaths(link.field, link.paths));
    return this.#linkGroups.get(link)!;
  }

  /** A group whose frame has one slot, for some of a field's matches. */
  #ofPaths(field: FieldPlan, paths: Path[]): number {
    const routes = paths.map((path) => this.#route(field, 0, path));
    return this.#add({ paths: routes, actions: ({ reached }) => this.#fieldActions(reached) }, {}).address;
  }

  /**
   * A path, up to its first test that a start tag can't decide. There it ends in a guard, which has that test and the
   * rest of the path.
   */
  #route(field: FieldPlan, slot: number, path: Path): Paths<FieldTarget>["paths"][0] {
    const index = path.steps.findIndex((step) => !streams({ steps: [step] }));
    if (index < 0) return { steps: path.steps, target: { field, slot, path } };
    const step = path.steps[index];
    const decided = step.predicates.findIndex((predicate) => !isTagPredicate(predicate));
    const guard = this.#guard(
      step.predicates.slice(decided),
      this.#ofPaths(field, [{ ...path, steps: path.steps.slice(index + 1) }]),
    );
    const steps = [...path.steps.slice(0, index), { ...step, predicates: step.predicates.slice(0, decided) }];
    return { steps, target: { field, slot, path, guard } };
  }

  #guard(predicates: Predicate[], restGroup: number): number {
    const writer = this.#writer;
    const fields = new Map(predicates.flatMap((test) => "value" in test ? [[test, testField(test)] as const] : []));
    const slots = [...fields.keys()] as Predicate[];
    this.#writeFields([...fields.values()]);
    const tests = writer.chain(predicates, (test, next) => {
      if ("isLast" in test) return writer.structure({ kind: P.IS_LAST, next });
      if ("position" in test) {
        return writer.structure({ kind: P.IS_NTH, next, position: Math.min(test.position, 2 ** 31 - 1) });
      }
      const value = test.value !== undefined && writer.withArena((values) => values.add(test.value!));
      const isUnequal = "isUnequal" in test && test.isUnequal;
      return writer.structure({
        kind: P.HAS_CONTENT,
        next,
        position: 0,
        slot: slots.indexOf(test),
        value,
        isUnequal,
        isNegated: test.isNegated,
      });
    });
    return writer.structure({ tests, testGroup: this.ofFields([...fields.values()], false), restGroup });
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
    for (const { predicates } of paths.paths.flatMap(({ steps }) => steps)) {
      for (const test of predicates) if ("attribute" in test) this.#tools.nameTests.pin(test.attribute);
    }
    const automaton = new Automaton(paths, this.#tools);
    const address = this.#writer.structure({
      slotCount,
      state: automaton.state(automaton.start),
      actions: automaton.startActions,
      fields,
      fieldCount,
      links,
      outerPaths: outerPaths.length > 0 ? this.#addresses.of(outerPaths[0]) : 0,
    });
    return this.all[this.all.length] = { address, automaton, outerPaths };
  }

  #fieldActions(reached: Item<FieldTarget>[]): number {
    const ends = reached.filter(({ step }) => !step).map(({ target }) => target);
    const links = new Set(ends.flatMap((end) => "link" in end ? [end.link] : []));
    const ofFields = ends.filter((end) => "field" in end);
    const matches = ofFields.filter(({ guard }) => guard === undefined);
    const fields = new Map(matches.map(({ field, slot }) => [field, slot]));
    return this.#write([
      ...[...links].map((link) => ({ kind: P.OPEN_LINK, subject: this.#ofLink(link) })),
      ...ofFields.flatMap(({ field, slot, guard }) =>
        guard ? [{ kind: P.MATCH_CANDIDATE, subject: this.#addresses.of(field), slot, detail: guard }] : []
      ),
      ...[...fields].flatMap(([field, slot]) =>
        this.#matchActions(field, slot, matches.filter((end) => end.field === field).map(({ path }) => path))
      ),
    ]);
  }

  /**
   * The actions for the alternatives of a field that end at one element. Each thing is taken once, in reading order.
   */
  #matchActions(field: FieldPlan, slot: number, paths: Path[]): Action[] {
    const subject = this.#addresses.of(field);
    const attributes = [...new Set(paths.flatMap(({ attribute }) => attribute ?? []))];
    const detail = this.#writer.chain(attributes, (name, next) => this.#tools.nameTests.ofAttribute(name, next));
    return Object.entries(MATCHES).filter(([take]) => paths.some((path) => path.take === take))
      .map(([, kind]) => ({ kind, subject, slot, detail }));
  }

  #outerPathActions(outerPath: OuterPath, ended: Path[], passesThrough: boolean): Action[] {
    const subject = this.#addresses.of(outerPath);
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

/** The field that gathers what a test looks at. */
function testField(test: Exclude<Predicate, { position: number } | { isLast: true }>): FieldPlan {
  const own = "paths" in test
    ? test.paths
    : [{ up: 0, steps: [], take: "attribute" as const, attribute: test.attribute, alternative: 0 }];
  const take = test.value === undefined ? "exists" : "text";
  return {
    name: "",
    fullName: "",
    path: "",
    take,
    list: true,
    required: false,
    own,
    links: [],
    outerPaths: [],
    isTest: true,
  };
}

/** Whether a select that waits at one of its steps may end so many levels further down. */
export function mayEndAt(select: Step[][], step: Step, levels: number): boolean {
  const steps = select.find((steps) => steps.includes(step))!;
  const rest = steps.slice(steps.indexOf(step));
  return rest.length === levels || (rest.length < levels && rest.some(({ isDescendant }) => isDescendant));
}
