/** An index's mapping and settings: checking new ones without making an index, and reading those that it has. */
import { type Answer, bodyOf, type Client } from "./client.ts";

/** The body of a request that makes an index. */
export interface Definition {
  aliases?: unknown;
  mappings?: unknown;
  settings?: unknown;
}

/** The server sets these itself, and refuses them in a request. */
const OWN_SETTINGS = [
  "creation_date",
  "history",
  "provided_name",
  "resize",
  "uuid",
  "verified_before_close",
  "version",
];

/** The server's answer to `definition` as a template for `name`, which stores nothing. Undefined if it won't judge. */
export async function simulate(client: Client, name: string, definition: Definition): Promise<Answer | undefined> {
  // Two templates of one priority may not fit the same name.
  const ask = (template: Definition) =>
    client.request("POST", ["_index_template", "_simulate"], { index_patterns: [name], priority: 987_654, template });
  // An old server answers 400 too, so an empty template shows first that a refusal would be of the definition.
  return (await ask({})).status === 200 ? ask(definition) : undefined;
}

/** What would make the index again, empty. Undefined if the user may not read it. */
export async function definitionOf(client: Client, name: string): Promise<Definition | undefined> {
  const answer = await client.request("GET", name);
  type Found = Definition & { settings?: { index?: Record<string, unknown> } };
  const found = answer.status === 200 ? bodyOf<Record<string, Found>>(answer)?.[name] : undefined;
  if (!found) return undefined;
  for (const key of OWN_SETTINGS) delete found.settings?.index?.[key];
  return { aliases: found.aliases, mappings: found.mappings, settings: found.settings };
}
