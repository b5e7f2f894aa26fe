/** A page with a description list for each record. Every name and value is escaped. Keeps no record. */
import { keysOf, type Value } from "../../base/value.ts";
import { utf8, writeEach } from "../core/batches.ts";
import { textOf } from "../core/cells.ts";
import type { PrepareFormat } from "../core/file_format.ts";

const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

const STYLE = `body { font-family: sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.2rem 1rem; margin: 0 }
body > dl { border-top: 1px solid #ccc; padding: 1rem 0 }
dt { font-weight: bold }
dd, ul { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere }`;

function escape(value: Value): string {
  return textOf(value).replace(/[&<>"']/g, (character) => ESCAPES[character]);
}

/** With loops and no callbacks, so that each level of a deep record takes one frame of the stack. */
function render(value: Value): string {
  if (value === null) return "";
  if (typeof value !== "object") return escape(value);
  let html = "";
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) html += `<li>${render(value[index])}</li>`;
    return `<ul>${html}</ul>`;
  }
  for (const key of keysOf(value)) html += `<dt>${escape(key)}</dt><dd>${render(value[key])}</dd>`;
  return `<dl>${html}</dl>`;
}

export const prepare: PrepareFormat = (spec, context) => {
  const title = escape(spec.title as string | undefined ?? "Records");
  const head = `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>
${STYLE}
</style>
</head>
<body>
<h1>${title}</h1>
`;
  return {
    open({ output, state: started }) {
      if (!started) output.write(utf8(head));
      return {
        write: (batch) => writeEach(batch, context, output, (record) => `${render(record)}\n`),
        finish: () => output.write(utf8("</body>\n</html>\n")),
        checkpoint: () => true,
      };
    },
  };
};
