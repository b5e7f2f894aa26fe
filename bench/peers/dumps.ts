/** What the JavaScript peers share: the built-in recipes' records, made by hand, and their output. */
import { Buffer } from "node:buffer";
import { writeAll } from "../../runtime/platform/descriptor.ts";

export type Attributes = Record<string, string>;

export interface Node {
  tagName: string;
  attributes: Attributes;
  children: (Node | string)[];
}

const asText = (text: string) => text;
const asInt = (text: string) => text === "" ? null : Number(text);
const converters = new Map<string, (text: string) => unknown>();

function converterOf(name: string): (text: string) => unknown {
  if (/(Id|Count|Votes)$|^(Score|BountyAmount|Reputation|Class|Views|Age)$/.test(name)) return asInt;
  if (name.endsWith("Date")) return (text) => `${text}Z`;
  if (/^(Is[A-Z]|TagBased)/.test(name)) return (text) => text === "True";
  return name === "Tags" ? (text) => text.split(/[<>|]/).filter(Boolean) : asText;
}

function row({ attributes }: Node): void {
  const record: Record<string, unknown> = {};
  for (const name in attributes) {
    let convert = converters.get(name);
    if (!convert) converters.set(name, convert = converterOf(name));
    record[name] = convert(attributes[name]);
  }
  write(record);
}

function child(node: Node | undefined, name: string): Node | undefined {
  return node?.children.find((child): child is Node => typeof child !== "string" && child.tagName === name);
}

function text(node: Node | undefined, name: string): string | null {
  const found = child(node, name);
  return !found || "deleted" in found.attributes ? null : found.children.join("");
}

function int(node: Node | undefined, name: string): number | null {
  return asInt(text(node, name) ?? "");
}

function page(page: Node): void {
  for (const revision of page.children) {
    if (typeof revision === "string" || revision.tagName !== "revision") continue;
    const contributor = child(revision, "contributor");
    write({
      page_id: int(page, "id"),
      ns: int(page, "ns"),
      title: text(page, "title"),
      redirect: child(page, "redirect")?.attributes.title ?? null,
      revision_id: int(revision, "id"),
      parent_id: int(revision, "parentid"),
      timestamp: text(revision, "timestamp"),
      user_id: int(contributor, "id"),
      username: text(contributor, "username"),
      ip: text(contributor, "ip"),
      minor: child(revision, "minor") !== undefined,
      comment: text(revision, "comment"),
      model: text(revision, "model"),
      format: text(revision, "format"),
      text: text(revision, "text"),
      sha1: text(revision, "sha1"),
    });
  }
}

/** For each dump, what writes the records in one child of the root. */
export const DUMPS: Record<string, (node: Node) => void> = { stackexchange: row, wikipedia: page };

let pending = "";

function write(record: unknown): void {
  pending += `${JSON.stringify(record)}\n`;
  if (pending.length > 2 ** 16) flush();
}

export function flush(): void {
  writeAll(1, Buffer.from(pending));
  pending = "";
}
