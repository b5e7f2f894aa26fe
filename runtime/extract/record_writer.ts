/** The byte path: writes one table's records from the tree as JSON, with no string or object in between. */
import { quote, ValueError, XmladleError } from "../base/errors.ts";
import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";
import type { Table } from "../recipe/checked.ts";
import type { Captured, Context, FieldPlan } from "./fields.ts";
import { firstUnsettled, KeyMapping, type MappedKey, UNSETTLED } from "./mapping.ts";
import { CLOSE_BRACE, CLOSE_BRACKET, COMMA, type JsonWriter, OPEN_BRACE, OPEN_BRACKET } from "./output.ts";
import { ShapeWriter } from "./shapes.ts";
import type { SourceText } from "./source_text.ts";
import { NAME, type Tree } from "./tree.ts";
import { ITS_NAME, Matches, WHOLE } from "./tree_path.ts";

/** What a writer works with. */
export interface WriterContext {
  space: Workspace;
  tree: Tree;
  output: JsonWriter;
  sourceText?: SourceText;
  /** What has been captured for the record being written. */
  lookUp(context: Context): readonly Captured[];
}

/** A `ValueError` that already names its field. */
class FieldFault extends ValueError {
  constructor(field: FieldPlan, reason: string, hint?: string) {
    super(`field ${quote(field.fullName)}: ${reason}`, { hint, notes: field.where ? [`field: ${field.where}`] : [] });
  }
}

const NOTHING: readonly Captured[] = [];

export class RecordWriter {
  /** How many of the table's rules are settled. */
  readonly settled: number;
  readonly #bench: WriterContext;
  readonly #output: JsonWriter;
  readonly #table: Table;
  readonly #fields: FieldPlan[] | undefined;
  readonly #plain: KeyMapping;
  readonly #layout: KeyMapping;
  readonly #shapes: ShapeWriter;
  readonly #matches = new Matches();

  constructor(table: Table, fields: FieldPlan[] | undefined, bench: WriterContext) {
    const unsettled = firstUnsettled(table);
    this.settled = unsettled ? table.rules.indexOf(unsettled) : table.rules.length;
    this.#bench = bench;
    this.#output = bench.output;
    this.#table = table;
    this.#fields = fields;
    this.#plain = new KeyMapping(bench.output);
    const rules = table.rules.slice(0, this.settled).map((rule) => rule.settled!);
    this.#layout = rules.length > 0 ? new KeyMapping(bench.output, rules, this.#plain) : this.#plain;
    this.#shapes = new ShapeWriter(bench.space, bench.tree, bench.output, table.shape, this.#plain);
  }

  /**
   * Writes a record and gives the number of rules applied to it. A record that a rule would refuse is written without
   * any, so that the rule itself gets to say why. Throws a `ValueError` for one that doesn't fit its fields.
   */
  write(node: number): number {
    const start = this.#output.at;
    try {
      this.#record(node, this.#layout);
      return this.settled;
    } catch (error) {
      this.#giveUp(start);
      const isRefused = error === UNSETTLED || error instanceof ValueError || error instanceof RangeError;
      if (this.settled === 0 || !isRefused) throw error;
    }
    try {
      this.#record(node, this.#plain);
      return 0;
    } catch (error) {
      this.#giveUp(start);
      throw error;
    }
  }

  /** Converts one match of a field outside the record: an element of the tree, an attribute or a name. */
  capture(field: FieldPlan, node: number, part: number, name: number): Captured {
    const start = this.#output.at;
    try {
      if (field.take !== "exists") this.#match(field, node, part, name, this.#plain.slot(""));
      return { json: this.#output.keep(start) };
    } catch (error) {
      if (!(error instanceof XmladleError)) throw error;
      this.#giveUp(start);
      return { reason: error.reason, hint: error.hint };
    }
  }

  #giveUp(start: number): void {
    this.#output.at = start;
    this.#matches.top = 0;
    this.#shapes.reset();
  }

  #record(node: number, layout: KeyMapping): void {
    if (this.#fields) this.#object(this.#fields, node, layout);
    else if (this.#table.shape.kind === "tree") this.#shapes.tree(node);
    else this.#shapes.object(node, layout);
  }

  #object(fields: FieldPlan[], node: number, layout: KeyMapping): void {
    const output = this.#output;
    const objectStart = output.at;
    for (const field of fields) {
      const slot = layout.fieldSlots[field.index] ??= layout.slot(field.name);
      if (slot.isContested) throw UNSETTLED;
      const start = output.at;
      output.constant(slot.key);
      this.#field(field, node, slot);
      if (slot.isDropped) output.at = start;
    }
    for (const slot of layout.additions) {
      if (fields.some((field) => layout.fieldSlots[field.index]!.covers.includes(slot))) continue;
      if (slot.isContested) throw UNSETTLED;
      const start = output.at;
      output.constant(slot.key);
      this.#shapes.addition(slot);
      if (slot.isDropped) output.at = start;
    }
    output.enclose(objectStart, OPEN_BRACE, CLOSE_BRACE);
  }

  #field(field: FieldPlan, node: number, slot: MappedKey): void {
    const output = this.#output;
    const matches = this.#matches;
    const first = matches.top;
    for (const path of field.inside) path.find(this.#bench.tree, node, matches);
    if (matches.top - first > 1 && (field.inside.length > 1 || !field.inside[0].isOrdered)) matches.sort(first);
    const captured = field.contexts.length > 0 ? this.#captured(field) : NOTHING;
    const count = captured.length + matches.top - first;
    const start = output.at;
    // Inner rules are applied as objects are written. What was written before, or stands in, has had none.
    const isReady = captured.length > 0 || field.defaultJson !== undefined;
    const step = isReady ? slot.change : slot.step;
    const valueSlot = isReady ? this.#plain.slot("") : slot;

    if (count === 0 && field.required && field.defaultJson === undefined) {
      throw new FieldFault(field, `it is required, but ${quote(field.path)} matches nothing`);
    } else if (field.take === "exists") output.constant(count > 0 ? output.true : output.false);
    else if (count === 0 && field.defaultJson !== undefined) output.json(field.defaultJson);
    else if (field.list) this.#list(field, captured, first, valueSlot);
    else if (count === 0) output.constant(output.null);
    else if (count > 1) {
      const reason = `${quote(field.path)} matches ${count} times, expected once`;
      throw new FieldFault(field, reason, "take them all with list: true, or the first with [1]");
    } else if (captured.length > 0) this.#writeCaptured(field, captured[0]);
    else if (step && !isReady && field.take === "text" && !field.convert && !field.fields) {
      // The rule's conversion can take the place of the field's.
      this.#text(matches.nodes[first], matches.parts[first], slot.conversion, step);
      matches.top = first;
      return;
    } else this.#matchAt(field, first, valueSlot);

    matches.top = first;
    if (count > 0 && (field.required || isReady) && output.isNull(start)) this.#standIn(field, start);
    if (step) output.rewrite(start, step);
  }

  /** Sees to a match that converted to null. */
  #standIn(field: FieldPlan, start: number): void {
    if (field.defaultJson !== undefined) {
      this.#output.at = start;
      this.#output.json(field.defaultJson);
    } else if (field.required) throw new FieldFault(field, `it is required, but ${quote(field.path)} is empty`);
  }

  #list(field: FieldPlan, captured: readonly Captured[], first: number, slot: MappedKey): void {
    const output = this.#output;
    const start = output.at;
    for (const value of captured) {
      output.byte(COMMA);
      this.#writeCaptured(field, value);
    }
    for (let index = first; index < this.#matches.top; index++) {
      output.byte(COMMA);
      this.#matchAt(field, index, slot);
    }
    output.enclose(start, OPEN_BRACKET, CLOSE_BRACKET);
  }

  /** A nearer ancestor's values came later, so they win. */
  #captured(field: FieldPlan): readonly Captured[] {
    let values = NOTHING;
    for (const context of field.contexts) {
      const found = this.#bench.lookUp(context);
      values = values.length === 0 ? found : [...found, ...values];
      if (values.length > 0 && !field.list) break;
    }
    return values;
  }

  #writeCaptured(field: FieldPlan, value: Captured): void {
    if ("json" in value) return this.#output.kept(value.json);
    throw new ValueError(value.reason, { hint: value.hint, notes: field.where ? [`field: ${field.where}`] : [] });
  }

  #matchAt(field: FieldPlan, index: number, slot: MappedKey): void {
    const node = this.#matches.nodes[index];
    this.#match(field, node, this.#matches.parts[index], this.#bench.tree.nodes[node + NAME], slot);
  }

  #match(field: FieldPlan, node: number, part: number, name: number, slot: MappedKey): void {
    if (field.fields) return this.#object(field.fields, node, slot.inner);
    if (part === WHOLE && field.take === "object") return this.#shapes.element(node, P.AS_STRING, undefined, slot);
    if (part === WHOLE && field.take === "xml") {
      return this.#output.json(JSON.stringify(this.#bench.sourceText!.inner(node)));
    }
    try {
      this.#text(node, part, field.conversion, field.convert, name);
    } catch (error) {
      throw error instanceof ValueError ? new FieldFault(field, error.reason, error.hint) : error;
    }
  }

  #text(node: number, part: number, conversion: number, step: MappedKey["step"], name?: number): void {
    if (part === WHOLE) return this.#shapes.wholeText(node, conversion, step);
    if (part !== ITS_NAME) return this.#shapes.attribute(part, conversion, step);
    const { space, tree } = this.#bench;
    const start = this.#output.at;
    this.#output.json(`"${space.names.byId[name ?? tree.nodes[node + NAME]].text}"`);
    if (step) this.#output.rewrite(start, step);
  }
}
