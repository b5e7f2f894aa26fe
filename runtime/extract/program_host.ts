/** Answers a running program: it does what the kernels can't, and words their errors. */
import { InputError, quote, RecordError, ValueError } from "../base/errors.ts";
import { asValueError } from "../base/value_error.ts";
import type { Host } from "../kernels/interface.ts";
import * as P from "../kernels/program.ts";
import { bufferAt } from "../kernels/value_store.ts";
import { OutOfMemory, TooLarge } from "../kernels/workspace.ts";
import type { FieldPlan } from "../plan/fields.ts";
import type { Program } from "../plan/program.ts";
import type { Origin } from "../sink/core/sink.ts";
import type { Scanner } from "../xml/scanner.ts";
import { type Capture, captureAt } from "./captures.ts";
import type { Collector } from "./collector.ts";
import { refusal } from "./events.ts";
import { rendered } from "./kept_elements.ts";
import { SourceText } from "./source_text.ts";
import type { Survey } from "./survey.ts";
import type { TallyCounter } from "./tallies.ts";

/** What a host works with. */
export interface HostContext {
  program: Program;
  /** The input's name. */
  source: string;
  collector: Collector;
  survey: Survey;
  tallies: TallyCounter;
  /** Gives the scanner, once it knows of the elements that the kernels have opened and closed by themselves. */
  scanner(): Scanner;
}

const NEWLINE = 0x0a;

export class ProgramHost implements Host {
  readonly #context: HostContext;
  readonly #program: Program;
  /** The error of the last step that failed. `failField` then replaces it by one that names the field. */
  #failure!: ValueError;
  #renew: ((id: number) => number) | undefined;

  constructor(context: HostContext) {
    this.#context = context;
    this.#program = context.program;
  }

  resolve(cache: number, subject: number): number {
    return this.#program.resolve(cache, subject);
  }

  branch(transition: number, passed: number): number {
    return this.#program.tools.branches.get(transition)!(passed > 0);
  }

  matchesName(test: number, name: number): boolean {
    return this.#program.tools.nameTests.matches(test, name, () => this.#context.scanner().nesting.scope);
  }

  renewName(name: number): number {
    return this.#renew!(name);
  }

  /** Brings the program up to date with names that have been numbered anew. */
  renewNames(renew: (id: number) => number): void {
    this.#renew = renew;
    this.#program.space.kernels.renewNames();
    this.#program.forgetNames();
  }

  sourceName(value: number): void {
    this.#program.values.write(value, this.#context.source);
  }

  innerXml(element: number, value: number): void {
    this.#program.values.write(value, this.#sourceText().inner(element));
  }

  render(field: number, element: number, value: number): void {
    const program = this.#program;
    program.values.writeJoined(value, rendered(program, element, program.fieldAt(field).renderer!));
  }

  runStep(step: number, value: number): boolean {
    const { values } = this.#program;
    try {
      values.write(value, this.#program.stepAt(step).run(values.read(value)));
      return true;
    } catch (error) {
      return this.#noteFailure(error);
    }
  }

  meets(condition: number, value: number): number {
    try {
      return Number(this.#program.conditionAt(condition).holds(this.#program.values.read(value)));
    } catch (error) {
      this.#noteFailure(error);
      return -1;
    }
  }

  failField(address: number, why: number, detail: number): void {
    const field = this.#program.fieldAt(address);
    const { reason, hint } = this.#problemOf(field, why, detail);
    const notes = field.where ? [`field: ${field.where}`] : [];
    const prefix = why === P.ANCESTOR_FAILED ? "" : `field ${quote(field.fullName)}: `;
    this.#failure = new ValueError(prefix + reason, { hint, notes });
  }

  describeFailure(value: number): void {
    const { reason, hint } = this.#failure;
    this.#program.values.writeFailure(value, JSON.stringify({ reason, hint }));
  }

  warnLate(address: number): void {
    const { field, up } = this.#program.outerPathAt(address);
    const advice = up === Infinity ? "; a path within the record starts with a name or .//" : "";
    const reason =
      `field ${quote(field.fullName)}: ${quote(field.path)} turns up only after a record that needed it, ` +
      `and a record gets only what came before it${advice}`;
    this.#context.collector.add({ kind: "warning", reason, at: this.#context.scanner().input.locate() });
  }

  warnReplaced(address: number): void {
    const { field } = this.#program.outerPathAt(address);
    const reason =
      `field ${quote(field.fullName)}: ${quote(field.path)} matches several times with no record between, ` +
      "and a record gets only the last; list: true takes them all";
    this.#context.collector.add({ kind: "warning", reason, at: this.#context.scanner().input.locate() });
  }

  noteNulled(field: number): void {
    this.#context.tallies.addNulled(this.#program.fieldAt(field).fullName);
  }

  failId(): void {
    throw new InputError("generate-id() has run out of the numbers set aside for this input", {
      code: "limit-exceeded",
      at: this.#context.scanner().input.locate(),
      hint: "convert fewer inputs in one run",
    });
  }

  /** The position is that of the element's start tag, also for its text. */
  failUnmapped(path: number): void {
    const { input, nesting } = this.#context.scanner();
    throw new RecordError(`no field takes ${this.#program.unmappedPaths!.pathAt(path)}`, {
      code: "unmapped-value",
      at: input.placeOf(nesting.depth),
      hint: "add a field for it, or list all such values with unmapped: warn",
    });
  }

  checkSize(capture: number): void {
    this.refuseIfLarge(captureAt(this.#program.space, capture));
  }

  /** For a capture whose element is longer than the limit. One that takes only a little of it may go on. */
  refuseIfLarge({ element, taken, depth }: Capture): void {
    const { settings, faults, input } = this.#context.scanner();
    if (element > 0 || taken > settings.limits.record) throw faults.limit(input.placeOf(depth), "record");
  }

  finishDeep(capture: number): void {
    try {
      this.#program.space.kernels.finishCapture(capture);
    } catch (error) {
      this.#noteFailure(error);
      if (captureAt(this.#program.space, capture).table === undefined) throw new TooLarge(this.#failure.reason);
      this.refuseRecord(capture);
    }
  }

  noteRepeat(table: number, depth: number): void {
    this.#context.scanner();
    this.#context.survey.noteRecord(table, depth);
    this.#program.setMatched(table, true);
  }

  refuseRecord(capture: number): void {
    this.#context.collector.add(refusal(this.#originOf(capture), this.#failure));
  }

  deferRecord(capture: number, value: number): void {
    const { space, scratch } = this.#program;
    space.kernels.emptyBuffer(scratch);
    space.kernels.appendJson(scratch, value);
    const [start, end] = bufferAt(space, scratch);
    const json = space.bytes.slice(start, end + 1).fill(NEWLINE, -1);
    const { line, column, offset, xml } = this.#originOf(capture);
    const points = Float64Array.of(line, column, offset);
    this.#context.collector.addUnfinished(
      captureAt(space, capture).table!,
      json,
      points,
      xml === undefined ? [] : [xml],
    );
  }

  reportRecord(capture: number, count: number): void {
    const { table, element } = captureAt(this.#program.space, capture);
    this.#context.collector.addXml(table!, this.#sourceText().outer(element), count);
  }

  reportTable(): void {
    this.#context.collector.endBatch();
  }

  #problemOf({ path }: FieldPlan, why: number, detail: number): { reason: string; hint?: string } {
    switch (why) {
      case P.NO_MATCH:
        return { reason: `it is required, but ${quote(path)} matches nothing` };
      case P.EMPTY_MATCH:
        return { reason: `it is required, but ${quote(path)} is empty` };
      case P.MANY_MATCHES: {
        const hint = "take the first with [1] in the path, or in a recipe with first: true, or all with list: true";
        return { reason: `${quote(path)} matches ${detail} times, expected once`, hint };
      }
      case P.REPEATED_KEY: {
        const key = quote(this.#program.values.nameOf(detail));
        return { reason: `the key ${key} comes twice`, hint: "list: true makes every value a list" };
      }
      case P.SPREAD_CLASH: {
        const key = quote(this.#program.values.nameOf(detail));
        return { reason: `its key ${key} is also another field's`, hint: "rename that field, or leave out spread" };
      }
      case P.ANCESTOR_FAILED:
        return JSON.parse(this.#program.values.read(detail) as string);
      default:
        return this.#failure;
    }
  }

  /** Keeps an error as the record's failure. An error that is not the record's fault is thrown again. */
  #noteFailure(error: unknown): false {
    if (error instanceof OutOfMemory) throw error;
    this.#failure = asValueError(error);
    return false;
  }

  #originOf(address: number): Origin {
    const { depth, element } = captureAt(this.#program.space, address);
    const at = this.#context.scanner().input.placeOf(depth);
    return this.#program.job.recipe.errors.rejects === undefined
      ? at
      : { ...at, xml: this.#sourceText().outer(element) };
  }

  #sourceText(): SourceText {
    return new SourceText(this.#program, this.#context.scanner().input);
  }
}
