/** Finishes the start tags that need more than the lexer does: raw values, repeats and what the DTD declares. */
import { type Position, quote } from "../base/errors.ts";
import * as P from "../kernels/protocol.ts";
import type { DamagedTag } from "./damaged_tag.ts";
import type { AttributeDeclaration } from "./declarations.ts";
import type { DtdContext } from "./dtd.ts";
import type { Where } from "./faults.ts";

const SPACE = 0x20;
const encoder = new TextEncoder();

/** Gives the span of the tag's attributes, which may have moved. */
export function finishStartTag(scanner: DtdContext, element: number, from: number, to: number): [number, number] {
  const { space, input, faults, store } = scanner;
  const { keepRepeatedAttributes } = scanner.settings;
  const seen = new Set<number>();
  let kept = from;
  for (let at = from; at < to; at += P.ATTRIBUTE_SIZE) {
    const name = space.names.byId[space.attributes.ints[at + P.ATTRIBUTE_NAME]];
    const nameAt = space.attributes.ints[at + P.NAME_AT];
    if (input.bytes[nameAt - 1] > SPACE) {
      faults.damage("missing-space", nameAt, `expected a space before the attribute "${name.text}"`, "adds it");
    }
    if (space.attributes.ints[at + P.VALUE_FROM] < 0) decodeRawValue(scanner, at, name.text);
    const { ints } = space.attributes;
    if (seen.has(name.id) && !keepRepeatedAttributes) {
      reportRepeat(scanner, nameAt, name.text, store.read(ints[at + P.VALUE_FROM], ints[at + P.VALUE_TO]));
      continue;
    }
    seen.add(name.id);
    if (kept < at) ints.copyWithin(kept, at, at + P.ATTRIBUTE_SIZE);
    kept += P.ATTRIBUTE_SIZE;
  }
  const declared = scanner.prolog.dtd.attributes.get(space.names.byId[element].text);
  return declared ? applyDeclarations(scanner, declared, from, kept) : [from, kept];
}

/** Stores the attributes of a tag that the lexer has refused, and gives their span. */
export function finishDamagedTag(scanner: DtdContext, tag: DamagedTag, where: Position): [number, number] {
  const attributes = new Map<string, string>();
  for (const [name, written] of tag.attributes) {
    const value = scanner.entities.attributeValue(written, () => where);
    if (attributes.get(name) && value) reportRepeat(scanner, where, name, value);
    else attributes.set(name, attributes.get(name) || value);
  }
  const span = scanner.store.addAttributes([...attributes]);
  const declared = scanner.prolog.dtd.attributes.get(tag.name);
  return declared ? applyDeclarations(scanner, declared, ...span) : span;
}

function reportRepeat({ faults }: DtdContext, where: Where, name: string, value: string): void {
  const reason = `the attribute "${name}" comes a second time, as ${quote(value)}`;
  faults.damage("repeated-attribute", where, reason, "keeps the first");
}

function decodeRawValue(scanner: DtdContext, attribute: number, name: string): void {
  const { space, input } = scanner;
  let at = ~space.attributes.ints[attribute + P.VALUE_FROM];
  const written = input.read(at, space.attributes.ints[attribute + P.VALUE_TO]);
  if (!`"'`.includes(String.fromCharCode(input.bytes[at - 1]))) {
    scanner.faults.damage("unquoted-attribute", at, `the value of "${name}" has no quotes`, "reads up to a space");
  }
  let passed = 0;
  const locate = (index: number): number => at += encoder.encode(written.slice(passed, passed = index)).length;
  scanner.store.setValue(attribute, scanner.entities.attributeValue(written, locate));
}

function applyDeclarations(
  { entities, input, store }: DtdContext,
  declared: Map<string, AttributeDeclaration>,
  from: number,
  to: number,
): [number, number] {
  const attributes = new Map(store.readAttributes(from, to));
  for (const [name, { isTokens, fallback }] of declared) {
    const value = attributes.get(name) ?? fallback;
    if (value === undefined) continue;
    if (!attributes.has(name)) entities.charge(name.length + value.length, input.tokenFrom);
    attributes.set(name, isTokens ? value.split(" ").filter(Boolean).join(" ") : value);
  }
  return store.addAttributes([...attributes]);
}
