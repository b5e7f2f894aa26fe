/** The rule `wikitext`, which reads the MediaWiki markup in a value. Its code is large, and loaded for the first record. */
import { quote, ValueError } from "../runtime/base/errors.ts";
import { copyObject, getKey, isObject, setKey, type XmlRecord } from "../runtime/base/value.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { map, optional, required, text } from "../runtime/spec/option.ts";
import type { readWikitext } from "../runtime/wikitext/mod.ts";

let loading: Promise<{ readWikitext: typeof readWikitext }> | undefined;

export const wikitext = defineTransform({
  name: "wikitext",
  summary: "Replaces MediaWiki markup by an object with its plain `text`, its `categories` and its `links`.",
  details: "The text is [lossy](built-in-recipes.md#wikipedia-text), and a warning counts what it leaves out. " +
    "Unlike the other rules, this one runs on the [object path](#speed). It is also async, so `parse` can't " +
    "use it.",
  options: map({
    key: required("The key that holds the markup.", text()),
    title: optional("The key that holds the page's title.", text()),
    namespaces: optional("The key that holds an object with the name of each namespace under its number.", text()),
  }),
  examples: [{
    options: { key: "page" },
    input: { page: "A ''hot'' [[soup]].{{stub}} [[Category:Food]]" },
    output: { page: { text: "A hot soup.", categories: ["Food"], links: ["soup"] } },
  }],
  create({ key, title, namespaces }) {
    const omissions = new Map<string, number>();
    const count = (what: string): void => void omissions.set(what, (omissions.get(what) ?? 0) + 1);
    const valueOf = (record: XmlRecord, name?: string) => name === undefined ? undefined : getKey(record, name);

    async function apply(record: XmlRecord): Promise<XmlRecord> {
      const markup = getKey(record, key) ?? null;
      if (markup === null) return record;
      const names = valueOf(record, namespaces) ?? {};
      if (typeof markup !== "string") throw new ValueError(`field ${quote(key)}: expected text`);
      if (!isObject(names) || Object.values(names).some((name) => typeof name !== "string")) {
        throw new ValueError(`field ${quote(namespaces!)}: expected an object with a name under each number`);
      }
      const reader = await (loading ??= import("../runtime/wikitext/mod.ts"));
      const name = String(valueOf(record, title) ?? "");
      const copy = copyObject(record);
      setKey(copy, key, { ...reader.readWikitext(markup, name, names as Record<string, string>, count) });
      return copy;
    }
    return Object.assign(apply, { omissions });
  },
});
