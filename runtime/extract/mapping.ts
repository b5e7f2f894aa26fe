/** Settles rules at compile time: works out once, for each key, what a list of rules makes of it. */
import { toJson } from "../base/json.ts";
import type { Value } from "../base/value.ts";
import type { Table } from "../recipe/checked.ts";
import { eachObject, keyApplier } from "../rules/key_rule.ts";
import type { KeyRule, Rule, ValueStep } from "../rules/rule.ts";
import type { Constant, JsonWriter } from "./output.ts";

/** The rule that puts a table on the object path, if there is one. Those before it still run on bytes. */
export function firstUnsettled({ rules, shape, fields }: Table): Rule | undefined {
  return shape.kind === "tree" && !fields ? rules[0] : rules.find((rule) => !rule.settled);
}

/** Thrown for a record that only the rules themselves can judge. */
export const UNSETTLED: Error = new Error("the record needs the object path");

/** What becomes of one key. */
export class MappedKey {
  /** `,"key":` under its final name. Empty if it is dropped. */
  key!: Constant;
  isDropped = false;
  /** Dropped before any rule could refuse its value, which then need not be written at all. */
  isIgnored = false;
  /** Another key comes to have the same name, which is an error if a record has both. */
  isContested = false;
  /** All that the rules do to the value. */
  change: ValueStep | undefined;
  /** The part of it that `inner` doesn't cover, and the kernels' number for that. */
  step: ValueStep | undefined;
  conversion = 0;
  /** For a key that a rule adds, its value as JSON. */
  added: string | undefined;
  /** The added keys that this one makes needless. */
  covers: MappedKey[] = [];
  /** For the writer: the object it was last met in, and its latest entry there. */
  object = 0;
  entry = 0;
  #inner: KeyMapping | undefined;
  #makeInner: () => KeyMapping;

  constructor(makeInner: () => KeyMapping) {
    this.#makeInner = makeInner;
  }

  /** For the keys of the value. Made on demand, since a rule may be its own inner rule. */
  get inner(): KeyMapping {
    return this.#inner ??= this.#makeInner();
  }
}

/** The slots of one level of a record. */
export class KeyMapping {
  /** The keys that rules add, in order. */
  readonly additions: MappedKey[] = [];
  // Caches that the writers keep, by the id of a name or the index of a field.
  readonly attributeSlots: (MappedKey | undefined)[] = [];
  readonly childSlots: (MappedKey | undefined)[] = [];
  readonly fieldSlots: (MappedKey | undefined)[] = [];
  /** The offset of the kernel's table of attributes, or 0. */
  attributeTable = 0;
  readonly #output: JsonWriter;
  readonly #plain: KeyMapping;
  readonly #rules: KeyRule[];
  readonly #slots = new Map<string, MappedKey>();
  /** After each rule, the names that keys of the input have come to have, and those that added keys have. */
  readonly #claimed: Set<string>[];
  readonly #addedNames: Map<string, { slot: MappedKey; stage: number }>[];

  /** `plain` is the layout without rules, which all levels that no rule reaches share. */
  constructor(output: JsonWriter, rules: KeyRule[] = [], plain?: KeyMapping) {
    this.#plain = plain ?? this;
    this.#output = output;
    this.#rules = rules;
    this.#claimed = rules.map(() => new Set());
    this.#addedNames = rules.map(() => new Map());
    rules.forEach((rule, stage) => rule.adds?.forEach(([key, value]) => this.#add(key, value, stage)));
  }

  slot(key: string): MappedKey {
    let slot = this.#slots.get(key);
    if (slot) return slot;
    this.#slots.set(
      key,
      slot = this.#follow(key, 0, (slot, name, stage) => {
        if (this.#claimed[stage].has(name)) slot.isContested = true;
        this.#claimed[stage].add(name);
        this.#meetAddition(slot, name, stage);
      }),
    );
    return slot;
  }

  #add(key: string, value: Value, first: number): void {
    const names: string[] = [];
    const slot = this.#follow(key, first + 1, (_, name, stage) => names[stage] = name);
    names[first] = key;
    names.forEach((name, stage) => {
      if (this.#addedNames[stage].has(name)) slot.isContested = true;
      else this.#addedNames[stage].set(name, { slot, stage: first });
    });
    slot.added = toJson(value);
    this.additions.push(slot);
  }

  /** A key that has the name of an addition as it is made replaces it. One that gets that name later clashes. */
  #meetAddition(slot: MappedKey, name: string, stage: number): void {
    const addition = this.#addedNames[stage].get(name);
    if (addition?.stage === stage) slot.covers.push(addition.slot);
    else if (addition && !slot.covers.includes(addition.slot)) slot.isContested = true;
  }

  /** Follows a key through the rules from `first` on, and tells `visit` its name after each. */
  #follow(key: string, first: number, visit: (slot: MappedKey, name: string, stage: number) => void): MappedKey {
    const steps: ValueStep[] = [];
    const inners: KeyRule[] = [];
    const slot: MappedKey = new MappedKey(() => this.#layoutFor(slot.step ? [] : inners));
    for (let stage = first; stage < this.#rules.length && !slot.isDropped; stage++) {
      const { rename = key, drop, value, inner } = this.#rules[stage].effect(key) ?? {};
      key = rename;
      if (drop) slot.isDropped = true;
      else visit(slot, key, stage);
      if (inner) inners.push(inner);
      if (value || inner) steps.push(value ?? { run: eachObject(keyApplier(inner!)) });
    }
    slot.key = this.#output.define(slot.isDropped ? "" : `,${JSON.stringify(key)}:`);
    slot.isIgnored = slot.isDropped && steps.length === 0;
    slot.change = steps.length > 1 ? { run: (value) => steps.reduce((next, step) => step.run(next), value) } : steps[0];
    slot.step = steps.length > inners.length ? slot.change : undefined;
    slot.conversion = this.#output.conversionFor(slot.step);
    return slot;
  }

  #layoutFor(rules: KeyRule[]): KeyMapping {
    const isSame = rules.length === this.#rules.length && rules.every((rule, index) => rule === this.#rules[index]);
    return isSame ? this : rules.length === 0 ? this.#plain : new KeyMapping(this.#output, rules, this.#plain);
  }
}
