/** Compiles a table's rules to the kernels' instructions. */
import * as P from "../kernels/program.ts";
import type { Condition, Instruction, KeyRule, ValueStep } from "../rules/rule.ts";
import type { Value } from "../base/value.ts";
import type { FieldPlan } from "./fields.ts";
import type { ProgramWriter, Words } from "./writer.ts";

const CONVERSIONS = {
  string: P.TO_STRING,
  int: P.TO_INT,
  float: P.TO_FLOAT,
  decimal: P.TO_DECIMAL,
  bool: P.TO_BOOL,
  datetime: P.TO_DATETIME,
  date: P.TO_DATE,
};
const ANY_SCALE = 2 ** 31 - 1;
const CHECKS_KEYS = 2;
const TABLE_SIZE = 12;

type InstructionGroup = Exclude<Instruction, { kind: "keys" }> | KeyRule[];

/**
 * Joins neighbouring rules that work key by key, so that they run as one pass. A rule that adds keys ends its group,
 * since the next rule must see those keys.
 */
function grouped(instructions: Instruction[]): InstructionGroup[] {
  const groups: InstructionGroup[] = [];
  for (const instruction of instructions) {
    const last = groups.at(-1);
    if (instruction.kind !== "keys") groups.push(instruction);
    else if (Array.isArray(last) && !last.at(-1)!.adds?.length) last.push(instruction.rule);
    else groups.push([instruction.rule]);
  }
  return groups;
}

export class RuleWriter {
  /** The steps and conditions by their addresses. The host runs them on the values that the kernels can't handle. */
  readonly steps = new Map<number, ValueStep>();
  readonly conditions = new Map<number, Condition>();
  readonly #writer: ProgramWriter;
  /** Each inner rule is written once, since a rule such as `case` is its own inner rule. */
  readonly #innerRules = new Map<KeyRule, number>();
  readonly #operands = new Map<ValueStep, Words>();

  constructor(writer: ProgramWriter) {
    this.#writer = writer;
  }

  instructions(instructions: Instruction[]): number {
    return this.#groups(grouped(instructions));
  }

  /**
   * Writes the rules for rows in the compact shape. `row` applies the first key rules as the attributes are read, and
   * `rules` are the others.
   */
  rowOfAttributes(prefix: string, instructions: Instruction[]): [row: number, rules: number] {
    const groups = grouped(instructions);
    const first = Array.isArray(groups[0]) ? groups.shift() as KeyRule[] : [];
    const { names } = this.#writer.space;
    return [this.#keyRules(first, (id) => prefix + names.byId[id].text), this.#groups(groups)];
  }

  /** Like `rowOfAttributes`, for a table whose fields each take a different attribute of the record. */
  rowOfFields(fields: FieldPlan[], instructions: Instruction[]): [row: number, rules: number] {
    const writer = this.#writer;
    const row = writer.cache((id) => {
      const index = fields.findIndex(({ own }) => own[0].attribute === writer.space.names.byId[id].text);
      const { name, convert } = fields[index] ?? {};
      return writer.structure({
        key: index >= 0 && this.#key(name),
        steps: convert && this.step(convert),
        field: index,
      });
    }, { checksKeys: false, additions: this.#members(fields.map(({ name }) => [name, null])) });
    return [row, this.instructions(instructions)];
  }

  #groups(groups: InstructionGroup[]): number {
    return this.#writer.chain(groups, (group, next) => {
      const { kind, ...rest } = Array.isArray(group)
        ? { kind: P.APPLY_KEY_RULE, operand: this.#keyRules(group) }
        : this.#instruction(group);
      return this.#writer.structure({ kind, next, ...rest });
    });
  }

  step(step: ValueStep, next = 0): number {
    if (!this.#operands.has(step)) this.#operands.set(step, this.#operandsOf(step));
    const { kind, ...operands } = this.#operands.get(step)!;
    const address = this.#writer.structure({ kind, next, ...operands });
    this.steps.set(address, step);
    return address;
  }

  #instruction(instruction: Exclude<Instruction, { kind: "keys" }>): Words {
    const writer = this.#writer;
    switch (instruction.kind) {
      case "filter": {
        const operand = writer.chain(instruction.conditions, (condition, next) => this.#condition(condition, next));
        return { kind: instruction.keeps ? P.KEEP_IF : P.DROP_IF, operand };
      }
      case "promote": {
        const move = ([name, path]: [string, string[]], next: number): number =>
          writer.structure({ next, key: this.#key(name), path: this.#path(path) });
        return { kind: P.PROMOTE, operand: writer.chain(instruction.moves, move) };
      }
      case "explode":
        return { kind: P.EXPLODE, operand: 0, path: this.#path(instruction.path) };
      case "template": {
        const operand = writer.chain(instruction.parts, (part, next) =>
          writer.structure(
            typeof part === "string"
              ? { next, text: this.#value(part), path: 0 }
              : { next, text: 0, path: this.#path(part) },
          ));
        return {
          kind: P.SET_TEMPLATE,
          operand,
          path: this.#path(instruction.path),
          textKey: this.#key(instruction.textKey),
        };
      }
    }
  }

  #keyRules(rules: KeyRule[], nameOf = (key: number): string => this.#writer.values.nameOf(key)): number {
    const writer = this.#writer;
    const adds = rules.at(-1)?.adds ?? [];
    const address: number = writer.cache((key) => {
      const name = nameOf(key);
      const { finalName, droppedBy, steps } = combinedEffect(name, rules);
      // A key that is dropped later could still clash with one that an earlier rule renames.
      const isKept = droppedBy !== 0;
      if (isKept && (finalName !== name || droppedBy)) writer.space.words[address / 4 + CHECKS_KEYS] = 1;
      return writer.structure({
        key: droppedBy
          ? writer.withArena((values) => values.droppedKey(`${droppedBy} ${finalName}`))
          : isKept && this.#key(finalName),
        steps: writer.chain(
          steps,
          (step, next) =>
            "run" in step
              ? this.step(step, next)
              : writer.structure({ kind: P.APPLY_INSIDE, next, operand: this.#inner(step) }),
        ),
      });
    }, { checksKeys: adds.length > 0, additions: this.#members(adds) });
    return address;
  }

  #inner(rule: KeyRule): number {
    if (!this.#innerRules.has(rule)) this.#innerRules.set(rule, this.#keyRules([rule]));
    return this.#innerRules.get(rule)!;
  }

  #operandsOf({ operation }: ValueStep): Words {
    switch (operation?.kind) {
      case undefined:
        return { kind: P.CALL_HOST };
      case "convert":
        if (operation.type === "date" && operation.exact) return { kind: P.TO_EXACT_DATE };
        return { kind: CONVERSIONS[operation.type], operand: Math.min(operation.scale ?? ANY_SCALE, ANY_SCALE) };
      case "unquote":
        return { kind: P.UNQUOTE };
      case "join":
        return { kind: P.JOIN, operand: this.#value(operation.separator) };
      case "trim":
        return { kind: P.TRIM };
      case "lookup":
        return {
          kind: P.LOOK_UP,
          operand: this.#table(operation.entries.map(([text, result]) => [text, this.#value(result)])),
        };
      case "split":
        return { kind: P.SPLIT, operand: this.#separators(operation.separators) };
      case "constant":
        return { kind: P.SET_CONSTANT, operand: this.#value(operation.value) };
      case "default":
        return { kind: P.SET_DEFAULT, operand: this.#value(operation.value) };
      case "list":
        return { kind: P.MAKE_LIST };
      case "flatten":
        return { kind: P.FLATTEN, operand: this.#key(operation.child) };
      case "fill":
        return { kind: P.FILL_INSIDE, operand: this.#inner(operation.rule), textKey: this.#key(operation.textKey) };
    }
  }

  #separators(separators: string[]): number {
    const { space, values } = this.#writer;
    const address = this.#writer.structure({ texts: this.#value(separators) }, 256);
    for (const separator of separators) {
      const [from] = values.spanOf(this.#value(separator));
      space.bytes[address + 4 + space.bytes[from]] = 1;
    }
    return address;
  }

  #condition(condition: Condition, next: number): number {
    const { path, holds, operation: test } = condition;
    const isNegated = test !== undefined && "isNegated" in test && test.isNegated;
    const head = { next, path: this.#path(path), ifAbsent: holds(undefined), ifNull: holds(null), isNegated };
    let words: Words = { kind: test?.kind === "exists" ? P.EXISTS : P.ASKS_HOST, ...head };
    if (test?.kind === "oneOf") {
      const among = (read: (text: string) => Value | undefined): number =>
        this.#table(
          test.spellings.filter((text) => read(text) !== undefined && holds(read(text)) !== isNegated).map((
            text,
          ) => [text, 1]),
        );
      const integers = among((text) =>
        /^-?\d+$/.test(text) && String(Number(text)) === text ? Number(text) : undefined
      );
      words = { kind: P.IS_ONE_OF, ...head, strings: among((text) => text), integers, readsText: test.readsText };
    } else if (test?.kind === "number" || test?.kind === "instant") {
      const kind = test.kind === "number" ? P.COMPARES_TO_NUMBER : P.COMPARES_TO_INSTANT;
      const orders = [P.BELOW, P.EQUAL, P.ABOVE].reduce(
        (sum, bit, index) => sum | (test.accepts(index - 1) ? bit : 0),
        0,
      );
      words = { kind, ...head, strings: 0, integers: 0, readsText: 0, bound: this.#value(test.bound), orders };
    }
    const address = this.#writer.structure(words);
    this.conditions.set(address, condition);
    return address;
  }

  #table(entries: [text: string, word: number][]): number {
    const { space, values } = this.#writer;
    const table = this.#writer.structure({}, TABLE_SIZE);
    for (const [text, word] of entries) space.kernels.addToTable(table, ...values.spanOf(this.#value(text)), word);
    return table;
  }

  /** An object with these members, in this order. */
  #members(members: [string, Value][]): number {
    return this.#writer.withArena((values) => values.addObject(members));
  }

  #path(path: string[]): number {
    return this.#writer.chain(path, (name, next) => this.#writer.structure({ key: this.#key(name), next }));
  }

  #key(name: string): number {
    return this.#writer.withArena((values) => values.key(name));
  }

  #value(value: Value): number {
    return this.#writer.withArena((values) => values.add(value));
  }
}

/** What several rules make of a key: its last name, the index of the rule that drops it, and what its value goes through. */
function combinedEffect(
  name: string,
  rules: KeyRule[],
): { finalName: string; droppedBy?: number; steps: (ValueStep | KeyRule)[] } {
  const steps: (ValueStep | KeyRule)[] = [];
  for (const [index, rule] of rules.entries()) {
    const { rename = name, drop, value, inner } = rule.effect(name) ?? {};
    if (drop) return { finalName: name, droppedBy: index, steps };
    name = rename;
    if (value ?? inner) steps.push((value ?? inner)!);
  }
  return { finalName: name, steps };
}
