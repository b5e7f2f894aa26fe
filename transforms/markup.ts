/** The rule `markup`, which reads the HTML or XML in a value. */
import { byKeyPath, changesAt } from "../runtime/rules/key_path.ts";
import { eachText, eachTextToList } from "../runtime/rules/key_rule.ts";
import { type MarkupNode, spellScripts } from "../runtime/rules/mixed_content.ts";
import type { ValueStep } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { choice, refine } from "../runtime/spec/option.ts";
import { BLOCKS, RAW_TEXT, readMarkup } from "./_html.ts";

const READERS: Record<string, ValueStep> = {
  text: { run: eachText((html) => plainText(readMarkup(html))), column: (before) => ({ ...before, type: "string" }) },
  tree: { run: eachText(readMarkup), column: ({ name }) => ({ name, type: "json", list: true }) },
  links: {
    run: eachTextToList((html) => links(readMarkup(html))),
    column: ({ name }) => ({ name, type: "string", list: true }),
  },
};

export const markup = defineTransform({
  name: "markup",
  summary: "Reads the HTML or XML held in a value, as plain `text`, a `tree` of nodes or its `links`.",
  details: "Tags need not be closed, and a `<` that starts no tag is text.\n\n" +
    "- `text` decodes entities and leaves out scripts and styles. It breaks lines at blocks and `<br>`, " +
    "puts tabs between cells, and collapses whitespace outside `<pre>`. It spells superscripts and formulas " +
    "as the type `prose` does.\n" +
    "- `tree` gives a list of nodes in the [tree shape](#shapes).\n" +
    "- `links` gives every `href`, in order.",
  options: byKeyPath(refine(choice("form", Object.keys(READERS)), (form) => READERS[form])),
  examples: [
    {
      options: { body: "text" },
      input: { body: "<p>1 < 2 &amp; so<br>on<p>End" },
      output: { body: "1 < 2 & so\non\nEnd" },
    },
    { options: { body: "links" }, input: { body: "<a href=/x?a=1&amp;b>see</a>" }, output: { body: ["/x?a=1&b"] } },
    {
      options: { body: "tree" },
      input: { body: "a <b>c</b>" },
      output: { body: ["a ", { tagName: "b", attributes: {}, children: ["c"] }] },
    },
  ],
  create: changesAt,
});

function links(nodes: MarkupNode[]): string[] {
  return nodes.flatMap((node) => {
    if (typeof node === "string") return [];
    const name = Object.keys(node.attributes).find((name) => name.toLowerCase() === "href");
    return name ? [node.attributes[name], ...links(node.children)] : links(node.children);
  });
}

function plainText(nodes: MarkupNode[]): string {
  const parts: string[] = [];
  // What must come between the last text and the next: line breaks, then a space or tabs.
  let breaks = 0;
  let padding = "";
  const atLineStart = () => breaks > 0 || (parts.at(-1)?.endsWith("\n") ?? true);
  function breakLine(): void {
    breaks++;
    padding = "";
  }
  function space(): void {
    if (!atLineStart()) padding ||= " ";
  }
  function write(text: string): void {
    if (text === "") return;
    parts.push(parts.length > 0 ? "\n".repeat(breaks) + padding + text : text);
    breaks = 0;
    padding = "";
  }

  function visit(node: MarkupNode, verbatim: boolean): void {
    if (typeof node === "string") {
      if (verbatim) return write(node);
      const text = node.replace(/[ \t\r\n\f]+/g, " ");
      if (text.startsWith(" ")) space();
      write(text.replace(/^ | $/g, ""));
      if (text.endsWith(" ")) space();
      return;
    }
    const name = node.tagName.toLowerCase();
    if (RAW_TEXT.has(name)) return;
    if (name === "br" || (BLOCKS.has(name) && !atLineStart())) breakLine();
    for (const child of node.children) visit(child, verbatim || name === "pre");
    if (BLOCKS.has(name) && !atLineStart()) breakLine();
    if (name === "td" || name === "th") padding = padding === " " ? "\t" : `${padding}\t`;
  }

  for (const node of spellScripts(nodes)) visit(node, false);
  return parts.join("").trimEnd();
}
