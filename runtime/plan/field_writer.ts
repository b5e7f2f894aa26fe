/** Writes the kernels' structures for fields and for their outer paths. */
import * as P from "../kernels/program.ts";
import { streams } from "../paths/path.ts";
import { type FieldPlan, type OuterPath, pathsOf } from "./fields.ts";
import type { AutomatonTools } from "./automaton.ts";
import { type Addresses, PathGroups } from "./path_groups.ts";
import type { RuleWriter } from "./rules.ts";
import type { ProgramWriter } from "./writer.ts";

const TAKES = { text: P.TAKES_TEXT, exists: P.TAKES_EXISTENCE, xml: P.TAKES_XML, object: P.TAKES_OBJECT };

export class FieldWriter {
  /** Each field, by the address of its structure. */
  readonly fields = new Map<number, FieldPlan>();
  readonly groups: PathGroups;
  readonly #tools: AutomatonTools;
  readonly #writer: ProgramWriter;
  readonly #addresses: Addresses;
  readonly #conversions: RuleWriter;

  /**
   * `plainShape` is the shape for the fields that stand for tests in paths. Any will do, since those take no object.
   */
  constructor(tools: AutomatonTools, addresses: Addresses, conversions: RuleWriter, plainShape: number) {
    this.groups = new PathGroups(tools, addresses, (fields) => this.writeFields(fields, plainShape));
    this.#tools = tools;
    this.#writer = tools.writer;
    this.#addresses = addresses;
    this.#conversions = conversions;
  }

  writeFields(fields: FieldPlan[], shape: number): void {
    const { writer, nameTests } = this.#tools;
    fields.forEach((field, index) => {
      const { links, outerPaths, default: fallback, entries, first } = field;
      const isGathered = links.length > 0 || !pathsOf(field).every(streams);
      const isList = field.list || entries !== undefined;
      const takes = field.fields ? P.TAKES_FIELDS : TAKES[field.take];
      const rendered = field.renderer ? field.renderer.replaces ?? ["*"] : [];
      if (field.fields) this.writeFields(field.fields, shape);
      for (const { attribute } of pathsOf(field)) if (attribute) nameTests.pin(attribute);
      this.fields.set(this.#addresses.of(field), field);
      writer.fill(this.#addresses.of(field), {
        next: this.#first(fields.slice(index + 1, index + 2)),
        key: !entries?.spread && writer.withArena((values) => values.key(field.name)),
        takes,
        isPlain: takes === P.TAKES_TEXT && !isList && !isGathered && !first && !field.convert &&
          outerPaths.length === 0,
        isList,
        isRequired: field.required,
        keepsAll: isList || isGathered || outerPaths.length > 0,
        isGathered,
        isLenient: field.lenient,
        renderedNames: writer.chain(rendered, (name, next) => nameTests.ofElement(`*:${name}`, next)),
        readsNil: !entries && !field.isTest,
        first: !first ? 0 : field.hasAlternative ? P.FIRST_OR_NEXT : P.FIRST,
        entries: !entries ? 0 : entries.isNextSibling ? P.VALUES_FOLLOW : P.VALUES_INSIDE,
        conversion: field.convert && this.#conversions.step(field.convert),
        fallback: fallback !== undefined && writer.withArena((values) => values.add(fallback)),
        shape,
        group: field.fields && this.groups.ofFields(field.fields, outerPaths.length > 0),
        outerPaths: this.#first(outerPaths),
      });
    });
  }

  /** Writes the outer paths, and returns them in groups that start at the same ancestor. */
  writeOuterPaths(outerPaths: OuterPath[]): OuterPath[][] {
    const groups = new Map<string, OuterPath[]>();
    for (const outerPath of outerPaths) {
      const { index, table, field, up } = outerPath;
      const ofTable = outerPaths.filter((other) => other.table === table && other.index > index);
      this.#writer.fill(this.#addresses.of(outerPath), {
        nextOfField: this.#first(field.outerPaths.filter((other) => other.index > index)),
        nextOfGroup: this.#first(ofTable.filter((other) => other.up === up)),
        nextOfTable: this.#first(ofTable),
        index,
        up: up === Infinity ? -1 : up,
        field: this.#addresses.of(field),
      });
      groups.set(`${table} ${up}`, [...groups.get(`${table} ${up}`) ?? [], outerPath]);
    }
    return [...groups.values()];
  }

  #first(parts: object[]): number {
    return parts.length > 0 ? this.#addresses.of(parts[0]) : 0;
  }
}
