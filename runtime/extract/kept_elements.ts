/** Reads the elements that the kernels keep (kernels/assembly/nodes.ts). Their nodes are chained in reading order. */
import * as P from "../kernels/protocol.ts";
import type { TextPart } from "../kernels/value_store.ts";
import type { Program } from "../plan/program.ts";
import type { MarkupElement, MarkupNode, Renderer } from "../rules/mixed_content.ts";

// The words of a node.
export const [NAME, NEXT, FROM, TO, LAST, TEXT_BASE] = [0, 1, 2, 3, 4, 6];
export const TEXT_NODE = 0xffffffff;

export function nameOf({ space: { words, names } }: Program, element: number): string {
  return names.byId[words[element / 4 + NAME]].text;
}

export function attributesOf({ space: { words, names }, values }: Program, element: number): [string, string][] {
  const base = words[element / 4 + TEXT_BASE];
  const attributes: [string, string][] = [];
  for (let at = words[element / 4 + FROM] / 4; at < words[element / 4 + TO] / 4; at += P.ATTRIBUTE_SIZE) {
    const value = values.readText(base + words[at + P.VALUE_FROM], base + words[at + P.VALUE_TO]);
    attributes.push([names.byId[words[at + P.ATTRIBUTE_NAME]].text, value]);
  }
  return attributes;
}

function treeOf(program: Program, element: number): MarkupElement {
  const { space: { words }, values } = program;
  const children: MarkupNode[] = [];
  for (let node = element; node !== words[element / 4 + LAST];) {
    node = words[node / 4 + NEXT];
    const isText = words[node / 4 + NAME] === TEXT_NODE;
    children.push(isText ? values.readText(words[node / 4 + FROM], words[node / 4 + TO]) : treeOf(program, node));
    if (!isText) node = words[node / 4 + LAST];
  }
  const attributes = Object.fromEntries(attributesOf(program, element));
  return { tagName: nameOf(program, element), attributes, children };
}

/** What a renderer makes of an element. The text around the elements that it replaces is long, so it stays bytes. */
export function rendered(program: Program, element: number, { replaces, keeps, render }: Renderer): TextPart[] {
  if (!replaces) return [render(treeOf(program, element), "", "")];
  const { space } = program;
  const word = (node: number, index: number): number => space.words[node / 4 + index];
  const last = word(element, LAST);
  // One byte is enough to tell whether a neighbour is a digit.
  let before = "";
  const after = (node: number): string => {
    while (node !== last) {
      node = word(node, NEXT);
      if (word(node, NAME) === TEXT_NODE) return String.fromCharCode(space.bytes[word(node, FROM)]);
    }
    return "";
  };
  const parts: TextPart[] = [];
  for (let node = element; node !== last;) {
    node = word(node, NEXT);
    if (word(node, NAME) === TEXT_NODE) {
      parts.push({ from: word(node, FROM), to: word(node, TO) });
      before = String.fromCharCode(space.bytes[word(node, TO) - 1]);
      continue;
    }
    const { local } = space.names.byId[word(node, NAME)];
    if (!replaces.includes(local)) continue;
    const next = after(word(node, LAST));
    if (keeps?.(local, before, next)) continue;
    parts.push(render(treeOf(program, node), before, next));
    before = "";
    node = word(node, LAST);
  }
  return parts;
}
