/**
 * Turns the paths that start at one element into states and transitions. A state is the set of steps that wait for a
 * child. States and transitions are made when the input first needs them, since there could be very many.
 */
import type { Predicate, Step, TagPredicate } from "../paths/parser.ts";
import * as P from "../kernels/program.ts";
import type { NameTests } from "./name_tests.ts";
import type { ProgramWriter, Words } from "./writer.ts";

/** A place in a path: just before the step `step`, or at the path's end if that is undefined. */
export interface Item<Target> {
  target: Target;
  step: Step | undefined;
}

/** How far the paths have got in one element. */
export interface PathProgress<Target> {
  /** The items behind the steps that the element has passed. */
  reached: Item<Target>[];
  /** The items that wait for its children. */
  waiting: Item<Target>[];
}

export interface Paths<Target> {
  /** Each test in these paths must be one that a start tag decides. */
  paths: { steps: Step[]; target: Target }[];
  /** Writes the actions for an element, and gives the first. It may take items out of `waiting`. */
  actions(progress: PathProgress<Target>): number;
}

/** What all automata of a program share. */
export interface AutomatonTools {
  writer: ProgramWriter;
  nameTests: NameTests;
  /** By the address of each transition that has a test: a function that makes the next transition for an outcome. */
  branches: Map<number, (passed: boolean) => number>;
  /** The items of each state, by its address. */
  states: Map<number, number[]>;
}

interface StepTest {
  write(): Words;
  isNegated: boolean;
  /** Set if it tests the element's name. */
  name?: string;
}

// The words of a transition.
const [FAILED, PASSED] = [1, 2];

const isPosition = (predicate: Predicate): boolean => "position" in predicate;

export class Automaton<Target> {
  /** The indexes of the items that wait at the start, and the actions for the paths that have no step. */
  readonly start: number[];
  readonly startActions: number;
  readonly #tools: AutomatonTools;
  readonly #actions: Paths<Target>["actions"];
  readonly #items: Item<Target>[] = [];
  readonly #states = new Map<string, number>();

  constructor({ paths, actions }: Paths<Target>, tools: AutomatonTools) {
    this.#tools = tools;
    this.#actions = actions;
    const firsts = paths.map(({ steps, target }) =>
      this.#items.push(...[...steps, undefined].map((step) => ({ target, step }))) - steps.length - 1
    );
    this.start = firsts.filter((index) => this.#items[index].step);
    this.startActions = actions({
      reached: firsts.map((i) => this.#items[i]).filter(({ step }) => !step),
      waiting: [],
    });
  }

  /** The address of the state with these items, whose indexes must be in rising order. Gives 0 for no items. */
  state(indexes: number[]): number {
    if (indexes.length === 0) return 0;
    let address = this.#states.get(indexes.join());
    if (address !== undefined) return address;
    const { writer, nameTests, states } = this.#tools;
    // Names that the same steps match share their transition.
    const transitions = new Map<string, number>();
    address = writer.cache((name) => {
      const candidates = indexes.filter((index) => nameTests.mayMatch(this.#items[index].step!.name, name));
      const key = candidates.join();
      if (!transitions.has(key)) transitions.set(key, this.#transition(indexes, candidates, []));
      return transitions.get(key)!;
    }, { counterCount: this.counterCount(indexes) });
    this.#states.set(indexes.join(), address);
    states.set(address, indexes);
    return address;
  }

  counterCount(indexes: number[]): number {
    return indexes.flatMap((index) => this.#items[index].step!.predicates).filter(isPosition).length;
  }

  /**
   * Writes the transition for a name that the items `candidates` may match. `outcomes` are those of their first tests.
   * If a test is left, the transition is that test. Otherwise it is the result.
   */
  #transition(indexes: number[], candidates: number[], outcomes: boolean[]): number {
    const { writer, branches } = this.#tools;
    const passed: number[] = [];
    let used = 0;
    // Hundreds of paths may wait for one name, whose namespace is then tested only once.
    const hasName = new Map<string | undefined, boolean>();
    for (const index of candidates) {
      let isPassed = true;
      for (const { write, isNegated, name } of this.#testsOf(index, indexes)) {
        if (hasName.has(name)) {
          if ((isPassed = hasName.get(name)!)) continue;
          break;
        }
        if (used === outcomes.length) {
          const address = writer.structure({
            test: writer.structure(write()),
            failed: 0,
            passed: 0,
            state: 0,
            actions: 0,
          });
          branches.set(address, (outcome) => {
            const next = this.#transition(indexes, candidates, [...outcomes, outcome]);
            return writer.space.words[address / 4 + (outcome ? PASSED : FAILED)] = next;
          });
          return address;
        }
        if (name !== undefined) hasName.set(name, outcomes[used]);
        if (!(isPassed = outcomes[used++] !== isNegated)) break;
      }
      if (isPassed) passed.push(index + 1);
    }
    return this.#result(indexes, passed);
  }

  #testsOf(index: number, indexes: number[]): StepTest[] {
    const { writer, nameTests } = this.#tools;
    const { name, predicates, isCounted } = this.#items[index].step!;
    let counter = predicates.some(isPosition) ? this.counterCount(indexes.filter((other) => other < index)) : 0;
    const tests = (predicates as TagPredicate[]).map((predicate): StepTest => {
      if ("position" in predicate) {
        const position = Math.min(predicate.position, 2 ** 31 - 1);
        const test = { kind: P.HAS_POSITION, name: 0, value: 0, position, counter: counter++ };
        return { write: (): Words => test, isNegated: false };
      }
      const { attribute, value, isNegated } = predicate;
      const write = (): Words => ({
        kind: P.HAS_ATTRIBUTE,
        name: nameTests.ofAttribute(attribute),
        value: value === undefined ? 0 : writer.withArena((values) => values.add(value)),
      });
      return { write, isNegated };
    });
    if (nameTests.isByUri(name)) {
      tests.unshift({ write: () => ({ kind: P.HAS_NAME, name: nameTests.ofElement(name) }), isNegated: false, name });
    }
    if (isCounted) tests.unshift({ write: () => ({ kind: P.COUNTS }), isNegated: false });
    return tests;
  }

  #result(indexes: number[], passed: number[]): number {
    const items = this.#items;
    const going = new Set([
      ...indexes.filter((i) => items[i].step!.isDescendant),
      ...passed.filter((i) => items[i].step),
    ]);
    const progress = { reached: passed.map((i) => items[i]), waiting: [...going].map((i) => items[i]) };
    const actions = this.#actions(progress);
    const kept = new Set(progress.waiting);
    const state = this.state([...going].filter((i) => kept.has(items[i])).sort((a, b) => a - b));
    return this.#tools.writer.structure({ test: 0, failed: 0, passed: 0, state, actions });
  }
}
