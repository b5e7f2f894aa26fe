/** Compiles a job's recipe to a program in a workspace's memory. */
import type { Step } from "../paths/parser.ts";
import { parseSelect } from "../paths/path.ts";
import * as P from "../kernels/program.ts";
import { ValueStore } from "../kernels/value_store.ts";
import { Workspace } from "../kernels/workspace.ts";
import type { Table } from "../recipe/checked.ts";
import type { Condition, Instruction, ValueStep } from "../rules/rule.ts";
import type { AutomatonTools } from "./automaton.ts";
import { FieldWriter } from "./field_writer.ts";
import { type FieldPlan, onlyAttribute, type OuterPath, planFields, someField } from "./fields.ts";
import { firstFunction, type Job, needsObjects } from "./job.ts";
import { NameTests } from "./name_tests.ts";
import { RuleWriter } from "./rules.ts";
import { mayEndAt, type PathGroup } from "./path_groups.ts";
import { UnmappedPaths } from "./unmapped_paths.ts";
import { ProgramWriter } from "./writer.ts";

/** The words of a table that change while the program runs. */
const [TABLE_RULES, TABLE_HAS_MATCHED] = [9, 12];
/** What the cache of attributes' keys has for `xmlns` declarations. */
const NO_KEY = 1;
const BUFFER_SIZE = 12;

let spare: Program | undefined;

export class Program {
  readonly job: Job;
  readonly space: Workspace;
  readonly values: ValueStore;
  readonly tools: AutomatonTools;
  readonly selects: Step[][][];
  readonly outerPaths: OuterPath[] = [];
  readonly groups: PathGroup[];
  /** The groups that start at the document: that of the selects, then those of the paths that go up to it. */
  readonly outermost: PathGroup[];
  /** For each table, how many of its rules the kernels apply. */
  readonly rulesDone: number[];
  /** The addresses of the record buffers: one for each table if their records are kept apart, or else one for all. */
  readonly recordBuffers: number[];
  /** A buffer for JSON that is no part of an output. */
  readonly scratch: number;
  /** How many names the program itself refers to. Their ids must never change. */
  readonly pinnedNames: number;
  readonly notesOrigins: boolean;
  /** Absent if the recipe ignores unmapped values. */
  readonly unmappedPaths: UnmappedPaths | undefined;
  readonly #writer: ProgramWriter;
  /** The fields' conversions. */
  readonly #conversions: RuleWriter;
  /** The rules are written anew whenever keys are forgotten. */
  #rules!: RuleWriter;
  #ruleCaches!: ProgramWriter;
  readonly #tableFields: (FieldPlan[] | undefined)[];
  readonly #addresses = new Map<object, number>();
  readonly #fieldWriter: FieldWriter;

  /**
   * A small input takes less time to read than a program to compile, so the last program released is used again for the
   * same job.
   */
  static acquire(job: Job): Program {
    const last = spare;
    spare = undefined;
    if (last?.job === job) return last;
    last?.space.release();
    return new Program(job, Workspace.acquire());
  }

  private constructor(job: Job, space: Workspace) {
    const { tables, namespaces, unmapped } = job.recipe;
    this.job = job;
    this.space = space;
    this.selects = tables.map(({ select }) => parseSelect(select));
    this.rulesDone = tables.map(({ rules }, index) => {
      const first = firstFunction(tables[index]);
      return first ? rules.indexOf(first) : rules.length;
    });
    const needs = { outerPaths: this.outerPaths, countsAll: false };
    const fields = this.#tableFields = tables.map(({ fields }, index) =>
      fields && planFields(fields, index, this.selects[index], needs)
    );

    this.notesOrigins = job.needsOrigins || needsObjects(job);
    space.kernels.beginProgram(settingsOf(job, this.notesOrigins), this.outerPaths.length);
    this.values = new ValueStore(space, !job.writesColumns);
    const writer = this.#writer = new ProgramWriter(space, this.values, space.statics.programArena);
    this.#conversions = new RuleWriter(writer);
    const nameTests = new NameTests(writer, namespaces, job.recipe.input.mode === "strict");
    this.tools = { writer, nameTests, branches: new Map(), states: new Map() };
    this.recordBuffers = (job.order === "apart" ? tables : [tables]).map(() => space.kernels.newRecordBuffer() >>> 0);
    this.scratch = writer.structure({}, BUFFER_SIZE);

    this.unmappedPaths = unmapped === "ignore" ? undefined : new UnmappedPaths(writer);
    space.kernels.watchUnmapped(this.unmappedPaths?.root ?? 0, nameTests.ofSchemaAttributes(), unmapped === "fail");
    space.kernels.setNilName(nameTests.ofNil());

    const addresses = { of: (part: object) => this.addressOf(part) };
    this.#fieldWriter = new FieldWriter(this.tools, addresses, this.#conversions, this.#shape(tables[0].shape, false));
    const { groups } = this.#fieldWriter;
    tables.forEach((table, index) => this.#writeTable(table, index, fields[index]));
    const ancestors = this.#fieldWriter.writeOuterPaths(this.outerPaths).map((group) => groups.ofAncestor(group));
    const fromDocument = ancestors.filter(({ outerPaths: [{ table, up }] }) =>
      up === Infinity || this.selects[table].some(([first]) => mayEndAt(this.selects[table], first, up))
    );
    this.outermost = [groups.ofSelects(tables, this.selects, ancestors, needs.countsAll), ...fromDocument];
    this.groups = groups.all;
    this.pinnedNames = space.names.count;
    space.kernels.pinKeys();
    this.#writeRules();
  }

  /** The address of the structure for a table, a field or an outer path. The first call reserves it. */
  addressOf(part: object): number {
    if (!this.#addresses.has(part)) this.#addresses.set(part, this.#writer.reserve());
    return this.#addresses.get(part)!;
  }

  fieldAt(address: number): FieldPlan {
    return this.#fieldWriter.fields.get(address)!;
  }

  outerPathAt(address: number): OuterPath {
    return this.outerPaths.find((outerPath) => this.addressOf(outerPath) === address)!;
  }

  stepAt(address: number): ValueStep {
    return this.#conversions.steps.get(address) ?? this.#rules.steps.get(address)!;
  }

  conditionAt(address: number): Condition {
    return this.#rules.conditions.get(address)!;
  }

  resolve(cache: number, subject: number): number {
    return this.#writer.resolve(cache, subject) ?? this.#ruleCaches.resolve(cache, subject)!;
  }

  setMatched(table: number, hasMatched: boolean): void {
    this.space.words[this.addressOf(this.job.recipe.tables[table]) / 4 + TABLE_HAS_MATCHED] = Number(hasMatched);
  }

  /** Keeps the program for the next input. Nothing that points into its memory may be used afterwards. */
  release(): void {
    if (!this.space.isWorthKeeping) return;
    this.space.clearText();
    this.space.host = undefined;
    spare?.space.release();
    spare = this;
  }

  /** Empties the caches that go by the ids of names. */
  forgetNames(): void {
    this.#writer.clearCaches();
    this.#ruleCaches.clearCaches();
  }

  /** Frees all that depends on the input's keys. No record may be half built, and the record buffers must be empty. */
  forgetKeys(): void {
    const { kernels, statics } = this.space;
    for (const records of this.recordBuffers) kernels.forgetColumns(records);
    this.forgetNames();
    kernels.clearArena(statics.cacheArena);
    kernels.forgetKeys();
    this.values.forgetKeys();
    this.#writeRules();
  }

  #writeRules(): void {
    this.#ruleCaches = new ProgramWriter(this.space, this.values, this.space.statics.cacheArena);
    this.#rules = new RuleWriter(this.#ruleCaches);
    this.job.recipe.tables.forEach((table, index) => {
      const instructions = table.rules.slice(0, this.rulesDone[index]).map((rule) => rule.instruction!);
      const words = [
        this.#rules.instructions(instructions),
        ...this.#writeRow(table, this.#tableFields[index], instructions),
      ];
      this.space.words.set(words, this.addressOf(table) / 4 + TABLE_RULES);
    });
  }

  /** Lets the kernels take a table's empty elements as rows, if those need nothing but their attributes. */
  #writeRow({ shape }: Table, fields: FieldPlan[] | undefined, instructions: Instruction[]): number[] {
    if (this.job.recipe.errors.rejects !== undefined) return [];
    if (!fields) return shape.kind === "compact" ? this.#rules.rowOfAttributes(shape.attributes, instructions) : [];
    const names = new Set(fields.map(onlyAttribute));
    const isPlain = (name: string | undefined): boolean => name !== undefined && this.tools.nameTests.isExact(name);
    return names.size === fields.length && [...names].every(isPlain)
      ? this.#rules.rowOfFields(fields, instructions)
      : [];
  }

  #writeTable(table: Table, index: number, fields: FieldPlan[] | undefined): void {
    const { job, values } = this;
    const keepsSource = job.recipe.errors.rejects !== undefined;
    const compact = this.#shape(table.shape, false);
    const outerPath = this.outerPaths.find((outerPath) => outerPath.table === index);
    if (fields) this.#fieldWriter.writeFields(fields, compact);
    const label = job.order === "labelled" && this.#writer.withArena(() => values.addObject([["_table", table.name!]]));
    this.#writer.fill(this.addressOf(table), {
      index,
      group: fields && this.#fieldWriter.groups.ofFields(fields, true),
      shape: table.shape.kind === "tree" ? this.#shape(table.shape, true) : compact,
      keepsElement: keepsSource || !fields,
      keepsSource,
      mayDropElement: fields !== undefined && job.recipe.tables.length > 1,
      outerPaths: outerPath && this.addressOf(outerPath),
      label: label && values.spanOf(label)[0],
      records: this.recordBuffers[job.order === "apart" ? index : 0],
      ...{ rules: 0, row: 0, rowRules: 0, hasMatched: false },
      isNested: table.nested,
    });
  }

  #shape({ attributes, text }: Table["shape"], isTree: boolean): number {
    const { names } = this.space;
    const writer = this.#writer;
    const key = (name: string): number => this.values.key(name);
    return writer.structure({
      attributeKeys: writer.cache((id) =>
        names.byId[id].declaresNamespace ? NO_KEY : key(attributes + names.byId[id].text)
      ),
      childKeys: writer.cache((id) => key(names.byId[id].text)),
      ...writer.withArena(() => ({
        textKey: key(text),
        nameKey: isTree && key("tagName"),
        attributesKey: isTree && key("attributes"),
        childrenKey: isTree && key("children"),
      })),
    });
  }
}

function settingsOf({ recipe: { tables, errors }, writesColumns, order }: Job, notesOrigins: boolean): number {
  const keepsRejects = errors.rejects !== undefined;
  const takesXml = tables.some(({ fields }) => someField(fields, ({ take }) => take === "xml"));
  return (writesColumns ? P.WRITES_COLUMNS : P.TEXT_IS_ESCAPED) | (notesOrigins ? P.NOTES_ORIGINS : 0) |
    (keepsRejects || takesXml ? P.NOTES_SOURCE : 0) | (keepsRejects && notesOrigins ? P.REPORTS_RECORDS : 0) |
    (order === "runs" && tables.length > 1 ? P.REPORTS_TABLES : 0);
}
